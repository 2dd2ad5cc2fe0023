//! `zpop profile`.

use super::exit::{CommandError, Exit};
use super::guard::Guard;
use super::input::Input;
use super::limits::{Limits, duration};
use super::options::SearchArgs;
use super::output::{self, DataFormat};
use super::stream;
use crate::experiment::profile::{FlameGraph, ProfileSet, Unprofiled};
use crate::experiment::report::printable;
use crate::lifted::Lifted;
use crate::lifted::strategy::{FlawStrategy, ParseStrategyError};
use crate::planner::{Applicability, Options};
use crate::solution::FORMAT_VERSION;
use clap::ValueHint;
use serde::Serialize;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

const EXAMPLES: &str = "\
It is the lifted planner that is profiled, so the preset auto means paper here. Each search stops
after 200,000 plans unless --max-plans says otherwise.

Examples:
  zpop profile --example trains3 --flaws zlifo,lifo,lcfr --html profile.html
  zpop profile domain.pddl problem.pddl --domains off --flamegraph flame.svg";

const MAX_PLANS: u64 = 200_000;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct ProfileArgs {
    #[command(flatten)]
    input: Input,

    /// Flaw strategies to set side by side, with commas between them or by repeating the option
    #[arg(long, value_name = "STRATEGIES", value_parser = strategies)]
    flaws: Vec<Strategies>,

    /// How long to repeat each strategy's search
    #[arg(long, value_name = "TIME", value_parser = duration, default_value = "1s")]
    duration: Duration,

    /// Also write a flame graph, as SVG
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    flamegraph: Option<PathBuf>,

    /// Also write one page with the tables, an icicle of each search tree and the flame graph
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    html: Option<PathBuf>,

    /// How to print the profile
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    format: DataFormat,

    #[command(flatten)]
    search: SearchArgs,

    #[command(flatten)]
    limits: Limits,
}

#[derive(Clone)]
struct Strategies(Vec<FlawStrategy>);

/// A comma inside braces belongs to a notation.
fn strategies(text: &str) -> Result<Strategies, ParseStrategyError> {
    let mut inside = false;
    let parts = text.split(|c| {
        inside = (inside || c == '{') && c != '}';
        c == ',' && !inside
    });
    parts.map(str::parse).collect::<Result<_, _>>().map(Strategies)
}

#[derive(Serialize)]
struct ProfilesJson<'a> {
    format_version: u64,
    #[serde(flatten)]
    profiles: &'a ProfileSet,
}

pub(super) fn run(args: &ProfileArgs, started: Instant) -> Result<Exit, CommandError> {
    let files = [("--flamegraph", &args.flamegraph), ("--html", &args.html)];
    Guard::reading(&args.input.files)?.claim_all(&files)?;
    if let Some(cause) = FlameGraph::UNSUPPORTED {
        if args.flamegraph.is_some() {
            return Err(CommandError::new(Exit::Unsupported, format!("no flame graph: {cause}")));
        } else if args.html.is_some() {
            stream::warn(format_args!("the page will have no flame graph: {cause}"));
        }
    }
    let mut base = Options::from(args.search.clone());
    base.max_plans.get_or_insert(MAX_PLANS);
    let named = args.flaws.iter().flat_map(|list| &list.0);
    let mut all: Vec<_> =
        named.map(|flaws| Options { flaws: Some(flaws.clone()), ..base.clone() }).collect();
    if all.is_empty() {
        all.push(base);
    }
    warn_of_idle_options(&all);
    args.limits.keep(started, |budget| {
        let task = args.input.read(budget)??;
        crate::Error::unless_classical(&task)?;
        let task = task.without_axioms(budget).map_err(crate::Error::from)??;
        let prepare = |options: &Options| {
            Lifted::new(&task, options.lifted(budget)).map_err(Unprofiled::from)
        };
        let searches = all.iter().map(prepare).collect::<Result<Vec<_>, _>>()?;
        let profiles = ProfileSet::measure(&searches, args.duration)?;
        let domains = if searches[0].settings.uses_domains { "on" } else { "off" };
        let title = format!(
            "{}: rank {}, domains {domains}",
            printable(task.problem_name()),
            searches[0].settings.rank
        );
        match args.format {
            DataFormat::Text => output::print(format!("{title}\n\n{}", profiles.text()))?,
            DataFormat::Json => {
                output::print_json(&ProfilesJson {
                    format_version: FORMAT_VERSION,
                    profiles: &profiles,
                })?;
            }
        }
        // Sampling may reach a limit, which must not cost the rest of the page. A stream cannot
        // take the page twice.
        let is_replaceable = |it: &&Path| !it.starts_with("/dev") && (it.is_file() || !it.exists());
        if let Some(file) = args.html.as_deref().filter(is_replaceable) {
            output::write_file(file, profiles.page(&title, None))?;
        }
        if args.flamegraph.is_some() || args.html.is_some() {
            let graph = sample(&searches, args.duration)?;
            let page = |file| output::write_file(file, profiles.page(&title, graph.icicle()));
            let written = args.html.as_deref().map(page).transpose();
            args.flamegraph.iter().try_for_each(|file| write_flame_graph(file, &title, &graph))?;
            written?;
        }
        Ok(Exit::Success)
    })
}

/// An option has an effect if it has one on any of the searches.
fn warn_of_idle_options(searches: &[Options]) {
    let warnings = |options| Applicability::lifted_alone(options, "`zpop profile`").warnings();
    let each: Vec<_> = searches.iter().map(warnings).collect();
    each[0].iter().filter(|it| each.iter().all(|all| all.contains(it))).for_each(stream::warn);
}

fn sample(searches: &[Lifted], duration: Duration) -> Result<FlameGraph, CommandError> {
    let mut graph = FlameGraph::default();
    for lifted in searches.iter().filter(|_| FlameGraph::UNSUPPORTED.is_none()) {
        graph.add(lifted, duration)?.map_err(no_flame_graph)?;
    }
    Ok(graph)
}

fn write_flame_graph(file: &Path, title: &str, graph: &FlameGraph) -> Result<(), CommandError> {
    match graph.svg(title).map_err(no_flame_graph)? {
        svg if svg.is_empty() => {
            Err(no_flame_graph("no sample was taken; give a longer --duration"))
        }
        svg => output::write_file(file, svg),
    }
}

fn no_flame_graph(cause: impl std::fmt::Display) -> CommandError {
    CommandError::new(Exit::Critical, format!("no flame graph: {cause}"))
}

impl From<Unprofiled> for CommandError {
    fn from(unprofiled: Unprofiled) -> Self {
        match unprofiled {
            Unprofiled::Stopped(stop) => stop.into(),
            Unprofiled::NoSearch(reason) => {
                Self::new(Exit::Incomplete, format!("there is no search to profile: {reason}"))
            }
        }
    }
}
