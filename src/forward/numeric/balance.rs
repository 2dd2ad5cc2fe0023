//! What a relaxed plan must add to make up for what its own steps use up (after Do and Kambhampati's
//! Sapa, 2003).
//!
//! Without this, a tank that has fuel for any one journey seems to have enough for all of them.

use super::SubgoalExploration;
use super::exploration::UNREACHED;
use super::graph::{NodeId, Rule};
use super::target::{Margin, MarginChange};
use crate::forward::space::State;
use crate::ground::numbers::{FluentId, Sign};
use crate::ground::{ActionId, GroundTask};
use rustc_hash::FxHashMap;

/// So many repetitions of a group, counting those that the plan has already. Where no action can
/// supply what is short there is no group, and the count is of the steps that would go without.
pub(super) struct Supply {
    pub group: Option<NodeId>,
    pub repetitions: u32,
}

/// A comparison that the plan's steps would leave so far from holding.
struct Shortage {
    fluent: FluentId,
    node: NodeId,
    margin: f64,
    /// What one step of its action uses.
    portion: f64,
}

/// One supply for each fluent of which some steps, with their repetitions, use more than there is.
pub(super) fn supplies(
    steps: impl Iterator<Item = (ActionId, u32)>,
    exploration: &SubgoalExploration,
    task: &GroundTask,
    state: &State,
) -> Vec<Supply> {
    let (graph, numbers, values) = (exploration.graph, &task.numbers, task.numbers.values(state));
    let mut steps: Vec<_> = steps.collect();
    steps.sort_unstable_by_key(|&(action, count)| (action, std::cmp::Reverse(count)));
    steps.dedup_by_key(|it| it.0);
    let changes = |action: ActionId| {
        let updates =
            task.action(action).adds.iter().filter_map(|&literal| numbers.as_update(literal));
        updates.map(|update| (update.fluent, numbers.constant_change(update)))
    };
    // An update by an amount that depends on the state is taken to see to its fluent, which becomes NaN.
    let mut totals = FxHashMap::<FluentId, f64>::default();
    for &(action, count) in &steps {
        changes(action).for_each(|(fluent, by)| {
            *totals.entry(fluent).or_default() += f64::from(count) * by.unwrap_or(f64::NAN)
        });
    }
    let mut shortages = Vec::new();
    for &(action, _) in &steps {
        for node in task.literals_of(task.action(action).precondition).map(|it| it.0) {
            let Some(target) = graph
                .target(node)
                .filter(|it| matches!(it.sign, Sign::Positive | Sign::NotNegative))
            else {
                continue;
            };
            let Margin::Linear(linear) = &target.margin else { continue };
            let own = changes(action)
                .map(|(fluent, by)| (fluent, linear.weight(fluent) * by.unwrap_or(0.0)));
            let Some((fluent, by)) = own.into_iter().find(|it| it.1 < 0.0) else { continue };
            // The comparison is tested before its action's last repetition.
            let margin = linear.value(|it| values.get(it) + totals.get(&it).unwrap_or(&0.0)) - by;
            shortages.extend((margin < -1e-9).then_some(Shortage {
                fluent,
                node,
                margin,
                portion: -by,
            }));
        }
    }
    shortages.sort_by(|a, b| a.fluent.cmp(&b.fluent).then(a.margin.total_cmp(&b.margin)));
    shortages.dedup_by_key(|it| it.fluent);
    shortages.iter().map(|it| cheapest_supply(it, &steps, exploration)).collect()
}

fn cheapest_supply(
    shortage: &Shortage,
    steps: &[(ActionId, u32)],
    exploration: &SubgoalExploration,
) -> Supply {
    let (graph, labels) = (exploration.graph, &exploration.labels);
    let times = |by: f64| (-shortage.margin / by - 1e-9).ceil().clamp(1.0, 1e4) as u32;
    let offers = graph.achievers.get(shortage.node as usize).iter().filter_map(|&rule| {
        let (Rule::Repeat { change, .. }, &group) =
            (graph.rules[rule as usize], graph.needs.get(rule as usize).last()?)
        else {
            return None;
        };
        let label = Some(labels[group as usize]).filter(|it| it.cost != UNREACHED)?;
        let Rule::Action(action) = graph.rules[label.rule as usize] else { return None };
        let more = if let MarginChange::Constant(by) = change { times(by) } else { 1 };
        let planned =
            steps.binary_search_by_key(&action, |it| it.0).map_or(0, |place| steps[place].1);
        Some((more + if planned == 0 { label.cost } else { 0 }, group, planned + more))
    });
    match offers.min() {
        Some((_, group, repetitions)) => Supply { group: Some(group), repetitions },
        None => Supply { group: None, repetitions: times(shortage.portion) },
    }
}
