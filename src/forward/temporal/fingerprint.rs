//! All that a timeline's past means for its future, as 128 bits.
//!
//! A later happening comes after the last uses of some variables, and before the ends of some
//! running steps and before timed effects. So it fits or not by just these: how long after each
//! running step's end, and after time zero, each of those uses must be. Two ways to one state that
//! agree in them have the same completions.

use super::network::{NONE, PointId};
use super::timeline::Timeline;
use super::windows::NEVER;
use crate::task::Time;
use std::hash::{DefaultHasher, Hash, Hasher};

impl Timeline<'_> {
    /// `horizon` is the time of the last timed effect, unless all have taken place.
    pub(super) fn fingerprint(&mut self, horizon: Option<Time>) -> [u64; 2] {
        let mut running = self.running.clone();
        running.sort_by_key(|step| step.action);
        let points = running.iter().flat_map(|step| [step.end, step.start]);
        let sources: Vec<PointId> = points.chain(self.tied).collect();
        let mut hasher = DefaultHasher::new();
        running.iter().for_each(|step| step.action.hash(&mut hasher));
        let mut is_bounded = horizon.is_some();
        let has_end_bounds = self.has_end_bounds();
        for (place, &source) in sources.iter().enumerate() {
            // Only a bound that is read at a step's end adds a constraint that leads to its start.
            if place % 2 == 1 && !has_end_bounds {
                continue;
            }
            let distances = self.network.distances_from(source);
            let slack = (0..).zip(&distances).filter_map(|(point, &distance)| {
                Some(self.network.latest(point)).filter(|&it| it != NEVER).zip(distance)
            });
            let latest = slack.map(|(latest, distance)| latest - distance).min();
            is_bounded |= latest.is_some();
            latest.hash(&mut hasher);
            self.hash_times(&sources, |point| distances[point as usize], &mut hasher);
        }
        if is_bounded {
            // Where nothing runs, all times after the last timed effect are alike: too late.
            let late = horizon.filter(|_| sources.is_empty()).map_or(NEVER, |it| it + Time::TICK);
            self.hash_times(
                &sources,
                |point| Some(self.network.time(point).min(late)),
                &mut hasher,
            );
        }
        self.network.work +=
            (1 + running.len()) * (20 + 4 * sources.len() + 3 * self.variables.len());
        let first = hasher.finish();
        first.hash(&mut hasher);
        [first, hasher.finish()]
    }

    fn hash_times(
        &self,
        sources: &[PointId],
        time: impl Fn(PointId) -> Option<Time>,
        hasher: &mut impl Hasher,
    ) {
        sources.iter().for_each(|&point| time(point).hash(hasher));
        // A step's own start is treated apart, so it matters which use is one.
        let source = |point| sources.iter().position(|&it| it == point);
        for (variable, uses) in self.variables.iter().enumerate() {
            if let Some(written) = (uses.writer != NONE).then(|| time(uses.writer)).flatten() {
                let is_fixed = self.network.is_fixed(uses.writer);
                let own = source(uses.writer).map(|it| (it, uses.is_shared));
                (variable, written, uses.write, is_fixed, own).hash(hasher);
            }
            let (mut reads, mut next) = (Vec::new(), uses.first_reader);
            while let Some(reader) = self.readers.get(next as usize) {
                reads.extend(time(reader.point).map(|at| (reader.how, source(reader.point), at)));
                next = reader.next;
            }
            reads.sort_unstable();
            for kind in reads.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
                (variable, kind.last()).hash(hasher);
            }
        }
        usize::MAX.hash(hasher);
    }
}
