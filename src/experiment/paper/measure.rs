//! zpop's figures for the paper's settings.

use super::order::types_last;
use super::published::{PlanCounts, Row, Setting};
use crate::engine::Stats;
use crate::experiment::generate;
use crate::experiment::report::figures::mean;
use crate::lifted::analyze_within;
use crate::lifted::strategy::FlawStrategy;
use crate::limits::machine::REFUSED_MEMORY;
use crate::limits::{Budget, Stop};
use crate::planner::{Error, Options, Preset, Status, solve};
use crate::syntax::examples::Example;
use crate::syntax::{ReadError, Reader, Source};
use crate::task::Task;
use rustc_hash::FxHashMap;

/// No search gives up before this many plans.
pub(super) const LEAST_LIMIT: u64 = 200_000;
/// Tables VII and VIII average this many problems.
const ART_PROBLEMS: u64 = 100;

/// The result of a search, or the mean of several.
#[derive(Clone, Copy)]
pub(super) struct Measured {
    pub status: Status,
    pub plans: PlanCounts,
    pub costed: u64,
    pub seconds: f64,
}

/// Our figures for one of the paper's rows.
#[derive(Clone, Copy)]
pub(super) struct Comparison {
    pub as_written: Measured,
    pub types_last: Option<Measured>,
}

/// Runs searches in this process, one at a time, and each setting only once.
pub(crate) struct Measurements {
    /// Stands in for every limit on plans.
    max_plans: Option<u64>,
    known: FxHashMap<(Setting, u64), Comparison>,
}

impl Measurements {
    pub fn new(max_plans: Option<u64>) -> Self {
        Self { max_plans, known: FxHashMap::default() }
    }

    /// Goes as far as the paper did before it gave up, or twice as far as it needed to.
    pub(super) fn measure(&mut self, row: &Row) -> Result<Comparison, Error> {
        let margin = if row.plans.explored.is_some() { 2 } else { 1 };
        let limit = LEAST_LIMIT.max(margin * row.plans.generated);
        if let Some(&known) = self.known.get(&(row.setting, limit)) {
            return Ok(known);
        }
        let tasks = tasks(row.setting.problem)?;
        let search = |tasks: &[Task]| self.search(tasks, row.setting, limit);
        let comparison = Comparison {
            as_written: search(&tasks)?,
            types_last: types_last(&tasks[0]).map(|task| search(&[task])).transpose()?,
        };
        self.known.insert((row.setting, limit), comparison);
        Ok(comparison)
    }

    pub(super) fn search(
        &self,
        tasks: &[Task],
        setting: Setting,
        limit: u64,
    ) -> Result<Measured, Error> {
        let limit = self.max_plans.unwrap_or(limit);
        let options = Options {
            preset: Preset::Paper,
            flaws: Some(setting.flaws.parse().expect("a strategy of the paper")),
            rank: Some(setting.rank.parse().expect("a rank of the paper")),
            domains: Some(setting.domains),
            // Short of memory, a bounded search would go on, and its counts would depend on the machine.
            search: crate::search::Search::BestFirst,
            max_plans: Some(limit),
            ..Options::default()
        };
        let solve_all = |options: &Options| {
            tasks.iter().map(|task| solve(task, options)).collect::<Result<Vec<_>, _>>()
        };
        let mut outcomes = solve_all(&options)?;
        // The paper builds every child that it counts. The same search that way gives its figure.
        if options.flaws.as_ref().is_some_and(FlawStrategy::takes_costs) {
            let built = solve_all(&Options { builds_children: true, ..options })?;
            for (outcome, built) in outcomes.iter_mut().zip(built) {
                outcome.stats.costed = built.stats.costed;
            }
        }
        let average =
            |of: fn(&Stats) -> f64| mean(outcomes.iter().map(|it| of(&it.stats))).unwrap_or(0.0);
        let mut statuses = outcomes.iter().map(|outcome| outcome.status);
        let status = statuses.find(|&status| status != Status::Solved).unwrap_or(Status::Solved);
        let generated = average(|stats| stats.generated as f64).round() as u64;
        let explored = average(|stats| stats.explored as f64).round() as u64;
        Ok(Measured {
            status,
            plans: match status {
                Status::Solved => PlanCounts { generated, explored: Some(explored) },
                _ => PlanCounts { generated: generated.min(limit), explored: None },
            },
            costed: average(|stats| stats.costed as f64).round() as u64,
            seconds: average(|stats| stats.search_seconds),
        })
    }
}

/// The tasks behind a row: one bundled problem, or many shuffles of ART.
pub(super) fn tasks(problem: &str) -> Result<Vec<Task>, Error> {
    let read = |sources: [Source; 2]| match Reader::new().read_within(&sources, &Budget::default())
    {
        Ok((task, _)) => Ok(task),
        Err(ReadError::Stop(stop)) => Err(out_of_memory(stop)),
        Err(ReadError::Input(mistake)) => panic!("our own problems are sound: {mistake}"),
    };
    let art = |est, clob| {
        let generated = (0..ART_PROBLEMS).map(|seed| generate::art(est, clob, 10, seed));
        generated
            .map(|it| read([it.domain, it.problem].map(|text| Source::new("art", text))))
            .collect()
    };
    match problem {
        "art-3-6" => art(3, 6),
        "art-6-3" => art(6, 3),
        _ => {
            let example = Example::named(problem).expect("the paper's problems are bundled");
            Ok(vec![read(example.sources())?])
        }
    }
}

pub(super) fn domain_ratio(problem: &str) -> Result<Option<f64>, Error> {
    let analysis = analyze_within(&tasks(problem)?[0], &Budget::default());
    Ok(analysis.map_err(out_of_memory)?.domain_ratio())
}

/// With no limit set, only the system can stop the work.
fn out_of_memory(_: Stop) -> Error {
    Error::MemoryLimitTooSmall(REFUSED_MEMORY.to_owned())
}
