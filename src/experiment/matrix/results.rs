//! The records of a matrix, by task and strategy.

use super::log::LatestRecords;
use super::record::Record;
use super::suite::SuiteRun;
use crate::experiment::report::figures::median;
use rustc_hash::FxHashMap;

pub(crate) struct Results<'a> {
    /// The name and the domain of each.
    pub(super) tasks: Vec<(&'a str, &'a str)>,
    pub(super) strategies: Vec<&'a str>,
    /// Runs that were asked for and have no record.
    pub missing: usize,
    repeats: FxHashMap<(&'a str, &'a str), Vec<&'a Record>>,
}

/// The repeats of one task with one strategy.
#[derive(Clone, Copy)]
pub(super) struct Repeats<'a>(pub &'a [&'a Record]);

impl<'a> Results<'a> {
    /// The records of exactly these runs, in their order.
    pub fn of_runs(runs: &[SuiteRun<'a>], history: &'a LatestRecords) -> Self {
        let tasks = runs.iter().map(|run| (&*run.task.name, &*run.task.domain));
        let strategies = runs.iter().map(|run| &*run.strategy.name);
        let records: Vec<&Record> = runs.iter().filter_map(|run| history.find(run)).collect();
        Self { missing: runs.len() - records.len(), ..Self::new(tasks, strategies, &records) }
    }

    /// The latest record for each task, strategy and repeat, in the order of their names.
    pub fn of_history(history: &'a LatestRecords) -> Self {
        let key = |record: &'a Record| (&record.task, &record.strategy, record.repeat);
        let mut records: Vec<&Record> = history.records().collect();
        records
            .sort_by_key(|record| (key(record), std::cmp::Reverse(&record.finished), &record.id));
        records.dedup_by_key(|record| key(record));
        let tasks = records.iter().map(|record| (&*record.task, &*record.domain));
        let mut results =
            Self::new(tasks, records.iter().map(|record| &*record.strategy), &records);
        results.strategies.sort_unstable();
        results
    }

    fn new(
        tasks: impl Iterator<Item = (&'a str, &'a str)>,
        strategies: impl Iterator<Item = &'a str>,
        records: &[&'a Record],
    ) -> Self {
        let mut repeats: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for &record in records {
            repeats.entry((&*record.task, &*record.strategy)).or_default().push(record);
        }
        Self { tasks: distinct(tasks), strategies: distinct(strategies), missing: 0, repeats }
    }

    pub(super) fn repeats(&self, task: &'a str, strategy: &'a str) -> Repeats<'_> {
        Repeats(self.repeats.get(&(task, strategy)).map_or(&[], Vec::as_slice))
    }

    /// Each task and strategy that has a record, with its repeats.
    pub(super) fn cells(&self) -> impl Iterator<Item = (&'a str, &'a str, Repeats<'_>)> {
        let row =
            move |task| self.strategies.iter().map(move |&s| (task, s, self.repeats(task, s)));
        self.tasks_in(None).flat_map(row).filter(|(_, _, repeats)| !repeats.0.is_empty())
    }

    pub(super) fn domains(&self) -> Vec<&'a str> {
        distinct(self.tasks.iter().map(|&(_, domain)| domain))
    }

    /// The names of the tasks of one domain, or of all.
    pub(super) fn tasks_in(&self, domain: Option<&str>) -> impl Iterator<Item = &'a str> {
        let tasks = self.tasks.iter().filter(move |it| domain.is_none_or(|domain| it.1 == domain));
        tasks.map(|&(task, _)| task)
    }

    /// The names of the tasks that a strategy solved.
    pub(super) fn solved(&self, strategy: &'a str) -> impl Iterator<Item = &'a str> {
        self.tasks_in(None).filter(move |task| self.repeats(task, strategy).is_solved())
    }

    pub(super) fn records_of(&self, task: &'a str) -> impl Iterator<Item = &Record> {
        self.strategies.iter().flat_map(move |it| self.repeats(task, it).0.iter().copied())
    }

    /// By task, then strategy, then repeat.
    pub fn records(&self) -> impl Iterator<Item = &Record> {
        self.tasks_in(None).flat_map(|task| self.records_of(task))
    }
}

impl Repeats<'_> {
    /// More than half of the repeats found a plan.
    pub fn is_solved(self) -> bool {
        2 * self.0.iter().filter(|record| record.is_solved()).count() > self.0.len()
    }

    /// Over the repeats that went the way of the whole.
    pub fn median(self, measure: impl Fn(&Record) -> Option<f64>) -> Option<f64> {
        let solved = self.is_solved();
        median(self.0.iter().filter(|it| it.is_solved() == solved).filter_map(|it| measure(it)))
    }

    /// The median, if the task counts as solved.
    pub fn of_solved(self, measure: impl Fn(&Record) -> Option<f64>) -> Option<f64> {
        self.median(measure).filter(|_| self.is_solved())
    }

    /// The least and the greatest, over the repeats that found a plan.
    pub fn range(self, measure: impl Fn(&Record) -> Option<f64>) -> Option<[f64; 2]> {
        let values = self.0.iter().filter(|it| it.is_solved()).filter_map(|it| measure(it));
        values.map(|value| [value; 2]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
    }

    /// Such as `solved`, or `2 solved, 1 time-limit`.
    pub fn status(self) -> String {
        match &distinct(self.0.iter().map(|record| &*record.status))[..] {
            [] => "not run".to_owned(),
            [status] => (*status).to_owned(),
            statuses => {
                let count = |status| self.0.iter().filter(|record| record.status == status).count();
                let counts: Vec<_> =
                    statuses.iter().map(|&it| format!("{} {it}", count(it))).collect();
                counts.join(", ")
            }
        }
    }
}

/// Keeps the first of each.
pub(super) fn distinct<T: Copy + Eq + std::hash::Hash>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut seen = rustc_hash::FxHashSet::default();
    items.filter(|&item| seen.insert(item)).collect()
}
