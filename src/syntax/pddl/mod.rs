//! PDDL: definitions to a task.

mod action;
mod condition;
mod declarations;
mod defined_cost;
mod definition;
mod derived;
mod effect;
mod fact;
mod functions;
mod goal;
mod operator;
mod relations;
mod requirements;
mod sections;
mod start;
mod trailing_dash;
mod typed_list;
mod undeclared;
mod universe;

pub(super) use definition::{DefineForm, Definitions};
pub(super) use sections::Sections;

use super::facts::Registry;
use super::note::{ReadFault, ReadLog, Result};
use crate::task::{Operator, Task};
use action::WrittenAction;
use bumpalo::Bump;
use declarations::Declarations;
use functions::Functions;
use relations::Relations;
use requirements::{Feature, Requirements};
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
    if task.should_write_out() {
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

    let operators = operator::read_all(&actions, sections, &declared)?;
    let (start, costs) = start::read(&sections.init, &declared)?;
    let goal = goal::read(problem, &sections.goals, &declared)?;
    let axioms = derived::axioms(operators.iter().chain([&goal]), &declared)?;
    goal::check_metric(&sections.metrics, &declared)?;

    let Declarations { universe, relations, has_costs, .. } = declared;
    Ok(Task {
        domain: domain.name.text.to_owned(),
        problem: problem.name.text.to_owned(),
        objects: universe.objects,
        object_types: universe.object_types,
        placeholders: universe.placeholders,
        predicates: relations.predicates,
        operators,
        axioms,
        start,
        goal: Operator { name: "*end*".to_owned(), ..goal },
        facts: relations.facts,
        costs: has_costs.get().then_some(costs),
        numbers: None,
        timed: Vec::new(),
        missing_objects: None,
    })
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
    let mut functions = Functions::default();
    for &section in &sections.functions {
        requirements.used(Feature::Costs, section.head.span);
        functions.declare(section, &universe, log)?;
    }
    let (expanded, has_costs) = Default::default();
    Ok(Declarations { universe, relations, functions, requirements, log, expanded, has_costs })
}
