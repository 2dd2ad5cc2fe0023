//! Runs the paper's planner alone, and says what its answer means for a shard.

use super::applicability::MOST_TEAM_THREADS;
use super::{Error, LongFacts, Options, Outcome, Status};
use crate::engine::{Answer, Limit, NoSearch};
use crate::lifted::{Lifted, LiftedEnd, TreeTracer};
use crate::limits::Budget;
use crate::search::long::{Checkpoint, CheckpointError, Subject};
use crate::task::Task;

pub(super) fn solve(
    task: &Task,
    options: &Options,
    budget: &Budget,
    conclude: impl FnOnce(Result<Answer, Limit>) -> Result<Outcome, Error>,
) -> Result<Outcome, Error> {
    let mut long = LongFacts::default();
    let end = match search(task, options, budget, &mut long) {
        Ok(end) => end,
        Err(CheckpointError::Stopped(stop)) => return Ok(Outcome::of(stop.into())),
        Err(CheckpointError::Refused(why)) => return Err(Error::BadCheckpoint(why)),
        Err(CheckpointError::Unwritable(why)) => return Err(Error::Unwritable(why)),
    };
    let mut outcome = conclude(end.answer)?;
    if end.is_cramped {
        let reason =
            "the checkpoint holds more plans than this memory limit does, and is left as it is";
        outcome.reason = Some(reason.to_owned());
    }
    if let Some(shard) = options.shard.filter(|_| outcome.status == Status::Unsolvable) {
        let proof = outcome.reason.take().unwrap_or_default();
        outcome.reason = Some(format!("shard {shard} holds no plan: {proof}"));
        (outcome.status, long.is_exhausted) = (Status::Incomplete, true);
    }
    (long.top_digest, long.fewer_threads) = (end.top_digest, end.fewer_threads);
    Ok(Outcome { stats: end.stats, long, ..outcome })
}

fn search(
    task: &Task,
    options: &Options,
    budget: &Budget,
    long: &mut LongFacts,
) -> Result<LiftedEnd, CheckpointError> {
    // A thread that finds a plan stops the others, and not the check of that plan.
    let budget = &budget.for_team();
    let settings = match options.checkpoint {
        Some(_) => options.lifted(&budget.with_patience()),
        None => options.lifted(budget),
    };
    let mut checkpoint = None;
    if options.shard.is_some() || options.checkpoint.is_some() {
        let mut subject = Subject {
            zpop: env!("CARGO_PKG_VERSION").to_owned(),
            problem: task.problem_name().to_owned(),
            task: task.digest(budget).map_err(CheckpointError::Stopped)?,
            strategy: settings.tree_options(),
        };
        // Shards may each have a search of their own, but a checkpoint is of one.
        long.subject = options.shard.map(|_| subject.clone());
        subject.strategy += &format!(" --search {}", options.search);
        subject.strategy.extend(options.shard.map(|shard| format!(" --shard {shard}")));
        let open = |settings| Checkpoint::open(settings, subject, budget);
        checkpoint = options.checkpoint.as_ref().map(open).transpose()?;
        long.resumed = checkpoint.as_ref().and_then(Checkpoint::earlier);
    }
    let lifted: Result<_, NoSearch> = Lifted::new(task, settings);
    match (lifted, &options.trace) {
        (Ok(lifted), prose) if let Some(sink) = &options.tree_trace => {
            let mut tracer = TreeTracer::new(sink, prose.as_ref().map(|it| it.observer()));
            Ok(lifted.follow(&mut tracer).into())
        }
        (Ok(lifted), Some(trace)) => Ok(lifted.search(&mut trace.observer()).into()),
        (Ok(lifted), None) => {
            let threads = options.threads.clamp(1, MOST_TEAM_THREADS);
            lifted.search_long(threads, checkpoint.as_mut(), budget)
        }
        (Err(why), _) => LiftedEnd::without_search(why, checkpoint.as_mut()),
    }
}
