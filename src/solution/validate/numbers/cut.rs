//! The moments of a partial order at which a linear expression is least and greatest.
//!
//! What has happened by some moment is a set of events that is closed under the order: a cut. The
//! lightest such set is found by a maximum flow (Picard, 1976).

use super::amount::QuantityId;
use crate::limits::Stop;
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

/// An event adds so much to a quantity.
pub(in crate::solution::validate) struct Shift {
    pub event: usize,
    pub quantity: QuantityId,
    pub by: f64,
}

/// Two lists of events. The cuts are these, with all that precede them. `precedes` must be
/// transitive, and may fail when a limit is reached.
pub(in crate::solution::validate) fn extreme_cuts(
    slopes: &[(QuantityId, f64)],
    shifts: &[Shift],
    precedes: &impl Fn(usize, usize) -> Result<bool, Stop>,
) -> Result<[Vec<usize>; 2], Stop> {
    let mut slope_of = FxHashMap::<QuantityId, f64>::default();
    slopes.iter().for_each(|&(quantity, slope)| *slope_of.entry(quantity).or_default() += slope);
    let mut weights = FxHashMap::<usize, f64>::default();
    for Shift { event, quantity, by } in shifts {
        *weights.entry(*event).or_default() += slope_of.get(quantity).unwrap_or(&0.0) * by;
    }
    // In whole numbers the flow leaves no crumbs.
    let largest = weights.values().fold(f64::MIN_POSITIVE, |most, it| most.max(it.abs()));
    let side = |sign: f64| {
        let whole = weights.iter().map(|(&event, it)| (event, (sign * it / largest * 4e18) as i64));
        let mut side: Vec<_> = whole.filter(|it| it.1 > 0).collect();
        side.sort_unstable();
        side
    };
    Ok([best_gains(side(-1.0), side(1.0), precedes)?, best_gains(side(1.0), side(-1.0), precedes)?])
}

/// The gains to take, if taking one means paying each cost that precedes it. Each gain in turn
/// flows to the costs that it needs, and those that are left with a surplus are worth taking.
fn best_gains(
    mut gains: Vec<(usize, i64)>,
    mut costs: Vec<(usize, i64)>,
    precedes: &impl Fn(usize, usize) -> Result<bool, Stop>,
) -> Result<Vec<usize>, Stop> {
    // By cost: how much each gain pays towards it.
    let mut paid = vec![FxHashMap::<usize, i64>::default(); costs.len()];
    let mut is_taken = vec![false; gains.len()];
    for root in 0..gains.len() {
        while gains[root].1 > 0 && !is_taken[root] {
            // Breadth first: a gain leads to the costs that it needs, and a cost to its payers.
            let mut needed_by = vec![None; costs.len()];
            let mut relieved_of = FxHashMap::from_iter([(root, None)]);
            let (mut pending, mut unpaid) = (VecDeque::from([root]), None);
            while let Some(gain) = pending.pop_front().filter(|_| unpaid.is_none()) {
                for cost in 0..costs.len() {
                    if needed_by[cost].is_some() || !precedes(costs[cost].0, gains[gain].0)? {
                        continue;
                    }
                    needed_by[cost] = Some(gain);
                    if costs[cost].1 > 0 {
                        unpaid = Some(cost);
                        break;
                    }
                    for (&payer, _) in paid[cost].iter().filter(|it| *it.1 > 0) {
                        relieved_of.entry(payer).or_insert_with(|| {
                            pending.push_back(payer);
                            Some(cost)
                        });
                    }
                }
            }
            let Some(last) = unpaid else {
                relieved_of.keys().for_each(|&gain| is_taken[gain] = true);
                break;
            };
            let hop = |cost: usize| needed_by[cost].map(|gain| (cost, gain, relieved_of[&gain]));
            let path: Vec<_> = std::iter::successors(hop(last), |it| hop(it.2?)).collect();
            let relieved = path.iter().filter_map(|(_, gain, old)| Some(paid[(*old)?][gain]));
            let flow = relieved.fold(gains[root].1.min(costs[last].1), i64::min);
            for (cost, gain, old) in path {
                *paid[cost].entry(gain).or_default() += flow;
                old.inspect(|&old| *paid[old].entry(gain).or_default() -= flow);
            }
            gains[root].1 -= flow;
            costs[last].1 -= flow;
        }
    }
    Ok(gains.iter().zip(is_taken).filter(|it| it.1).map(|(gain, _)| gain.0).collect())
}

#[cfg(test)]
mod tests {
    use super::{Shift, extreme_cuts};

    #[test]
    fn no_cut_of_a_random_order_is_more_extreme() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            const EVENTS: usize = 9;
            // By event, a bit for itself and for each that precedes it.
            let mut past = Vec::<u32>::new();
            for event in 0..EVENTS {
                let direct = past.iter().filter(|_| random.u8(..3) == 0);
                past.push(direct.fold(1 << event, |all, it| all | it));
            }
            let shift = |event| Shift { event, quantity: 0, by: random.i8(-6..7).into() };
            let shifts: Vec<_> = (0..EVENTS).map(shift).collect();
            let weight = |events: Vec<usize>| {
                let cut = events.iter().fold(0, |all, &event| all | past[event]);
                shifts
                    .iter()
                    .filter(|it| cut >> it.event & 1 == 1)
                    .map(|it| it.by as i32)
                    .sum::<i32>()
            };
            let subset = |bits: u32| (0..EVENTS).filter(|it| bits >> it & 1 == 1).collect();
            let all: Vec<_> = (0..1 << EVENTS).map(subset).map(weight).collect();
            let precedes = |first, second: usize| Ok(past[second] >> first & 1 == 1);
            let found = extreme_cuts(&[(0, 1.0)], &shifts, &precedes).unwrap().map(weight);
            assert_eq!(found.map(Some), [all.iter().min(), all.iter().max()].map(|it| it.copied()));
        }
    }
}
