//! The invariants that can be tested with a start or an end, as if nothing else happened just then.
//!
//! An invariant need hold only after all that happens at its action's start, and before all that
//! happens at its end. So two starts can give each other their invariants, and two ends can take
//! them away. Apart from such circles, the happenings of one instant can be listed so that each
//! start comes after what it rests on, and each end before what would break it.

use super::compress::may_change;
use super::usage::{as_literal, conjuncts, for_each_set};
use crate::task::{Condition, Durative, Effect, Operator, Task};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Endpoint {
    Start,
    End,
}

/// The effects at one endpoint that may be part of such a circle.
pub(super) struct Circles<'a> {
    task: &'a Task,
    endpoint: Endpoint,
    effects: Vec<&'a Effect>,
}

impl<'a> Circles<'a> {
    pub fn find(task: &'a Task, endpoint: Endpoint) -> Self {
        let durative = |it: &'a Operator| Some((it, &**it.durative.as_ref()?));
        let mut left: Vec<(_, &Durative)> = task.operators.iter().filter_map(durative).collect();
        loop {
            let effects = left.iter().map(|(operator, durative)| match endpoint {
                Endpoint::Start => &operator.effect,
                Endpoint::End => &durative.end_effect,
            });
            let circles = Self { task, endpoint, effects: effects.collect() };
            left.retain(|(_, it)| {
                conjuncts(&it.invariant).into_iter().any(|it| circles.involve(it))
            });
            if left.len() == circles.effects.len() {
                return circles;
            }
        }
    }

    /// Whether a conjunct of an invariant may hold only because two happenings coincide.
    pub fn involve(&self, conjunct: &Condition) -> bool {
        let literal =
            as_literal(conjunct).filter(|it| !self.task.axioms.is_derived(it.0.predicate));
        self.effects.iter().any(|effect| match literal {
            Some((atom, positive)) => {
                let (mut is_set, truth) = (false, positive == (self.endpoint == Endpoint::Start));
                for_each_set(effect, &mut |set, to| {
                    is_set |= set.predicate == atom.predicate && to == truth
                });
                is_set
            }
            None => may_change(effect, conjunct, self.task),
        })
    }
}
