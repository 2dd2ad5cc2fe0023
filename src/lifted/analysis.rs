//! The parameter domains of a task as a report, which is also an aid to debugging it (section 6.2).

use crate::lifted::numeric_summary::NumericSummary;
use crate::lifted::parameter_domains::ParameterDomains;
use crate::limits::{Budget, Poller, Stop};
use crate::task::schema::{Arg, ClauseId, Conjunct, Literal, Schema, Schemas, Slot};
use crate::task::{Operator, OperatorId, StartIndex, Task, list, normalize, signed};
use rustc_hash::FxHashSet;
use serde::Serialize;
use std::fmt;

/// What is known of a task before search. It prints as a report.
#[derive(Clone, Debug, Serialize)]
pub struct Analysis {
    operators: Vec<OperatorReport>,
    goal: ClauseReport,
    domain_ratio: Option<f64>,
    #[serde(flatten)]
    numbers: Option<NumericSummary>,
}

#[derive(Clone, Debug, Serialize)]
struct OperatorReport {
    name: String,
    #[serde(flatten)]
    primary: ClauseReport,
    when_clauses: Vec<WhenReport>,
}

#[derive(Clone, Debug, Serialize)]
struct WhenReport {
    effects: Vec<String>,
    #[serde(flatten)]
    clause: ClauseReport,
}

#[derive(Clone, Debug, Serialize)]
struct ClauseReport {
    reachable: bool,
    /// Empty for a clause that is not reachable.
    parameters: Vec<ParameterReport>,
    unreachable_conditions: Vec<String>,
}

#[derive(Clone, Debug, Serialize)]
struct ParameterReport {
    name: String,
    domain: Vec<String>,
}

/// Finds the parameter domains of a task, and what they show to be unreachable. With numbers or
/// time, every comparison is taken as met and every deadline as kept, and the report also sums up
/// the functions, the durations and the timed effects.
///
/// ```
/// let task = zpop::Task::parse(&[
///     include_str!("../../domains/trains/domain.pddl"),
///     include_str!("../../domains/trains/trains1.pddl"),
/// ])?;
/// let analysis = zpop::analyze(&task);
/// assert_eq!(analysis.domain("mv-engine", "?eng").unwrap(), ["e1", "e2", "e3"]);
/// # Ok::<(), zpop::Diagnostic>(())
/// ```
pub fn analyze(task: &Task) -> Analysis {
    analyze_within(task, &Budget::default()).expect("an empty budget has no limit to reach")
}

pub(crate) fn analyze_within(task: &Task, budget: &Budget) -> Result<Analysis, Stop> {
    if !task.has_axioms() && task.numbers.is_none() {
        return analyze_classical(task, task.operators.len(), budget);
    }
    let (relaxed, shown) = task.relaxed_to_classical();
    let numbers = task.numbers.as_ref().map(|it| NumericSummary::of(task, it, budget));
    Ok(Analysis { numbers: numbers.transpose()?, ..analyze_classical(&relaxed, shown, budget)? })
}

/// Reports on the first so many operators.
fn analyze_classical(task: &Task, shown: usize, budget: &Budget) -> Result<Analysis, Stop> {
    let start = StartIndex::new(task);
    let schemas = normalize(task, &start, budget)?;
    let domains = ParameterDomains::find(&schemas, &start, budget)?;
    let reporter = |operator: OperatorId| ClauseReporter::new(task, &schemas, &domains, operator);
    let (mut operators, poller) = (Vec::new(), &mut Poller::new(budget));
    budget.reserve(&mut operators, shown)?;
    for operator in 0..shown {
        operators.push(reporter(operator.into()).operator(poller)?);
    }
    let goal = reporter(schemas.goal());
    Ok(Analysis {
        operators,
        goal: goal.clause(goal.schema.primary(), poller)?,
        domain_ratio: domain_ratio(
            &schemas,
            &domains,
            &ParameterDomains::unions(&schemas, &start, budget)?,
        ),
        numbers: None,
    })
}

/// The size of the intersected domains over that of the union domains, across all when-clauses.
fn domain_ratio(
    schemas: &Schemas,
    intersected: &ParameterDomains,
    unions: &ParameterDomains,
) -> Option<f64> {
    let (mut narrow, mut wide) = (0, 0);
    for clause in (0..schemas.clauses.len()).map(ClauseId::from) {
        let args = schemas.required(clause).flat_map(|(_, literal)| &literal.args);
        let required: FxHashSet<_> = args.filter_map(|arg| arg.slot()).collect();
        for (slot, union) in unions.of(clause).into_iter().flatten() {
            // A variable that no precondition mentions has the universal domain, which has no size.
            if required.contains(slot) {
                narrow += intersected.of(clause).map_or(0, |domains| domains[slot].len());
                wide += union.len();
            }
        }
    }
    (wide > 0).then(|| narrow as f64 / wide as f64)
}

/// How many conditions a reason names.
const MOST_NAMED: usize = 50;

/// Why the goal cannot be reached, if the domains show that.
pub(super) fn why_unreachable(
    task: &Task,
    schemas: &Schemas,
    domains: &ParameterDomains,
) -> Option<String> {
    let goal = ClauseReporter::new(task, schemas, domains, schemas.goal());
    domains.of(goal.schema.primary()).is_none().then(|| {
        let mut unmatched = goal.unmatched(schemas.precondition(schemas.goal()));
        let named: Vec<_> =
            unmatched.by_ref().take(MOST_NAMED).map(|it| goal.literal(it)).collect();
        if named.is_empty() {
            return "no objects can meet all of the goal's conditions at once".into();
        }
        let rest = Some(unmatched.count()).filter(|&more| more > 0);
        let rest = rest.map(|more| format!(" and {more} more")).unwrap_or_default();
        format!("no starting atom or reachable effect gives {}{rest}", named.join(", "))
    })
}

/// Whether the goal would be unreachable even with more objects. Parameter domains heed only
/// positive atoms and equalities, for which any object of the task can stand in for a missing one.
pub(crate) fn no_object_could_help(task: &Task, budget: &Budget) -> bool {
    if task.has_axioms() || task.numbers.is_some() {
        return no_object_could_help(&task.relaxed_to_classical().0, budget);
    }
    let is_unreachable = || {
        let start = StartIndex::new(task);
        let schemas = normalize(task, &start, budget)?;
        let goal = schemas.operators[schemas.goal().index()].primary();
        Ok::<_, Stop>(ParameterDomains::find(&schemas, &start, budget)?.of(goal).is_none())
    };
    task.objects.len() > task.placeholders.len() && is_unreachable() == Ok(true)
}

fn collect_within(
    texts: impl Iterator<Item = String>,
    poller: &mut Poller,
) -> Result<Vec<String>, Stop> {
    let mut all = Vec::new();
    for text in texts {
        poller.tick()?;
        poller.budget().reserve(&mut all, 1)?;
        all.push(text);
    }
    Ok(all)
}

struct ClauseReporter<'a> {
    task: &'a Task,
    schemas: &'a Schemas,
    domains: &'a ParameterDomains,
    operator: &'a Operator,
    schema: &'a Schema,
}

impl<'a> ClauseReporter<'a> {
    fn new(
        task: &'a Task,
        schemas: &'a Schemas,
        domains: &'a ParameterDomains,
        id: OperatorId,
    ) -> Self {
        Self {
            task,
            schemas,
            domains,
            operator: task.operator(id),
            schema: &schemas.operators[id.index()],
        }
    }

    fn operator(&self, poller: &mut Poller) -> Result<OperatorReport, Stop> {
        let mut when_clauses = Vec::new();
        poller.budget().reserve(&mut when_clauses, self.schema.clauses.len() - 1)?;
        for clause in self.schema.clauses.clone().skip(1) {
            let clause = self.clause(clause.into(), poller)?;
            when_clauses.push(WhenReport { effects: Vec::new(), clause });
        }
        for effect in &self.schemas.effects[self.schema.effects.clone()] {
            poller.tick()?;
            if let Some(index) = effect.clause.index().checked_sub(self.schema.clauses.start + 1) {
                when_clauses[index].effects.push(self.literal(&effect.literal));
            }
        }
        let primary = self.clause(self.schema.primary(), poller)?;
        Ok(OperatorReport { name: self.operator.name.clone(), primary, when_clauses })
    }

    fn clause(&self, clause: ClauseId, poller: &mut Poller) -> Result<ClauseReport, Stop> {
        poller.tick()?;
        let (domains, mut parameters) = (self.domains.of(clause), Vec::new());
        for (&slot, objects) in domains.into_iter().flatten() {
            let names = objects.iter().map(|object| self.task.objects.name(object).to_owned());
            let (name, domain) = (self.variable(slot).to_owned(), collect_within(names, poller)?);
            poller.budget().reserve(&mut parameters, 1)?;
            parameters.push(ParameterReport { name, domain });
        }
        let unmatched = self.unmatched(&self.schemas.clauses[clause.index()].condition);
        let unreachable_conditions = collect_within(unmatched.map(|it| self.literal(it)), poller)?;
        Ok(ClauseReport { reachable: domains.is_some(), parameters, unreachable_conditions })
    }

    /// The positive literals of a condition, disjuncts too, that nothing can ever make true.
    fn unmatched(&self, conjuncts: &'a [Conjunct]) -> impl Iterator<Item = &'a Literal> {
        let mut stack = vec![conjuncts.iter()];
        std::iter::from_fn(move || {
            loop {
                match stack.last_mut()?.next() {
                    Some(&Conjunct::Literal(id)) if !self.domains.is_matched(id) => {
                        return Some(&self.schemas.literals[id.index()]);
                    }
                    Some(Conjunct::Or(id)) => {
                        let disjuncts = &self.schemas.disjunctions[id.index()];
                        stack.extend(disjuncts.iter().rev().map(|disjunct| disjunct.iter()));
                    }
                    Some(_) => {}
                    None => drop(stack.pop()),
                }
            }
        })
        .filter(|literal| literal.positive)
    }

    fn literal(&self, literal: &Literal) -> String {
        let name = |arg: &Arg| match (arg.slot(), arg.object()) {
            (Some(slot), _) => self.variable(slot),
            (None, object) => object.map_or("", |object| self.task.objects.name(object)),
        };
        let predicate = self.task.predicates.name(literal.predicate);
        signed(literal.positive, list(predicate, literal.args.iter().map(name)))
    }

    fn variable(&self, slot: Slot) -> &'a str {
        &self.operator.variables[self.schema.slots[slot.index()].variable.index()].name
    }
}

impl Analysis {
    /// The objects that a parameter of an operator can ever take. `None` if there is no such
    /// parameter, or the operator is not reachable.
    pub fn domain(&self, operator: &str, parameter: &str) -> Option<&[String]> {
        let operator = self.operators.iter().find(|report| report.name == operator)?;
        let parameter =
            operator.primary.parameters.iter().find(|report| report.name == parameter)?;
        Some(&parameter.domain)
    }

    /// `false` proves that the task has no plan.
    pub fn goal_is_reachable(&self) -> bool {
        self.goal.reachable
    }

    /// The mean size of the intersected domains over that of the union domains. The lower it is,
    /// the more the domains prune. `None` for a task without variables.
    pub fn domain_ratio(&self) -> Option<f64> {
        self.domain_ratio
    }
}

impl ClauseReport {
    fn write(&self, f: &mut fmt::Formatter, title: &str, indent: usize) -> fmt::Result {
        writeln!(f, "{:indent$}{title}{}", "", if self.reachable { "" } else { ": unreachable" })?;
        let indent = indent + 2;
        let width = self.parameters.iter().map(|p| p.name.chars().count()).max().unwrap_or(0);
        for ParameterReport { name, domain } in &self.parameters {
            write!(f, "{:indent$}{name:width$} ", "")?;
            domain.iter().try_for_each(|object| write!(f, " {object}"))?;
            writeln!(f)?;
        }
        let mut conditions = self.unreachable_conditions.iter();
        conditions.try_for_each(|condition| {
            writeln!(f, "{:indent$}unreachable condition {condition}", "")
        })
    }
}

impl fmt::Display for Analysis {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for OperatorReport { name, primary, when_clauses } in &self.operators {
            primary.write(f, &format!("operator {name}"), 0)?;
            for WhenReport { effects, clause } in when_clauses {
                clause.write(f, &format!("when-clause of {}", effects.join(" ")), 2)?;
            }
        }
        self.goal.write(f, "goal", 0)?;
        self.domain_ratio.map_or(Ok(()), |ratio| writeln!(f, "domain ratio {ratio:.3}"))?;
        self.numbers.iter().try_for_each(|numbers| numbers.fmt(f))
    }
}
