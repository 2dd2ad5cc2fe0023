//! The parts of an action.

use super::typed_list::{self, TypedVariable};
use super::universe::Universe;
use crate::syntax::facts::NEW_OBJECT;
use crate::syntax::note::{ReadLog, Result};
use crate::syntax::sexp::{Form, Name, Sexp, properties};
use rustc_hash::FxHashSet;

/// An action whose formulas are not yet read.
pub(super) struct WrittenAction<'a> {
    pub name: Name<'a>,
    pub parameters: Vec<TypedVariable<'a>>,
    /// Set just for a durative action, whose `:condition` is its precondition here.
    pub duration: Option<Sexp<'a>>,
    pub precondition: Option<Sexp<'a>>,
    pub effect: Option<Sexp<'a>>,
}

impl<'a> WrittenAction<'a> {
    /// A plan cannot tell two actions of one name apart. The first counts, as it does for VAL.
    pub fn read_all(sections: &[Form<'a>], log: &ReadLog) -> Result<Vec<Self>> {
        let (mut names, mut actions) = (FxHashSet::default(), Vec::with_capacity(sections.len()));
        for &section in sections {
            log.tick()?;
            let action = Self::read(section, log)?;
            if names.insert(action.name.text) {
                actions.push(action);
            } else {
                let message =
                    format!("action {} is defined twice; only the first counts", action.name);
                log.warn(action.name.span, message);
            }
        }
        Ok(actions)
    }

    fn read(section: Form<'a>, log: &ReadLog) -> Result<Self> {
        let (name, parts) = section
            .args
            .split_first()
            .ok_or_else(|| section.span.error("the action has no name"))?;
        let name = name.name("the name of the action")?;
        let lacking = |key: &str| match key {
            ":vars" => Some("the `:vars` of PDDL 1.2; make them parameters"),
            ":expansion" | ":only-in-expansions" | ":maintain" => Some("hierarchical actions"),
            ":observe" => Some("sensing actions"),
            ":agent" => Some("multi-agent planning"),
            ":control" => Some("control parameters"),
            _ => None,
        };
        let [parameters, duration, precondition, effect] = if section.head.text == ":action" {
            properties(parts, [":parameters", ":duration", ":precondition", ":effect"], lacking)?
        } else {
            properties(parts, [":parameters", ":duration", ":condition", ":effect"], lacking)?
        };
        let duration = match (section.head.text, duration) {
            (":action", Some(duration)) if !duration.is_empty_list() => {
                let message = "an action with a `:duration` must be a `:durative-action`";
                return Err(section.head.span.error(message));
            }
            (":action", _) => None,
            (_, None) => return Err(name.span.error(format!("{name} has no `:duration`"))),
            (_, duration) => duration,
        };
        let parameters = match parameters {
            Some(list) => typed_list::variables(list.list("a list of parameters")?, log)?,
            None => {
                log.warn(name.span, "an action without parameters should say `:parameters ()`");
                Vec::new()
            }
        };
        Ok(Self { name, parameters, duration, precondition, effect })
    }

    /// The conjuncts of the precondition, however its `and`s nest.
    pub fn conjuncts(&self) -> impl Iterator<Item = Sexp<'a>> {
        let mut pending = Vec::from_iter(self.precondition);
        std::iter::from_fn(move || {
            let conjunct = pending.pop()?;
            pending.extend(conjunct.args_of("and").into_iter().flatten().rev());
            Some(conjunct)
        })
    }

    /// The `(new-object ?x)` among the conjuncts of the precondition, each with its parameter.
    pub fn creations(&self) -> impl Iterator<Item = (Form<'a>, TypedVariable<'a>)> {
        self.conjuncts().filter_map(|conjunct| {
            let form = conjunct.as_form().filter(|form| form.head.text == NEW_OBJECT)?;
            let [Sexp::Word(word, _)] = form.args else { return None };
            Some((form, *self.parameters.iter().rfind(|it| it.name.text == *word)?))
        })
    }

    pub fn add_placeholders(&self, universe: &mut Universe) -> Result<()> {
        let mut created = FxHashSet::default();
        for (form, TypedVariable { name, kind }) in self.creations() {
            if !created.insert(name.text) {
                return Err(form.span.error(format!("{name} is made new twice")));
            }
            universe.add_placeholder(kind, form.span)?;
        }
        Ok(())
    }
}
