//! From the ids that a search works with to the names that a user reads.

use super::Invalid;
use super::plan::{Link, Literal, Plan, Step};
use super::times::Schedule;
use crate::limits::{Budget, Poller, Stop};
use crate::solution::CompletePlan;
use crate::task::{ObjectId, Task};

impl Plan {
    /// Names a search's result and checks it, which also gives its cost.
    pub(crate) fn from_complete(
        task: &Task,
        complete: &CompletePlan,
        budget: &Budget,
    ) -> Result<Result<Self, Invalid>, Stop> {
        let fresh = (1..).map(|number| format!("new-{number}"));
        let fresh = fresh.filter(|name| task.objects.id(name).is_none());
        let created: Vec<String> = fresh.take(complete.created.len()).collect();
        Self::from_named(task, complete, &created, budget)
    }

    /// The same, with given names for the objects that the plan creates.
    pub(crate) fn from_named(
        task: &Task,
        complete: &CompletePlan,
        created: &[String],
        budget: &Budget,
    ) -> Result<Result<Self, Invalid>, Stop> {
        let plan = Self::named(task, complete, created, budget)?;
        Ok(plan.validate_within(task, budget)?.map(|valid| Self { cost: valid.cost, ..plan }))
    }

    fn named(
        task: &Task,
        complete: &CompletePlan,
        created: &[String],
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let name = |&object: &ObjectId| match object.index().checked_sub(task.objects.len()) {
            Some(index) => created[index].clone(),
            None => task.objects.name(object).to_owned(),
        };

        let steps = complete.steps.iter().map(|step| Step {
            id: 0,
            action: task.operators[step.operator.index()].name.clone(),
            args: step.args.iter().map(name).collect(),
        });
        let links = complete.links.iter().map(|link| Link {
            from: link.producer,
            to: link.consumer,
            condition: Literal {
                positive: link.positive,
                predicate: task.predicates.name(link.atom.predicate).to_owned(),
                args: link.atom.args.iter().map(name).collect(),
            },
        });
        let linked = complete.links.iter().filter_map(|link| link.producer.zip(link.consumer));
        let plan = Self {
            steps: collect_within(steps, budget)?,
            orderings: collect_within(complete.orderings.iter().copied().chain(linked), budget)?,
            links: collect_within(links, budget)?,
            threats: collect_within(complete.threats.iter().copied(), budget)?,
            dependencies: collect_within(complete.dependencies.iter().cloned(), budget)?,
            reasons: collect_within(complete.reasons.iter().cloned(), budget)?,
            schedule: complete.times.as_ref().map(|times| Schedule {
                safeguards: times.safeguards.clone(),
                ..Schedule::new(
                    &times.durations,
                    times.constraints.clone(),
                    times.link_points.clone(),
                )
            }),
            epsilon: complete.times.as_ref().map(|times| times.epsilon),
            ..Self::default()
        };
        let mut plan = plan.sorted(budget)?;
        for (step, id) in plan.steps.iter_mut().zip(1..) {
            step.id = id;
        }
        Ok(plan)
    }
}

fn collect_within<T>(items: impl Iterator<Item = T>, budget: &Budget) -> Result<Vec<T>, Stop> {
    let (mut all, mut poller) = (Vec::new(), Poller::new(budget));
    budget.reserve(&mut all, items.size_hint().1.unwrap_or(0))?;
    for item in items {
        poller.tick()?;
        all.push(item);
    }
    Ok(all)
}
