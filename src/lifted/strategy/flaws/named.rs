//! The flaw strategies that a caller can name, spell out or supply.

use super::notation;
use super::preference::{Preference, TieBreak};
use crate::lifted::plan::{FlawView, PlanView};
use crate::lifted::strategy::error::ParseStrategyError;
use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

/// How a named strategy is defined.
enum Selection {
    Coded(SelectionRule),
    Notation(&'static str),
    /// The same, with each flaw's cost taken once, when the flaw appears.
    QuickNotation(&'static str),
}

/// The code that makes a strategy's choice.
#[derive(Clone)]
pub(super) enum SelectionRule {
    Lifo,
    Zlifo,
    ZlifoStar,
    Preferences { list: Vec<Preference>, remembers_costs: bool },
    Custom(CustomChoice),
}

/// Every strategy that has a name, and whether it delays separation. A notation says so itself.
static NAMED: [(&str, Selection, Option<bool>); 10] = [
    ("lifo", Selection::Coded(SelectionRule::Lifo), Some(true)),
    ("fifo", Selection::Notation("{n}FIFO/{o}FIFO/{s}FIFO"), None),
    ("zlifo", Selection::Coded(SelectionRule::Zlifo), Some(true)),
    ("zlifo-star", Selection::Coded(SelectionRule::ZlifoStar), Some(false)),
    (
        "smith",
        Selection::Notation("{n}0LIFO/{o}0LIFO/{n}1LIFO/{o}1LIFO/{n}LIFO/{o}LIFO/{s}LIFO"),
        None,
    ),
    ("lc", Selection::Notation("{n}LIFO/{o}LR/{s}LIFO"), None),
    ("lcfr", Selection::Notation("{n,s,o}LR"), None),
    ("lcfr-dsep", Selection::Notation("{n,o}LR/{s}LR"), None),
    ("qlcfr", Selection::QuickNotation("{n,s,o}LR"), None),
    ("dunf", Selection::Notation("{n,s}0LIFO/{n,s}1LIFO/{o}LIFO/{n,s}LIFO"), None),
];

pub(super) type CustomChoice = Arc<dyn Fn(&PlanView, &[FlawView]) -> usize + Send + Sync>;

/// How the next flaw of a plan is chosen.
///
/// It is read from a name (`lifo`, `fifo`, `zlifo`, `zlifo-star`, `smith`, `lc`, `lcfr`,
/// `lcfr-dsep`, `qlcfr`, `dunf`), or from the notation of Pollack, Joslin and Paolucci (1997).
///
/// ```
/// let named: zpop::FlawStrategy = "zlifo".parse()?;
/// let spelt_out: zpop::FlawStrategy = "{n}LIFO/{o}0LIFO/{o}1NEW/{o}LIFO/{s}LIFO".parse()?;
/// assert!("{n}LIFO/{o}LIFO".parse::<zpop::FlawStrategy>().is_err(), "separable threats are left out");
/// # Ok::<(), zpop::ParseStrategyError>(())
/// ```
#[derive(Clone)]
pub struct FlawStrategy {
    name: String,
    pub(super) rule: SelectionRule,
    pub(super) delays_separation: Option<bool>,
}

impl FlawStrategy {
    fn from_notation(notation: &str, remembers_costs: bool) -> Result<Self, ParseStrategyError> {
        let list = notation::parse(notation).map_err(ParseStrategyError)?;
        let name = list.iter().map(|it| it.text.as_str()).collect::<Vec<_>>().join("/");
        let rule = SelectionRule::Preferences { list, remembers_costs };
        Ok(Self { name, rule, delays_separation: None })
    }

    /// A strategy of your own. It gets a plan's flaws, newest first and at least one, and returns
    /// the index of its choice. The choice must depend on the plan alone. An index past the end
    /// means the last flaw.
    ///
    /// ```
    /// # let task = zpop::Task::parse(&[
    /// #     include_str!("../../../../domains/blocks/domain.pddl"),
    /// #     include_str!("../../../../domains/blocks/sussman-anomaly.pddl"),
    /// # ])?;
    /// let mut options = zpop::Options::default();
    /// options.flaws = Some(zpop::FlawStrategy::custom(|_plan, flaws| {
    ///     (0..flaws.len()).min_by_key(|&index| flaws[index].repairs()).unwrap_or(0)
    /// }));
    /// assert!(zpop::solve(&task, &options)?.plan.is_some());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn custom(
        choose: impl Fn(&PlanView, &[FlawView]) -> usize + Send + Sync + 'static,
    ) -> Self {
        let rule = SelectionRule::Custom(Arc::new(choose));
        Self { name: "custom".into(), rule, delays_separation: None }
    }

    fn has(&self, is_wanted: fn(&Preference) -> bool) -> bool {
        matches!(&self.rule, SelectionRule::Preferences { list, .. } if list.iter().any(is_wanted))
    }

    /// Whether the seed has a say in its choices.
    pub(crate) fn is_random(&self) -> bool {
        self.has(|preference| preference.tie_break == TieBreak::Random)
    }

    /// Whether it counts the children of flaws.
    pub(crate) fn takes_costs(&self) -> bool {
        self.has(Preference::takes_costs)
    }

    /// Whether it needs the additive costs of atoms.
    pub(crate) fn is_additive(&self) -> bool {
        self.has(Preference::is_additive)
    }

    /// The names that [`FromStr`] knows.
    pub fn names() -> impl Iterator<Item = &'static str> {
        NAMED.iter().map(|(name, ..)| *name)
    }
}

impl FromStr for FlawStrategy {
    type Err = ParseStrategyError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let word = text.trim().to_ascii_lowercase().replace('*', "-star");
        let Some((name, selection, delays_separation)) =
            NAMED.iter().find(|(name, ..)| *name == word)
        else {
            if text.contains(['{', '}']) {
                return Self::from_notation(text, false);
            }
            let names = Self::names().collect::<Vec<_>>().join(", ");
            return Err(ParseStrategyError(format!(
                "`{text}` is not one of {names}, nor a notation such as {{n,s}}LIFO/{{o}}LR"
            )));
        };
        let rule = match selection {
            Selection::Coded(rule) => rule.clone(),
            Selection::Notation(notation) => Self::from_notation(notation, false)?.rule,
            Selection::QuickNotation(notation) => Self::from_notation(notation, true)?.rule,
        };
        Ok(Self { name: (*name).to_owned(), rule, delays_separation: *delays_separation })
    }
}

impl fmt::Display for FlawStrategy {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.name)
    }
}

impl fmt::Debug for FlawStrategy {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "FlawStrategy({self})")
    }
}
