//! What a diagnosis has found, as data and as text.

use super::words::{counted, listed};
use crate::syntax::Place;
use serde::Serialize;
use std::fmt::{self, Display, Formatter};

/// Of a longer list of causes, the text has this many from each end.
const SHOWN_AT_EACH_END: usize = 4;

/// Places are lined up after sentences that are no longer than this.
const WIDEST_COLUMN: usize = 80;

/// Why a search ended without a plan. It displays as a short report, and serializes with more
/// fields than are public: `docs/diagnosis.md` lists them.
///
/// ```
/// let task = zpop::Task::parse(&["
///     (define (domain lamp) (:predicates (plugged-in) (lit))
///       (:action switch :parameters () :precondition (plugged-in) :effect (lit)))
///     (define (problem evening) (:domain lamp) (:init) (:goal (lit)))"])?;
/// let diagnosis = zpop::solve(&task, &zpop::Options::default())?.diagnosis.unwrap();
/// assert_eq!(diagnosis.goals, ["(lit)"]);
/// assert_eq!(diagnosis.missing, ["(plugged-in)"]);
/// assert!(diagnosis.to_string().contains("With (plugged-in) in :init there is a plan of 1 step"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Diagnosis {
    /// The goals at fault. It is proved that no plan reaches them all.
    pub goals: Vec<String>,
    /// Atoms that they need, that the start lacks and that no action can give.
    pub missing: Vec<String>,
    /// Function terms that they need, and that never have a value.
    pub(super) undefined: Vec<String>,
    /// What is proved.
    pub(super) causes: Vec<Finding>,
    pub(super) guesses: Vec<Finding>,
    pub(super) repairs: Vec<TriedRepair>,
    pub(in crate::planner) nearest: Option<NearestState>,
}

/// One sentence, and the place in the files that it is about.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Finding {
    pub text: String,
    pub place: Option<Place>,
}

/// Changes to the task with which a plan was found and checked.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct TriedRepair {
    #[serde(flatten)]
    pub finding: Finding,
    pub steps: usize,
    pub changes: Vec<TextChange>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct TextChange {
    /// `:constants`, `:objects`, `:init`, `:goal`, `:precondition` or `:effect`.
    pub section: &'static str,
    pub action: Option<String>,
    /// Which `when` or `forall` of the action a new effect goes under, counting from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub nested: Option<usize>,
    pub remove: Option<String>,
    pub add: Option<String>,
}

/// The state with the fewest goals open, of those that a search came to before its limit.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub(in crate::planner) struct NearestState {
    pub reached: Vec<String>,
    pub resisted: Vec<String>,
    /// Those of `resisted` that held in no state of the search.
    pub never: Vec<String>,
    /// Goals that the record does not name, and how many of them were open.
    pub unknown: Vec<String>,
    pub unknown_open: usize,
}

impl NearestState {
    fn findings(&self) -> Vec<Finding> {
        let all = counted(self.reached.len() + self.resisted.len() + self.unknown.len(), "goal");
        let lines = [
            (format!("Reached together, {} of {all}", self.reached.len()), &self.reached),
            ("Still open then".into(), &self.resisted),
            (format!("Of these, all but {} held then", self.unknown_open), &self.unknown),
            ("Never reached, even alone".into(), &self.never),
        ];
        let lines = lines.into_iter().filter(|(_, goals)| !goals.is_empty());
        let finding = |(label, goals): (String, &Vec<_>)| Finding {
            text: format!("{label}: {}.", listed(goals)),
            place: None,
        };
        lines.map(finding).collect()
    }
}

/// A heading and its findings, with a blank line after them. Without findings, nothing.
pub(crate) fn write_findings(
    f: &mut Formatter,
    heading: &str,
    findings: &[Finding],
) -> fmt::Result {
    if findings.is_empty() {
        return Ok(());
    }
    writeln!(f, "{heading}")?;
    let widths = findings.iter().filter(|it| it.place.is_some()).map(|it| it.text.chars().count());
    let width = widths.filter(|&width| width <= WIDEST_COLUMN).max().unwrap_or(0);
    for Finding { text, place } in findings {
        match place {
            Some(place) => writeln!(f, "  {text:width$}  {place}")?,
            None => writeln!(f, "  {text}")?,
        }
    }
    writeln!(f)
}

impl Display for Diagnosis {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let mut causes = self.causes.clone();
        if causes.len() > 2 * SHOWN_AT_EACH_END + 1 {
            let middle = SHOWN_AT_EACH_END..causes.len() - SHOWN_AT_EACH_END;
            let text =
                format!("... {} more like that, which --format json lists ...", middle.len());
            causes.splice(middle, [Finding { text, place: None }]);
        }
        write_findings(f, "Why (proved):", &causes)?;
        write_findings(f, "A guess:", &self.guesses)?;
        let repairs = Vec::from_iter(self.repairs.iter().map(|it| it.finding.clone()));
        write_findings(f, "Repairs that were tried (which one you meant is a guess):", &repairs)?;
        let nearest = self.nearest.as_ref().map(NearestState::findings).unwrap_or_default();
        write_findings(
            f,
            "How far the search came (this proves nothing: there may be a plan):",
            &nearest,
        )
    }
}
