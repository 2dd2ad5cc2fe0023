//! What each step of a plan reads and writes. That gives the plan's partial order, and what the rest
//! of it needs at any point.
//!
//! Derived literals are treated as if actions set them, which is not always so. Whatever is made with
//! the help of footprints must therefore be run before it is believed.

use crate::forward::cheapest::worker::GroundWorker;
use crate::forward::space::State;
use crate::ground::{ActionId, ConditionId, GroundTask, Lists};
use crate::limits::Stop;

#[derive(Clone, Copy)]
struct Reading {
    literal: u32,
    /// It is needed only if this literal is needed afterwards: it makes a conditional effect give
    /// that, or keeps one from undoing it.
    for_sake_of: Option<ConditionId>,
}

pub(super) struct Footprints {
    /// By step, and then for the goal.
    reads: Lists<Reading>,
    adds: Lists<u32>,
    deletes: Lists<u32>,
    /// By step: some that must come before it, and after it. The rest follow from these.
    earlier: Lists<u32>,
    later: Lists<u32>,
}

/// Visits literals that hold, and that are enough for some conditions to hold.
fn support(
    conditions: &[ConditionId],
    state: &State,
    task: &GroundTask,
    visit: &mut impl FnMut(u32),
) {
    for &condition in conditions {
        if task.is_literal(condition) {
            visit(condition.0);
        } else if let Some(way) = task.disjuncts(condition).iter().find(|it| task.holds(it, state))
        {
            support(way, state, task, visit);
        }
    }
}

impl Footprints {
    pub fn new(
        plan: &[ActionId],
        task: &GroundTask,
        worker: &mut GroundWorker,
    ) -> Result<Self, Stop> {
        let mut size = 4 * task.literal_count();
        for action in plan.iter().map(|&action| task.action(action)) {
            size += action.precondition.len() + action.adds.len() + action.deletes.len();
            size += 2 * action.effects.len();
        }
        if size > 1 << 14 {
            worker.budget().room_for(32 * size)?;
        }
        let (mut reads, mut adds, mut deletes) =
            (Lists::default(), Lists::default(), Lists::default());
        let (mut state, mut read, mut added, mut deleted) =
            (task.start.clone(), vec![], vec![], vec![]);
        for &id in plan {
            let mut note = |conditions, for_sake_of| {
                support(conditions, &state, task, &mut |literal| {
                    read.push(Reading { literal, for_sake_of })
                });
            };
            let action = task.action(id);
            note(action.precondition, None);
            for effect in action.effects.iter() {
                if task.holds(effect.condition, &state) {
                    note(effect.condition, effect.add.or(effect.delete));
                    added.extend(effect.add);
                    deleted.extend(effect.delete);
                } else if effect.delete.is_some_and(|it| state.contains(it.index())) {
                    note(effect.negation.unwrap_or_default(), effect.delete);
                }
            }
            worker.spend(10 + 8 * read.len() + 4 * action.effects.len())?;
            worker.apply(id, &mut state)?;
            let derived = worker.added.iter().copied().filter(|_| !task.axioms().is_empty());
            reads.push(read.drain(..));
            adds.push(
                added.drain(..).chain(action.adds.iter().copied()).map(|it| it.0).chain(derived),
            );
            deletes.push(deleted.drain(..).chain(action.deletes.iter().copied()).map(|it| it.0));
        }
        let goal = task.goal.as_deref().unwrap_or_default();
        support(goal, &state, task, &mut |literal| {
            read.push(Reading { literal, for_sake_of: None })
        });
        reads.push(read);
        let mut this =
            Self { reads, adds, deletes, earlier: Lists::default(), later: Lists::default() };
        let pairs = this.orderings(task.literal_count());
        worker.spend(task.literal_count() / 4 + 6 * pairs.len())?;
        this.later = Lists::grouped(plan.len(), pairs.iter().map(|&(a, b)| (a as usize, b)));
        this.earlier = Lists::grouped(plan.len(), pairs.iter().map(|&(a, b)| (b as usize, a)));
        Ok(this)
    }

    /// A step comes after the last that made true what it reads, and after those that have read or
    /// given what it deletes.
    fn orderings(&self, literals: usize) -> Vec<(u32, u32)> {
        const NONE: u32 = u32::MAX;
        // By literal: the last step that changed it, whether that deleted it, and the last of a
        // chain of the steps that have used it since.
        let mut last = vec![(NONE, false, NONE); literals];
        let (mut pairs, mut uses) = (Vec::new(), Vec::<(u32, u32)>::new());
        for step in 0..self.adds.len() {
            let mut after = |other: u32| {
                pairs.extend(
                    (other != NONE && other != step as u32).then_some((other, step as u32)),
                );
            };
            let reads = self.reads.get(step).iter().map(|it| (it.literal, false));
            for (literal, is_added) in reads.chain(self.adds.get(step).iter().map(|&it| (it, true)))
            {
                let (changer, is_deleted, last_use) = &mut last[literal as usize];
                after(*changer);
                if std::mem::take(is_deleted) || *changer == NONE && is_added {
                    *changer = step as u32;
                }
                uses.push((step as u32, std::mem::replace(last_use, uses.len() as u32)));
            }
            for &literal in self.deletes.get(step) {
                let (changer, _, mut link) = last[literal as usize];
                after(changer);
                while let Some(&(user, next)) = uses.get(link as usize) {
                    after(user);
                    link = next;
                }
                last[literal as usize] = (step as u32, true, NONE);
            }
        }
        pairs
    }

    /// About the work of one pass over the plan.
    pub fn size(&self) -> usize {
        self.reads.items().len() + self.later.items().len() + 4 * self.adds.len()
    }

    /// The steps in a random order that the plan allows. It follows one chain of dependent steps for
    /// as long as it can, so that these lie together, but leaves it with the chance `jumps`.
    pub fn shuffled(&self, jumps: f32, random: &mut fastrand::Rng) -> Vec<u32> {
        let is_backward = random.bool();
        let (waits, frees) = match is_backward {
            true => (&self.later, &self.earlier),
            false => (&self.earlier, &self.later),
        };
        let mut waiting: Vec<_> = (0..waits.len()).map(|step| waits.get(step).len()).collect();
        let mut ready: Vec<_> =
            (0..waits.len() as u32).filter(|&it| waiting[it as usize] == 0).collect();
        let (mut order, mut fresh) = (Vec::with_capacity(waits.len()), 0);
        while !ready.is_empty() {
            let least = if random.f32() < jumps { 0 } else { fresh.min(ready.len() - 1) };
            let step = ready.swap_remove(random.usize(least..ready.len()));
            order.push(step);
            fresh = ready.len();
            for &next in frees.get(step as usize) {
                waiting[next as usize] -= 1;
                ready.extend((waiting[next as usize] == 0).then_some(next));
            }
        }
        if is_backward {
            order.reverse();
        }
        order
    }

    /// What must hold before the last steps of a plan, for them to reach the goal.
    pub fn needed_before(&self, steps: &[u32], literals: usize) -> State {
        let (mut needed, mut read) = (State::with_capacity(literals), Vec::new());
        needed.extend(self.reads.get(self.adds.len()).iter().map(|it| it.literal as usize));
        for step in steps.iter().rev().map(|&step| step as usize) {
            let matters =
                |it: &&Reading| it.for_sake_of.is_none_or(|it| needed.contains(it.index()));
            read.extend(self.reads.get(step).iter().filter(matters).map(|it| it.literal as usize));
            self.adds.get(step).iter().for_each(|&literal| needed.remove(literal as usize));
            read.drain(..).for_each(|literal| needed.insert(literal));
        }
        needed
    }

    pub fn deleted_by(&self, step: u32) -> &[u32] {
        self.deletes.get(step as usize)
    }
}
