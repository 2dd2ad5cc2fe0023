//! What the analysis reports of a task's functions, durations, timed effects and metric.

use crate::limits::{Budget, Poller, Stop};
use crate::task::{
    DurationConstraint, Effect, Expression, FunctionTerm, Metric, Numbers, Operator, Task, Term,
    Time, list, signed,
};
use serde::Serialize;
use std::fmt;

#[derive(Clone, Debug, Serialize)]
pub(super) struct NumericSummary {
    /// Those that the task uses.
    functions: Vec<FunctionReport>,
    durations: Vec<DurationReport>,
    timed_effects: Vec<TimedReport>,
    metric: Option<String>,
}

#[derive(Clone, Debug, Default, Serialize)]
struct FunctionReport {
    name: String,
    starting_values: usize,
    min: Option<f64>,
    max: Option<f64>,
    changed_by: Vec<String>,
    is_timed: bool,
    #[serde(skip)]
    is_used: bool,
}

#[derive(Clone, Debug, Serialize)]
struct DurationReport {
    action: String,
    constraints: Vec<String>,
}

#[derive(Clone, Debug, Serialize)]
struct TimedReport {
    #[serde(serialize_with = "as_number")]
    time: Time,
    effects: Vec<String>,
}

fn as_number<S: serde::Serializer>(time: &Time, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_f64(time.to_f64())
}

impl NumericSummary {
    pub fn of(task: &Task, numbers: &Numbers, budget: &Budget) -> Result<Self, Stop> {
        let poller = &mut Poller::new(budget);
        let (mut durations, mut timed_effects) = (Vec::new(), Vec::new());
        for operator in &task.operators {
            poller.tick()?;
            let Some(durative) = &operator.durative else { continue };
            let constraints = durative.duration.iter().map(|it| constraint(task, operator, it));
            let (action, constraints) = (operator.name.clone(), constraints.collect());
            budget.reserve(&mut durations, 1)?;
            durations.push(DurationReport { action, constraints });
        }
        budget.reserve(&mut timed_effects, task.timed.len())?;
        for timed in &task.timed {
            let effects = changes(task, &timed.effect, poller)?;
            timed_effects.push(TimedReport { time: timed.time, effects });
        }
        let metric = numbers.metric.as_ref().filter(|_| !numbers.metric_is_implied);
        let metric = metric.map(|Metric { is_maximized, expression }| {
            let direction = if *is_maximized { "maximize" } else { "minimize" };
            format!("{direction} {}", written(task, &task.goal, expression))
        });
        Ok(Self { functions: functions(task, numbers, poller)?, durations, timed_effects, metric })
    }
}

fn functions(
    task: &Task,
    numbers: &Numbers,
    poller: &mut Poller,
) -> Result<Vec<FunctionReport>, Stop> {
    let mut reports = Vec::new();
    poller.budget().reserve(&mut reports, numbers.functions.len())?;
    let named = |(_, name): (_, &str)| FunctionReport { name: name.into(), ..Default::default() };
    reports.extend(numbers.functions.iter().map(named));
    for ((function, _), &value) in &numbers.values {
        poller.tick()?;
        let FunctionReport { starting_values, min, max, .. } = &mut reports[function.index()];
        *starting_values += 1;
        (*min, *max) =
            (Some(value.min(min.unwrap_or(value))), Some(value.max(max.unwrap_or(value))));
    }
    for operator in &task.operators {
        poller.tick()?;
        operator.for_each_change(&mut |part| {
            let Effect::Update(update) = part else { return };
            let changed_by = &mut reports[update.fluent.function.index()].changed_by;
            if changed_by.last() != Some(&operator.name) {
                changed_by.push(operator.name.clone());
            }
        });
    }
    for timed in &task.timed {
        timed.effect.for_each_part(&mut |part| {
            if let Effect::Update(update) = part {
                reports[update.fluent.function.index()].is_timed = true;
            }
        });
    }
    let mut mark = |term: &FunctionTerm| reports[term.function.index()].is_used = true;
    task.operators.iter().chain([&task.goal]).for_each(|it| it.for_each_fluent(&mut mark));
    for rule in task.axioms.rules() {
        rule.body.for_each_comparison(&mut |comparison| comparison.for_each_term(&mut mark));
    }
    numbers.metric.iter().for_each(|metric| metric.expression.for_each_term(&mut mark));
    reports.retain(|report| report.is_used || report.is_timed);
    Ok(reports)
}

fn name<'a>(task: &'a Task, operator: &'a Operator, term: Term) -> &'a str {
    match term {
        Term::Object(object) => task.objects.name(object),
        Term::Variable(id) => &operator.variables[id.index()].name,
    }
}

fn written(task: &Task, operator: &Operator, expression: &Expression) -> String {
    task.expression_text(expression, &|term| name(task, operator, term))
}

fn constraint(task: &Task, operator: &Operator, constraint: &DurationConstraint) -> String {
    let bound = written(task, operator, &constraint.bound);
    let text = format!("({} ?duration {bound})", constraint.comparator);
    if constraint.is_at_end { list("at end", [text]) } else { text }
}

/// The parts of a timed effect, as `:init` has them.
fn changes(task: &Task, effect: &Effect, poller: &mut Poller) -> Result<Vec<String>, Stop> {
    let (mut parts, mut texts) = (Vec::new(), Vec::new());
    effect.for_each_part(&mut |part| parts.push(part));
    poller.budget().reserve(&mut texts, parts.len())?;
    let name = |term: Term| name(task, &task.goal, term);
    for part in parts {
        poller.tick()?;
        match part {
            Effect::Add(atom) | Effect::Delete(atom) => {
                let args = atom.args.iter().copied().map(name);
                let text = list(task.predicates.name(atom.predicate), args);
                texts.push(signed(matches!(part, Effect::Add(_)), text));
            }
            Effect::Update(update) => {
                let value = task.expression_text(&update.value, &name);
                texts.push(list("=", [task.fluent_text(&update.fluent, &name), value]));
            }
            _ => {}
        }
    }
    Ok(texts)
}

impl fmt::Display for FunctionReport {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "function {}: ", self.name)?;
        match (self.starting_values, self.min.zip(self.max)) {
            (_, None) => write!(f, "no starting value")?,
            (1, Some((value, _))) => write!(f, "starts at {value}")?,
            (count, Some((min, max))) if min == max => {
                write!(f, "{count} starting values, all {min}")?;
            }
            (count, Some((min, max))) => write!(f, "{count} starting values, {min} to {max}")?,
        }
        let actions = self.changed_by.iter().map(String::as_str);
        let causes: Vec<_> = actions.chain(self.is_timed.then_some("timed fluents")).collect();
        match causes.is_empty() {
            true => write!(f, "; constant"),
            false => write!(f, "; changed by {}", causes.join(", ")),
        }
    }
}

impl fmt::Display for NumericSummary {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.functions.iter().try_for_each(|function| writeln!(f, "{function}"))?;
        for DurationReport { action, constraints } in &self.durations {
            let text = if constraints.is_empty() { "any".into() } else { constraints.join(" ") };
            writeln!(f, "duration of {action}: {text}")?;
        }
        for TimedReport { time, effects } in &self.timed_effects {
            writeln!(f, "at {time}: {}", effects.join(" "))?;
        }
        self.metric.iter().try_for_each(|metric| writeln!(f, "metric: {metric}"))
    }
}
