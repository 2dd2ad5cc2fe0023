//! The partial order of a plan's steps.

use fixedbitset::FixedBitSet;

/// For each step, the length of the longest chain of steps before it.
///
/// # Errors
/// A step that lies on a cycle.
pub(super) fn depths(steps: usize, orderings: &[(usize, usize)]) -> Result<Vec<usize>, usize> {
    let mut later = vec![Vec::new(); steps];
    let mut waiting = vec![0_usize; steps];
    for &(first, second) in orderings {
        later[first].push(second);
        waiting[second] += 1;
    }
    let mut depths = vec![0; steps];
    let mut ready: Vec<usize> = (0..steps).filter(|&step| waiting[step] == 0).collect();
    while let Some(step) = ready.pop() {
        for &next in &later[step] {
            depths[next] = depths[next].max(depths[step] + 1);
            waiting[next] -= 1;
            if waiting[next] == 0 {
                ready.push(next);
            }
        }
    }
    let Some(stuck) = waiting.iter().position(|&count| count > 0) else { return Ok(depths) };
    // Every stuck step waits for another, so a long enough walk backwards ends on a cycle.
    let mut blocker = vec![0; steps];
    for &(first, second) in orderings.iter().filter(|&&(first, _)| waiting[first] > 0) {
        blocker[second] = first;
    }
    Err((0..steps).fold(stuck, |step, _| blocker[step]))
}

/// A transitively closed order on steps that are numbered in one of its total orders. The goal is
/// one more step, after all the others.
///
/// Row `s` holds the steps before `s`. They all have lower numbers, so the matrix is a triangle.
pub(super) struct Order {
    before: Vec<FixedBitSet>,
    reduction: Vec<(usize, usize)>,
}

impl Order {
    /// Each ordering must go from a lower number to a higher one.
    pub fn new(steps: usize, orderings: &[(usize, usize)]) -> Self {
        let mut reduction = orderings.to_vec();
        // With the nearest predecessor first, an implied ordering is met after those that imply it.
        reduction.sort_unstable_by_key(|&(first, second)| (second, std::cmp::Reverse(first)));
        let mut before: Vec<_> = (0..=steps).map(FixedBitSet::with_capacity).collect();
        reduction.retain(|&(first, second)| {
            let (earlier, rest) = before.split_at_mut(second);
            let implied = rest[0].put(first);
            if !implied {
                rest[0].union_with(&earlier[first]);
            }
            !implied
        });
        reduction.sort_unstable();
        before[steps].insert_range(..);
        Self { before, reduction }
    }

    /// The number of the goal, which is also the number of real steps.
    pub fn goal(&self) -> usize {
        self.before.len() - 1
    }

    pub fn before(&self, step: usize) -> &FixedBitSet {
        &self.before[step]
    }

    pub fn precedes(&self, first: usize, second: usize) -> bool {
        self.before[second].contains(first)
    }

    /// Whether some total order has `first` strictly before `second`.
    pub fn may_precede(&self, first: usize, second: usize) -> bool {
        first != second && !self.precedes(second, first)
    }

    /// The fewest orderings that have the same closure.
    pub fn into_reduction(self) -> Vec<(usize, usize)> {
        self.reduction
    }

    /// The total order of the real steps that takes each of `leaders` in turn, as soon as it can.
    pub fn total(&self, leaders: impl IntoIterator<Item = usize>) -> Vec<usize> {
        let mut placed = FixedBitSet::with_capacity(self.before.len());
        let mut total = Vec::with_capacity(self.before.len());
        for leader in leaders.into_iter().chain([self.goal()]) {
            total.extend(self.before[leader].ones().chain([leader]).filter(|&s| !placed.put(s)));
        }
        total.pop();
        total
    }
}
