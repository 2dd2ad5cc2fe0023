//! The task without deletes, with one rule for each action, so that each can have its own cost.
//!
//! The first nodes are the task's conditions, and the first rules its actions. An action with
//! conditional effects gives a node of its own, which the rules of those effects need. So it is paid
//! for once however many of them fire, and a relaxed plan never costs more than a real one.

use crate::forward::space::Effort;
use crate::ground::{ConditionId, GroundTask, Lists};
use crate::limits::Stop;

pub(super) struct RelaxedRules {
    /// By rule. None is empty.
    pub needs: Lists<u32>,
    pub gives: Lists<u32>,
    /// By node: the rules that need it, and those that give it.
    pub users: Lists<u32>,
    pub givers: Lists<u32>,
    /// A node that is reached in every state.
    pub truth: u32,
    /// A node that needs all the goals.
    pub goal: u32,
}

/// By node: the rules whose lists have it.
pub(super) fn inverted(lists: &Lists<u32>, nodes: usize) -> Lists<u32> {
    let rules = 0..lists.len();
    let pairs =
        rules.flat_map(|rule| lists.get(rule).iter().map(move |&it| (it as usize, rule as u32)));
    Lists::grouped(nodes, pairs)
}

impl RelaxedRules {
    pub fn new(task: &GroundTask, effort: &mut Effort) -> Result<Self, Stop> {
        let truth = task.condition_count() as u32;
        let (goal, mut nodes) = (truth + 1, truth + 2);
        let (mut needs, mut gives) = (Lists::default(), Lists::default());
        let mut checked = 0;
        let mut rule =
            |condition: &[ConditionId], more: Option<u32>, given: &mut dyn Iterator<Item = u32>| {
                let more = more.or(condition.is_empty().then_some(truth));
                needs.push(condition.iter().map(|it| it.0).chain(more));
                gives.push(given);
                // The lists must have room to double.
                let numbers = needs.items().len() + gives.items().len() + 2 * needs.len();
                if numbers > checked + checked / 4 + (1 << 14) {
                    checked = numbers;
                    effort.budget().room_for(12 * numbers)?;
                }
                if numbers > 1 << 30 {
                    Err(Stop::Memory)
                } else {
                    effort.spend(8 + 2 * condition.len())
                }
            };
        let mut applied = nodes;
        for action in task.actions() {
            let own = (!action.effects.is_empty()).then_some(nodes);
            nodes += u32::from(own.is_some());
            rule(action.precondition, None, &mut action.adds.iter().map(|it| it.0).chain(own))?;
        }
        for action in task.actions().filter(|action| !action.effects.is_empty()) {
            for (condition, add) in
                action.effects.iter().filter_map(|it| Some((it.condition, it.add?)))
            {
                rule(condition, Some(applied), &mut [add.0].into_iter())?;
            }
            applied += 1;
        }
        let mut imply =
            |condition: &[ConditionId], node: u32| rule(condition, None, &mut [node].into_iter());
        for disjunction in task.literal_count() as u32..truth {
            let disjuncts = task.disjuncts(ConditionId(disjunction));
            disjuncts.iter().try_for_each(|disjunct| imply(disjunct, disjunction))?;
        }
        for axiom in task.axioms().iter() {
            imply(axiom.condition, axiom.head.0)?;
            let negation = axiom.relaxed_negation.zip(task.opposites[axiom.head.index()]);
            negation.into_iter().try_for_each(|(condition, head)| imply(condition, head.0))?;
        }
        imply(task.goal.as_deref().unwrap_or_default(), goal)?;
        let numbers = needs.items().len() + gives.items().len();
        effort.budget().room_for(4 * numbers + 8 * nodes as usize)?;
        effort.spend(2 * numbers)?;
        let [users, givers] = [&needs, &gives].map(|lists| inverted(lists, nodes as usize));
        Ok(Self { needs, gives, users, givers, truth, goal })
    }

    pub fn node_count(&self) -> usize {
        self.users.len()
    }

    pub fn rule_count(&self) -> usize {
        self.needs.len()
    }
}
