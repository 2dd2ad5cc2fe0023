//! The steps that may give one fluent one value, arranged so that few need be looked at.
//!
//! In a long plan a fluent has thousands of writers, but nearly all are ordered far before or far
//! after any one step. Marking the writers that all earlier ones precede, and those that precede all
//! later ones, lets a scan outward from a step stop early.

use crate::solution::order::Order;

#[derive(Clone, Copy)]
pub(super) struct Setter {
    pub step: usize,
    /// An index into the plan's writes, or its updates.
    pub write: usize,
    pub follows_all_earlier: bool,
    pub precedes_all_later: bool,
}

/// In the listed order of their steps.
#[derive(Default)]
pub(super) struct Setters(Vec<Setter>);

impl Setters {
    pub fn push(&mut self, step: usize, write: usize) {
        self.0.reserve_exact(usize::from(self.0.is_empty()));
        self.0.push(Setter { step, write, follows_all_earlier: true, precedes_all_later: true });
    }

    /// Sets the marks, once all the setters are there.
    pub fn mark(&mut self, order: &Order) {
        if self.0.len() < 2 {
            return;
        }
        // Each step that has left the stack is ordered on the near side of one that is on it.
        let mut stack = Vec::new();
        for setter in &mut self.0 {
            while stack.pop_if(|&mut other| order.precedes(other, setter.step)).is_some() {}
            setter.follows_all_earlier = stack.is_empty();
            stack.push(setter.step);
        }
        stack.clear();
        for setter in self.0.iter_mut().rev() {
            while stack.pop_if(|&mut other| order.precedes(setter.step, other)).is_some() {}
            setter.precedes_all_later = stack.is_empty();
            stack.push(setter.step);
        }
    }

    /// Those listed from one step up to another, which is left out.
    pub fn between(&self, from: usize, to: usize) -> &[Setter] {
        let rest = &self.0[self.0.partition_point(|setter| setter.step < from)..];
        &rest[..rest.partition_point(|setter| setter.step < to)]
    }

    /// Those listed after a step, but not ordered after it.
    pub fn loosely_after(&self, step: usize, order: &Order) -> impl Iterator<Item = &Setter> {
        let marked = self.between(step + 1, usize::MAX).iter();
        let marked = marked.map(move |it| (it, order.precedes(step, it.step)));
        marked.take_while(|&(it, ordered)| !(ordered && it.precedes_all_later)).filter_map(loose)
    }

    /// Those listed before a step, but not ordered before it.
    pub fn loosely_before(&self, step: usize, order: &Order) -> impl Iterator<Item = &Setter> {
        let marked = self.between(0, step).iter().rev();
        let marked = marked.map(move |it| (it, order.precedes(it.step, step)));
        marked.take_while(|&(it, ordered)| !(ordered && it.follows_all_earlier)).filter_map(loose)
    }
}

fn loose((setter, ordered): (&Setter, bool)) -> Option<&Setter> {
    (!ordered).then_some(setter)
}
