//! The outcome of `solve` and `deorder`, in each format.

use super::exit::{self, CommandError, Exit};
use super::found::Milestone;
use super::long::LongJson;
use super::validate::{self, Verdict};
use super::{output, stream};
use crate::engine::Stats;
use crate::limits::{Budget, Cancel, Stop, peak_resident_bytes};
use crate::planner::{Diagnosis, Outcome};
use crate::search::long::Shard;
use crate::solution::{
    FORMAT_VERSION, Invalid, JsonPlan, Lanes, Picture, PictureForm, Plan, serialize_cost,
};
use indicatif::{HumanBytes, HumanCount};
use serde::{Serialize, Serializer};
use std::fmt::Display;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

/// How long past the time limit a plan that has been found may take to lay out.
const TIME_TO_DRAW: Duration = Duration::from_millis(500);

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Format {
    #[default]
    Text,
    Json,
    Dot,
    Svg,
    Html,
    /// What POPF prints, for PlanSys2 and ROSPlan
    Popf,
}

#[derive(clap::Args, Clone, Copy)]
#[command(next_help_heading = "Output")]
pub(super) struct FormatArgs {
    /// How to print the result
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    format: Format,

    /// Say what each step provides and to whom, why each ordering or constraint is there, and which
    /// steps are critical
    #[arg(long)]
    explain: bool,

    /// How svg and html show the plan [default: cards up to 50 steps, if there is no time]
    #[arg(long, value_enum, ignore_case = true)]
    layout: Option<PictureForm>,
}

impl FormatArgs {
    pub fn shows_lanes(self) -> bool {
        !matches!(self.format, Format::Json | Format::Popf)
    }

    /// A sentence for each option that the format has no use for.
    pub fn warnings(self, has_lanes: bool) -> impl Iterator<Item = &'static str> {
        use Format::{Dot, Html, Popf, Svg};
        let idle = [
            (
                self.explain && matches!(self.format, Dot | Svg | Popf),
                "--explain has no effect here: only text, json and html have room for it",
            ),
            (
                self.layout.is_some() && !matches!(self.format, Svg | Html),
                "--layout has no effect here: it is for svg and html",
            ),
            (
                has_lanes && !self.shows_lanes(),
                "--lanes has no effect here: it is for text, dot, svg and html",
            ),
        ];
        idle.into_iter().filter_map(|(is_idle, warning)| is_idle.then_some(warning))
    }

    /// The same for a plan that needs rows.
    pub fn warning_without_cards(self) -> Option<&'static str> {
        (self.layout == Some(PictureForm::Cards)
            && matches!(self.format, Format::Svg | Format::Html))
        .then_some("--layout cards has no effect here: cards have no place for times or lanes")
    }

    /// What `validate` says of a plan that was given. It goes to standard error if standard output
    /// is meant for a picture.
    pub fn print_invalid(self, plan: &Plan, invalid: Invalid) -> Result<Exit, CommandError> {
        #[derive(Serialize)]
        struct InvalidJson<'a> {
            #[serde(flatten)]
            verdict: Verdict<'a>,
            status: &'a str,
            plan: (),
        }
        let verdict = Err(invalid);
        match self.format {
            Format::Text => output::print(validate::text(plan, &verdict))?,
            Format::Json => {
                let verdict = Verdict::new(plan, &verdict);
                output::print_json(&InvalidJson { verdict, status: "invalid-plan", plan: () })?;
            }
            _ => stream::note(validate::text(plan, &verdict).trim_end()),
        }
        Ok(Exit::InvalidPlan)
    }
}

#[derive(Clone)]
pub(super) struct Report {
    pub style: FormatArgs,
    /// Set once the task is read, if any were asked for.
    pub lanes: Arc<OnceLock<Lanes>>,
    pub shard: Option<Shard>,
    pub started: Instant,
}

#[derive(Serialize)]
struct ResultJson<'a> {
    format_version: u64,
    status: String,
    reason: Option<&'a str>,
    diagnosis: Option<&'a Diagnosis>,
    found_by: Option<String>,
    optimal: bool,
    #[serde(serialize_with = "serialize_cost")]
    bound: Option<f64>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    improvements: &'a [Milestone],
    #[serde(flatten)]
    long: LongJson,
    plan: Option<JsonPlan<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    explanation: Option<Explanation<'a>>,
    stats: Stats,
}

/// A string that is written as it is made.
struct Explanation<'a>(&'a Plan);

impl Serialize for Explanation<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.collect_str(&self.0.explanation())
    }
}

impl Report {
    pub fn print(&self, problem: Option<&str>, outcome: Outcome) -> Result<Exit, CommandError> {
        self.print_within(problem, outcome, &[], &Budget::default())
    }

    /// If a limit leaves no room to draw the plan, that is the result, and the plan goes to
    /// standard error as text.
    pub fn print_within(
        &self,
        problem: Option<&str>,
        mut outcome: Outcome,
        history: &[Milestone],
        budget: &Budget,
    ) -> Result<Exit, CommandError> {
        if let (status, Some(reason)) = exit::as_the_system_has_it(outcome.status) {
            (outcome.status, outcome.reason) = (status, Some(reason.to_owned()));
        }
        outcome.stats.total_seconds = self.started.elapsed().as_secs_f64();
        if outcome.stats.peak_memory_bytes == 0 {
            outcome.stats.peak_memory_bytes = peak_resident_bytes();
        }
        let mut budget = budget.clone();
        budget.deadline = budget.deadline.and_then(|deadline| deadline.checked_add(TIME_TO_DRAW));
        budget.cancel = Cancel::default();
        let written = self.write(problem, &outcome, history, &budget);
        if let Some(plan) = outcome.plan.as_ref().filter(|_| !matches!(written, Ok(Ok(())))) {
            stream::note(format_args!("The plan that was found:\n{plan}"));
        }
        match written {
            Ok(written) => written.map(|()| outcome.status.into()),
            Err(stop) => {
                let reason = Some("a plan was found, but not drawn".to_owned());
                self.print(
                    problem,
                    Outcome { reason, stats: outcome.stats, ..Outcome::of(stop.into()) },
                )
            }
        }
    }

    fn write(
        &self,
        problem: Option<&str>,
        outcome: &Outcome,
        history: &[Milestone],
        budget: &Budget,
    ) -> Result<Result<(), CommandError>, Stop> {
        let plan = outcome.plan.as_ref();
        let explained = plan.filter(|_| self.style.explain);
        let picture = Picture {
            title: headline(problem, outcome),
            notes: figures(outcome),
            plan,
            form: self.style.layout,
            lanes: self.lanes.get(),
        };
        // A picture has no room for it.
        if !matches!(self.style.format, Format::Text | Format::Json) {
            let texts = outcome.diagnosis.iter().map(Diagnosis::to_string);
            texts.filter(|text| !text.is_empty()).for_each(|text| stream::note(text.trim_end()));
        }
        let print = |text: &dyn Display| output::stream(|out| write!(out, "{text}"));
        Ok(match self.style.format {
            Format::Text => output::stream(|out| {
                writeln!(out, "{}\n", picture.title)?;
                if let Some(plan) = plan.filter(|plan| !plan.steps().is_empty()) {
                    writeln!(out, "{}", plan.text(picture.lanes))?;
                }
                outcome.diagnosis.iter().try_for_each(|it| write!(out, "{it}"))?;
                if let Some(plan) = explained {
                    writeln!(out, "{}", plan.explanation())?;
                }
                writeln!(out, "{}", picture.notes.join("\n"))
            }),
            Format::Json => output::print_json(&ResultJson {
                format_version: plan.map_or(FORMAT_VERSION, Plan::format_version),
                status: outcome.status.to_string(),
                reason: outcome.reason.as_deref(),
                diagnosis: outcome.diagnosis.as_ref(),
                found_by: outcome.found_by.map(|it| it.to_string()),
                optimal: outcome.optimal,
                bound: outcome.bound,
                improvements: history,
                long: LongJson::new(self.shard, &outcome.long),
                plan: plan.map(JsonPlan::from),
                explanation: explained.map(Explanation),
                stats: outcome.stats,
            }),
            Format::Dot => print(&picture.plain().dot()),
            Format::Svg => print(&picture.plain().lay_out(budget)?.svg()),
            Format::Html => print(&picture.lay_out(budget)?.html()),
            Format::Popf => match plan {
                Some(plan) => print(&plan.popf(outcome.stats.total_seconds)),
                // The reason could have the words that these parsers look for.
                None => {
                    stream::note(&picture.title);
                    print(&format_args!("; No plan: {}\n", outcome.status))
                }
            },
        })
    }
}

pub(crate) fn headline(problem: Option<&str>, outcome: &Outcome) -> String {
    let subject = problem.map(|name| format!(" for {name}")).unwrap_or_default();
    match &outcome.plan {
        Some(plan) => {
            let (size, each) = (
                plan.size(plan.cost()),
                if plan.schedule().is_some() { "schedule" } else { "order" },
            );
            format!("Plan{subject}: {size}, checked in every {each}")
        }
        None => {
            let reason = outcome.reason.as_ref().map(|it| format!(" ({it})")).unwrap_or_default();
            format!("No plan{subject}: {}{reason}", outcome.status)
        }
    }
}

fn figures(Outcome { plan, stats, optimal, bound, long, .. }: &Outcome) -> Vec<String> {
    let (time, memory) = (seconds(stats.total_seconds), HumanBytes(stats.peak_memory_bytes));
    // No search has made this plan: it was given, and deordered.
    if let Some(plan) = plan.as_ref().filter(|_| stats.generated == 0) {
        let flex = format!("Flex: {:.3} of the pairs of steps are unordered", plan.flex());
        return vec![flex, format!("Time: {time}. Peak memory: {memory}")];
    }
    let mut plans = format!(
        "Plans: {} generated, {} explored",
        HumanCount(stats.generated),
        HumanCount(stats.explored)
    );
    if stats.costed > 0 {
        plans += &format!(", {} built only to cost a flaw", HumanCount(stats.costed));
    }
    let linear = (stats.iterations > 0 || stats.switched_at.is_some()).then(|| {
        let switch = stats.switched_at.map(|plans| format!(" from plan {}", HumanCount(plans)));
        format!(
            "Linear space{}: iterations {}, generated again {}, greatest depth {}",
            switch.unwrap_or_default(),
            HumanCount(stats.iterations),
            HumanCount(stats.regenerated),
            HumanCount(stats.max_depth.into()),
        )
    });
    let searching = seconds(stats.search_seconds);
    let spent = format!("Time: {searching} searching, {time} in all. Peak memory: {memory}");
    let quality = match (optimal, bound) {
        (true, Some(_)) => Some("Optimal: no plan is better".to_owned()),
        (true, None) => Some("Optimal: no plan has fewer steps, and the task has no metric".into()),
        (false, _) => bound.map(|bound| format!("Bound: no plan is better than cost {bound}")),
    };
    let resumed = long.resumed.map(|earlier| {
        let (plans, time) = (HumanCount(earlier.generated), seconds(earlier.seconds));
        format!("Resumed from a checkpoint, after {plans} of those plans and {time}")
    });
    [quality, Some(plans), resumed, linear, Some(spent)].into_iter().flatten().collect()
}

fn seconds(seconds: f64) -> String {
    if seconds < 1.0 { format!("{:.2} ms", seconds * 1e3) } else { format!("{seconds:.2} s") }
}
