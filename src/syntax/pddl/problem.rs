//! The starting state, the goal and the metric.

use super::condition::{Copies, Scope};
use super::effect::{cost_value, is_total_cost};
use super::requirements::Feature;
use super::{Context, Definition};
use crate::syntax::note::Result;
use crate::syntax::sexp::{Form, Sexp};
use crate::task::{Costs, GroundAtom, ObjectId, Operator, Term};
use rustc_hash::FxHashMap;

struct Start<'a> {
    scope: Scope<'a>,
    atoms: Vec<GroundAtom>,
    /// What has been said of each atom.
    truth: FxHashMap<GroundAtom, bool>,
    costs: Costs,
    initial_cost: Option<f64>,
}

pub(super) fn start<'a>(
    sections: &[Form],
    context: &'a Context<'a>,
) -> Result<(Vec<GroundAtom>, Costs)> {
    let count = sections.iter().map(|section| section.args.len()).sum();
    let mut start = Start {
        scope: Scope::in_problem(context),
        atoms: Vec::with_capacity(count),
        truth: FxHashMap::with_capacity_and_hasher(count, Default::default()),
        costs: Costs { functions: context.relations.functions.clone(), ..Costs::default() },
        initial_cost: None,
    };
    sections.iter().try_for_each(|section| start.read(section.args))?;
    Ok((start.atoms, Costs { initial: start.initial_cost.unwrap_or(0.0), ..start.costs }))
}

impl Start<'_> {
    fn read(&mut self, items: &[Sexp]) -> Result<()> {
        let log = self.scope.context.log;
        for item in items.iter().filter(|item| !item.is_empty_list()) {
            log.tick()?;
            let form = item.form("an atom")?;
            match (form.head.text, form.args) {
                ("and", args) => {
                    log.warn(form.head.span, "`:init` is a plain list, and needs no `and`");
                    self.read(args)?;
                }
                ("not", _) => self.literal(form.exactly::<1>()?[0].form("an atom")?, false)?,
                ("=", _) => self.value(form)?,
                ("at", [Sexp::Word(time, _), Sexp::List(..)]) if time.parse::<f64>().is_ok() => {
                    return Err(form.span.unsupported("timed initial literals"));
                }
                ("or", _) => return Err(form.span.unsupported("an uncertain starting state")),
                _ => self.literal(form, true)?,
            }
        }
        Ok(())
    }

    fn literal(&mut self, form: Form, holds: bool) -> Result<()> {
        let atom = self.scope.listed_atom(form)?;
        let atom = GroundAtom { predicate: atom.predicate, args: objects(&atom.args) };
        match self.truth.insert(atom.clone(), holds) {
            None if holds => self.atoms.push(atom),
            None => {}
            Some(before) if before == holds => {
                self.scope.context.log.warn(form.span, "an atom is listed twice in `:init`");
            }
            Some(_) => {
                return Err(form.span.error("`:init` says that this is both true and false"));
            }
        }
        Ok(())
    }

    /// `(= (function object ...) number)`
    fn value(&mut self, form: Form) -> Result<()> {
        let context = self.scope.context;
        let [target, value] = form.exactly()?;
        let (before, value) = if is_total_cost(target) {
            let value = cost_value(value)?;
            (self.initial_cost.replace(value), value)
        } else {
            let call = target.form("a function such as `(total-cost)`")?;
            let (function, signature) = context.relations.function(call.head)?;
            let key = (function, objects(&self.scope.arguments(call, signature)?));
            let value = cost_value(value)?;
            (self.costs.values.insert(key, value), value)
        };
        context.requirements.used(Feature::Costs, form.span);
        match before {
            Some(before) if before != value => {
                Err(form.span.error(format!("this already has the value {before}")))
            }
            _ => Ok(()),
        }
    }
}

/// No variable is in sight in `:init`, so every term is an object.
fn objects(terms: &[Term]) -> Vec<ObjectId> {
    let object = |term: &Term| match *term {
        Term::Object(object) => Some(object),
        Term::Variable(_) => None,
    };
    terms.iter().filter_map(object).collect()
}

pub(super) fn goal<'a>(
    problem: Definition,
    sections: &[Form<'a>],
    context: &'a Context<'a>,
) -> Result<Operator> {
    let goal = match sections {
        [] => return Err(problem.name.span.error("the problem has no `:goal`")),
        [_, again, ..] => return Err(again.head.span.error("the problem has a second `:goal`")),
        [section] => match section.args {
            [goal] => *goal,
            _ => {
                return Err(section
                    .span
                    .error("`:goal` takes one condition; join several with `and`"));
            }
        },
    };
    let mut scope = Scope::in_problem(context);
    let precondition = scope.condition(goal, Copies::REQUIRED)?;
    Ok(Operator { variables: scope.variables, precondition, ..Operator::default() })
}

pub(super) fn check_metric(sections: &[Form], context: &Context) -> Result<()> {
    for section in sections {
        let [direction, measure] = section.exactly()?;
        match direction.as_word() {
            Some("minimize") if is_total_cost(measure) => context.has_costs.set(true),
            Some("minimize" | "maximize") => {
                return Err(section.span.unsupported("metrics other than `minimize (total-cost)`"));
            }
            _ => return Err(direction.expected("`minimize`")),
        }
    }
    Ok(())
}
