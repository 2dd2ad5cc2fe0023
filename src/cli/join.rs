//! `zpop join`: what the results of a search's shards say together.

use super::exit::{CommandError, Exit};
use super::input::{at_most_one_stdin, settle, source};
use super::invocation::{Invocation, OutputArgs};
use super::limits::Limits;
use super::long::ShardJson;
use super::stream;
use crate::engine::{FoundBy, Stats};
use crate::experiment::report::printable;
use crate::planner::{Outcome, Status};
use crate::solution::{FORMAT_VERSION, Plan};
use crate::syntax::Source;
use clap::ValueHint;
use serde::Deserialize;
use serde_json::value::RawValue;
use std::collections::BTreeMap;
use std::fmt::Display;
use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::time::Instant;

const EXAMPLES: &str = "\
Example:
  parallel 'zpop solve task.pddl --shard {}/8 --format json > shard-{}.json' ::: $(seq 8)
  zpop join shard-*.json

Exit codes: 0 a shard has a plan, 11 all shards together prove that there is none, 12 some are
missing or unfinished, 33 a file is no result of a shard, or is of another search";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct JoinArgs {
    /// What `zpop solve --shard I/N --format json` has printed; a file may hold several results,
    /// and `-` is standard input
    #[arg(value_name = "RESULT", required = true, value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,

    #[command(flatten)]
    limits: Limits,

    #[command(flatten)]
    output: OutputArgs,
}

#[derive(Deserialize)]
struct ShardResultJson {
    format_version: u64,
    status: String,
    exhausted: Option<bool>,
    shard: Option<ShardJson>,
    plan: Option<PlanCost>,
    stats: ShardStats,
}

/// Without the task, the shard's word is all that there is to go by.
#[derive(Deserialize)]
struct PlanCost {
    cost: Option<f64>,
}

#[derive(Deserialize)]
struct ShardStats {
    generated: u64,
    explored: u64,
    costed: u64,
    regenerated: u64,
    iterations: u64,
    max_depth: u32,
    search_seconds: f64,
}

struct ShardResult {
    file: String,
    shard: ShardJson,
    status: String,
    is_exhausted: bool,
    plan: Option<Plan>,
    stats: ShardStats,
}

pub(super) fn run(args: &JoinArgs, started: Instant) -> Result<Exit, CommandError> {
    at_most_one_stdin(&args.files)?;
    let invocation = Invocation::start(&args.output, &args.limits, &args.files, None, started)?;
    let mut results = Vec::new();
    for file in &args.files {
        let source = settle(source(file, &invocation.budget))?;
        results.extend(read(&source.unwrap_or_else(|stop| invocation.give_up(stop)))?);
    }
    check_agreement(&results)?;
    let subject = results.iter().find_map(|result| result.shard.subject.as_ref());
    let problem = subject.map_or("the shards".to_owned(), |it| printable(&it.problem).to_string());
    invocation.finish(&problem, verdict(results))
}

fn bad(file: &str, fault: impl Display) -> CommandError {
    CommandError::new(Exit::BadInput, printable(&format!("{file} {fault}")))
}

fn read(source: &Source) -> Result<Vec<ShardResult>, CommandError> {
    let (file, text) = (source.name(), source.text().trim());
    if text.is_empty() {
        // That is what the shell leaves of a shard that is still running, or was killed.
        stream::warn(printable(&format!("{file} is empty")));
    } else if !text.starts_with('{') {
        return Err(bad(file, "is not JSON; a shard must be run with --format json"));
    }
    let values = serde_json::Deserializer::from_str(text).into_iter::<&RawValue>();
    let one = |value: serde_json::Result<&RawValue>| {
        let text = value.map_err(|error| bad(file, format!("is damaged: {error}")))?.get();
        let json: ShardResultJson = serde_json::from_str(text)
            .map_err(|error| bad(file, format!("is no result of `zpop solve`: {error}")))?;
        let ShardResultJson { format_version, status, exhausted, shard, plan, stats } = json;
        if format_version != FORMAT_VERSION {
            return Err(bad(file, format!("has format {format_version}, which no shard writes")));
        }
        let (shard, is_exhausted) =
            shard.zip(exhausted).ok_or_else(|| bad(file, "is of a run without --shard"))?;
        let has_answer = is_exhausted || status == "solved";
        if !(1..=shard.shard.of).contains(&shard.shard.index)
            || is_exhausted && status != "incomplete"
            || has_answer && shard.subject.is_none()
        {
            return Err(bad(file, "is damaged: no shard gives such a result"));
        }
        let cost = plan.and_then(|it| it.cost);
        let plan = (status == "solved").then(|| Plan::parse(&Source::new(file, text)));
        let plan = plan.transpose()?.map(|plan| plan.with_cost(cost));
        Ok(ShardResult { file: file.to_owned(), shard, status, is_exhausted, plan, stats })
    };
    let is_whole = |value: &serde_json::Result<&RawValue>| {
        let is_cut_short = value.as_ref().is_err_and(serde_json::Error::is_eof);
        if is_cut_short {
            stream::warn(printable(&format!(
                "{file} ends in the middle of a result, which does not count"
            )));
        }
        !is_cut_short
    };
    values.take_while(is_whole).map(one).collect()
}

/// Fails unless all are parts of one tree, cut in one way.
fn check_agreement(results: &[ShardResult]) -> Result<(), CommandError> {
    agree(
        results,
        |it| Some(&it.shard.of),
        |of, first| (of != first).then(|| format!("is one of {of} shards, and not of {first}")),
    )?;
    agree(
        results,
        |it| Some(&it.subject.as_ref()?.zpop),
        |own, first| (own != first).then(|| format!("is from zpop {own}, and not {first}")),
    )?;
    agree(results, |it| it.subject.as_ref(), |subject, first| subject.mismatch(first))?;
    agree(
        results,
        |it| it.top.as_ref(),
        |top, first| {
            (top != first)
                .then(|| "is from a build of zpop that cuts the tree in another way".into())
        },
    )
}

/// Compares each result that has a field with the first that has it.
fn agree<T>(
    results: &[ShardResult],
    field: impl Fn(&ShardJson) -> Option<&T>,
    mismatch: impl Fn(&T, &T) -> Option<String>,
) -> Result<(), CommandError> {
    let mut known = results.iter().filter_map(|it| Some((&it.file, field(&it.shard)?)));
    let Some((first_file, first)) = known.next() else { return Ok(()) };
    known.try_for_each(|(file, value)| match mismatch(value, first) {
        Some(how) => Err(bad(file, format!("does not belong with {first_file}: it {how}"))),
        None => Ok(()),
    })
}

/// Of several results of one shard, the one that has come furthest counts.
fn furthest_of_each(results: Vec<ShardResult>) -> BTreeMap<usize, ShardResult> {
    let mut by_shard = BTreeMap::<usize, Vec<ShardResult>>::new();
    for result in results {
        by_shard.entry(result.shard.shard.index).or_default().push(result);
    }
    let furthest = |(index, repeats): (usize, Vec<ShardResult>)| {
        if repeats.len() > 1 {
            let files = repeats.iter().map(|it| it.file.as_str()).collect::<Vec<_>>().join(", ");
            stream::warn(printable(&format!(
                "shard {index} is repeated, and counts once: {files}"
            )));
        }
        let how_far = |it: &ShardResult| (it.plan.is_some(), it.is_exhausted, it.stats.generated);
        Some((index, repeats.into_iter().max_by_key(how_far)?))
    };
    by_shard.into_iter().filter_map(furthest).collect()
}

fn verdict(results: Vec<ShardResult>) -> Outcome {
    let Some(of) = results.first().map(|result| result.shard.shard.of) else {
        let reason = Some("every shard is missing".to_owned());
        return Outcome { reason, ..Outcome::of(Status::Incomplete) };
    };
    let shards = furthest_of_each(results);
    let stats = shards.values().fold(Stats::default(), |sum, it| it.stats.added_to(sum));
    let lacking = lacking(&shards, of);
    let plans = shards.into_values().filter_map(|result| result.plan);
    let value = |plan: &Plan| (plan.cost(), plan.steps().len());
    let outcome = match plans.reduce(|best, it| if value(&it) < value(&best) { it } else { best }) {
        Some(plan) => Outcome {
            plan: Some(plan),
            found_by: Some(FoundBy::Lifted),
            ..Outcome::of(Status::Solved)
        },
        None if lacking.is_empty() => {
            let reason = Some(format!("{of} of {of} shards hold no plan"));
            Outcome { reason, ..Outcome::of(Status::Unsolvable) }
        }
        None => Outcome { reason: Some(lacking.join("; ")), ..Outcome::of(Status::Incomplete) },
    };
    Outcome { stats, ..outcome }
}

/// Which shards stand between these and a proof, and why, in the form that `sbatch --array` takes.
fn lacking(shards: &BTreeMap<usize, ShardResult>, of: usize) -> Vec<String> {
    let mut by_cause = BTreeMap::<String, Vec<RangeInclusive<usize>>>::new();
    let mut note = |cause: &str, range: RangeInclusive<usize>| {
        let ranges = by_cause.entry(cause.to_owned()).or_default();
        match ranges.last_mut().filter(|last| last.end() + 1 == *range.start()) {
            Some(last) => *last = *last.start()..=*range.end(),
            None => ranges.push(range),
        }
    };
    let mut last = 0;
    for (&index, result) in shards {
        if last + 1 < index {
            note("missing", last + 1..=index - 1);
        }
        match result.status.as_str() {
            _ if result.is_exhausted => {}
            "incomplete" => note("ended without a proof", index..=index),
            status => note(&format!("unfinished, {}", printable(status)), index..=index),
        }
        last = index;
    }
    if last < of {
        note("missing", last + 1..=of);
    }
    let text = |range: &RangeInclusive<usize>| match range.clone().into_inner() {
        (first, last) if first == last => first.to_string(),
        (first, last) => format!("{first}-{last}"),
    };
    let sentence = |(cause, ranges): (String, Vec<_>)| {
        format!("{cause}: {} of {of}", ranges.iter().map(text).collect::<Vec<_>>().join(","))
    };
    by_cause.into_iter().map(sentence).collect()
}

impl ShardStats {
    fn added_to(&self, sum: Stats) -> Stats {
        Stats {
            generated: sum.generated.saturating_add(self.generated),
            explored: sum.explored.saturating_add(self.explored),
            costed: sum.costed.saturating_add(self.costed),
            regenerated: sum.regenerated.saturating_add(self.regenerated),
            iterations: sum.iterations.max(self.iterations),
            max_depth: sum.max_depth.max(self.max_depth),
            search_seconds: sum.search_seconds + self.search_seconds,
            ..sum
        }
    }
}
