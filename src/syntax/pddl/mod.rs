//! PDDL: definitions to a task.

mod action;
mod action_costs;
mod condition;
mod declarations;
mod defined_cost;
mod definition;
mod derived;
mod duration;
mod durative;
mod effect;
mod expression;
mod fact;
mod functions;
mod goal;
mod operator;
mod relations;
mod requirements;
mod sections;
mod start;
mod timed;
mod trailing_dash;
mod typed_list;
mod undeclared;
mod universe;

pub(crate) use defined_cost::require_cost_values;
pub(super) use definition::{DefineForm, Definitions};
pub(super) use sections::Sections;

use super::facts::Registry;
use super::note::{ReadFault, ReadLog, Result};
use crate::task::{Numbers, Operator, Task};
use action::WrittenAction;
use bumpalo::Bump;
use declarations::Declarations;
use functions::Functions;
use operator::{IdleAction, Operators};
use relations::Relations;
use requirements::{Feature, Requirements};
use start::Start;
use std::cell::Cell;
use universe::Universe;

pub(super) fn task<'a>(
    domain: DefineForm,
    problem: DefineForm,
    sections: &Sections<'a>,
    registry: &Registry,
    arena: &'a Bump,
    log: &ReadLog,
) -> Result<Task> {
    let mut task = trailing_dash::read_either_way(sections, arena, log, |sections| {
        as_written(domain, problem, sections, registry, log)
    })?;
    if task.should_write_out() && !task.denies_undefined(&log.budget()).map_err(ReadFault::Stop)? {
        task = task.write_out(&log.budget()).map_err(ReadFault::Stop)?;
    }
    defined_cost::require(&mut task, log)?;
    Ok(task)
}

fn as_written(
    domain: DefineForm,
    problem: DefineForm,
    sections: &Sections,
    registry: &Registry,
    log: &ReadLog,
) -> Result<Task> {
    let requirements = Requirements::read(&sections.requirements, log)?;
    let actions = WrittenAction::read_all(&sections.actions, log)?;
    let declared = declare(sections, &actions, registry, &requirements, log)?;

    let Operators { kept: operators, idle } = operator::read_all(&actions, sections, &declared)?;
    let goal = goal::read(problem, &sections.goals, &declared)?;
    let axioms = derived::axioms(operators.iter().chain([&goal]), &declared)?;
    let metric = goal::metric(&sections.metrics, &declared)?;
    let Start { atoms, values, timed, second_value } = start::read(&sections.init, &declared)?;
    let mut task = Task {
        domain: domain.name.text.to_owned(),
        problem: problem.name.text.to_owned(),
        operators,
        axioms,
        start: atoms,
        goal: Operator { name: "*end*".to_owned(), ..goal },
        numbers: Some(Numbers {
            functions: declared.functions.names.clone(),
            values,
            metric,
            metric_is_implied: false,
        }),
        timed,
        ..Task::default()
    };
    settle_numbers(&mut task, idle, &actions, &declared)?;
    // Published numeric tasks do this, and VAL takes the later value. A cost has no such excuse.
    if let Some((span, before)) = second_value {
        let message = format!("this already has the value {before}");
        if task.numbers.is_none() {
            return Err(span.error(message));
        }
        log.warn(span, format!("{message}; wherever `:init` gives two, the later counts"));
    }

    let Declarations { universe, relations, .. } = declared;
    Ok(Task {
        objects: universe.objects,
        object_types: universe.object_types,
        placeholders: universe.placeholders,
        predicates: relations.predicates,
        facts: relations.facts,
        ..task
    })
}

/// Every task is first read as one with numbers. Most turn out to have none, or only action costs.
fn settle_numbers(
    task: &mut Task,
    idle: Vec<IdleAction>,
    actions: &[WrittenAction],
    declared: &Declarations,
) -> Result<()> {
    action_costs::recognize(task);
    if task.numbers.is_none() {
        declared.requirements.numbers_are(Feature::Costs);
        idle.into_iter().for_each(|action| action.leave_out(declared.log));
        return Ok(());
    }
    declared.requirements.numbers_are(Feature::Numbers);
    if !declared.universe.placeholders.is_empty()
        && let Some((form, _)) = actions.iter().flat_map(WrittenAction::creations).next()
    {
        return Err(form.span.unsupported("`new-object` together with numbers or time"));
    }
    if !idle.is_empty() {
        task.operators = IdleAction::put_back(idle, std::mem::take(&mut task.operators))?;
        task.axioms = derived::axioms(task.operators.iter().chain([&task.goal]), declared)?;
    }
    action_costs::imply_metric(task);
    Ok(())
}

fn declare<'a>(
    sections: &Sections<'a>,
    actions: &[WrittenAction<'a>],
    registry: &Registry,
    requirements: &'a Requirements<'a>,
    log: &'a ReadLog,
) -> Result<Declarations<'a>> {
    // A type's objects are fixed before any variable refers to them.
    let mut universe = Universe::declare(sections, requirements, log)?;
    if fact::declares_new_object(&sections.facts, registry) {
        for action in actions {
            action.add_placeholders(&mut universe)?;
        }
    }
    universe.close(sections)?;

    let mut relations = Relations::declare(sections, &universe, registry, requirements, log)?;
    undeclared::declare(&mut relations, sections, actions, &universe, log)?;
    if let Some(section) = sections.functions.first() {
        requirements.used_number(section.head.span);
    }
    let functions = Functions::declare(sections, &universe, log)?;
    Ok(Declarations { universe, relations, functions, requirements, log, expanded: Cell::new(0) })
}
