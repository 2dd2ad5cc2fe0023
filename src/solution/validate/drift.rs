//! What a numeric fluent may be before a step, in any order.
//!
//! As with atoms in [`modal`](super::modal), each write is trusted to do what it does in the listed
//! order, until its guards or the values that it reads come into doubt. Increases and decreases by
//! fixed amounts commute, so those that are unordered with a step only widen an interval.

use super::formula::Fluent;
use super::ground::PropositionalPlan;
use super::numbers::{Enclosure, Inequality, QuantityId, QuantityWrite, Shift};
use crate::solution::order::Order;

/// What a write does in every order.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Drift {
    Idle,
    Shift(f64),
    Set(f64),
    Doubtful,
}

pub(super) struct Drifts<'a> {
    ground: &'a PropositionalPlan<'a>,
    order: &'a Order,
    /// By write.
    drifts: Vec<Drift>,
    /// By write: the value that it certainly leaves, if that is known. What came before such a
    /// write need not be looked at.
    leaves: Vec<Option<f64>>,
    /// By quantity that only shifts: the bounds that hold whichever steps have run.
    loosest: Vec<Option<Enclosure>>,
}

/// The writes that bear on a quantity before a step.
struct Bearing {
    /// Its value after the last write that is known to set it.
    base: Option<f64>,
    /// Each with its step, and whether it certainly comes after that write.
    later: Vec<(usize, Drift, bool)>,
}

impl<'a> Drifts<'a> {
    /// `drifts` are those of the listed order.
    pub fn new(ground: &'a PropositionalPlan<'a>, order: &'a Order, drifts: Vec<Drift>) -> Self {
        let start = ground.fluents.quantities().start();
        let mut loosest: Vec<_> = start.iter().map(|value| value.map(Enclosure::exactly)).collect();
        for (write, drift) in ground.updates.iter().zip(&drifts) {
            let bounds = &mut loosest[write.quantity];
            *bounds = match *drift {
                Drift::Idle => *bounds,
                Drift::Shift(by) => bounds.and_then(|it| it.shifted(by, false)),
                Drift::Set(_) | Drift::Doubtful => None,
            };
        }
        Self { ground, order, leaves: vec![None; drifts.len()], drifts, loosest }
    }

    /// Whether a write is trusted, though what it reads may differ from one order to another.
    pub fn is_unfounded(&self, index: usize, certain: &impl Fn(Fluent) -> Option<bool>) -> bool {
        let write @ QuantityWrite { step, updates, .. } = &self.ground.updates[index];
        self.drifts[index] != Drift::Doubtful
            && updates.iter().any(|update| {
                update.guard.value(certain).is_none_or(|fires| {
                    let is_additive = update.assignment.is_additive();
                    let read =
                        if is_additive { update.amount.clone() } else { write.outcome(update) };
                    fires && read.value(&|it| self.value(it, *step), 0.0).is_none()
                })
            })
    }

    /// To be called for each write in turn, so that it can build on those before it.
    pub fn revise(&mut self, index: usize, is_unfounded: bool) {
        let QuantityWrite { step, quantity, .. } = self.ground.updates[index];
        if is_unfounded {
            (self.drifts[index], self.loosest[quantity]) = (Drift::Doubtful, None);
        }
        let writer = self.ground.updaters(quantity).between(step, step + 1)[0];
        let is_fence = writer.follows_all_earlier && writer.precedes_all_later;
        self.leaves[index] = match self.drifts[index] {
            Drift::Set(value) => Some(value),
            Drift::Idle if is_fence => self.value(quantity, step),
            Drift::Shift(by) if is_fence => {
                self.bounds(quantity, step).and_then(|it| it.shifted(by, true)?.single_value())
            }
            _ => None,
        };
    }

    /// What a comparison comes to before `step` in every order, if intervals show that.
    pub fn certain(&self, inequality: &Inequality, step: usize) -> Option<bool> {
        (inequality.throughout(&|it| self.loosest_before(it, step), 0.0))
            .or_else(|| inequality.throughout(&|it| self.bounds(it, step), 0.0))
    }

    /// The value of a quantity before `step`, if that is the same in every order.
    pub fn value(&self, quantity: QuantityId, step: usize) -> Option<f64> {
        self.bounds(quantity, step)?.single_value()
    }

    fn loosest_before(&self, quantity: QuantityId, step: usize) -> Option<Enclosure> {
        let all = self.loosest[quantity]?;
        let own = self.ground.updaters(quantity).between(step, step + 1).first();
        let Some(Drift::Shift(by)) = own.map(|own| self.drifts[own.write]) else {
            return Some(all);
        };
        // Taking the step's own shift out again could round otherwise than leaving it out.
        let without = all.shifted(-by, true).filter(|it| it.shifted(by, true) == Some(all))?;
        Some(Enclosure { low: all.low.max(without.low), high: all.high.min(without.high) })
    }

    fn bounds(&self, quantity: QuantityId, step: usize) -> Option<Enclosure> {
        let Bearing { base, later } = self.bearing(quantity, step);
        let (mut bounds, mut setters) = (Enclosure::exactly(base?), Vec::new());
        for &(writer, drift, _) in &later {
            match drift {
                Drift::Doubtful => return None,
                Drift::Set(value) => {
                    bounds = bounds.or(value);
                    setters.push(writer);
                }
                Drift::Idle | Drift::Shift(_) => {}
            }
        }
        later.into_iter().try_fold(bounds, |bounds, (writer, drift, follows_base)| {
            let Drift::Shift(by) = drift else { return Some(bounds) };
            let is_certain = follows_base
                && self.order.precedes(writer, step)
                && setters.iter().all(|&setter| self.order.precedes(setter, writer));
            bounds.shifted(by, is_certain)
        })
    }

    /// The shifts that may or may not come before `step`, if nothing else makes a quantity vary.
    pub fn loose_shifts(&self, quantity: QuantityId, step: usize) -> Option<Vec<Shift>> {
        let Bearing { base, later } = self.bearing(quantity, step);
        let mut shifts = base.map(|_| Vec::new())?;
        for (event, drift, follows_base) in later {
            let (Drift::Shift(by), true) = (drift, follows_base) else { return None };
            shifts.extend((!self.order.precedes(event, step)).then_some(Shift {
                event,
                quantity,
                by,
            }));
        }
        Some(shifts)
    }

    /// The steps whose writes may be among the last to a quantity before `step`.
    pub fn last_writers(&self, quantity: QuantityId, step: usize) -> impl Iterator<Item = usize> {
        self.bearing(quantity, step).later.into_iter().map(|(writer, ..)| writer)
    }

    fn bearing(&self, quantity: QuantityId, step: usize) -> Bearing {
        let (order, writers) = (self.order, self.ground.updaters(quantity));
        let anchor = writers.between(0, step).iter().rev().find_map(|writer| {
            let value = self.leaves[writer.write]?;
            order.precedes(writer.step, step).then_some((writer.step, value))
        });
        let start = || self.ground.fluents.quantities().start()[quantity];
        let (anchor, base) = anchor.unzip();
        let beside = anchor.iter().flat_map(|&anchor| writers.loosely_before(anchor, order));
        let between = writers.between(anchor.map_or(0, |anchor| anchor + 1), step);
        let later = beside.chain(between).chain(writers.loosely_after(step, order));
        let later = later.filter(|it| self.drifts[it.write] != Drift::Idle).map(|it| {
            (
                it.step,
                self.drifts[it.write],
                anchor.is_none_or(|anchor| order.precedes(anchor, it.step)),
            )
        });
        Bearing { base: base.or_else(start), later: later.collect() }
    }
}
