//! A suite, and the runs that it asks for.

use super::outside::OutsidePlanner;
use super::task::SuiteTask;
use crate::syntax::{Diagnostic, DiagnosticKind, unknown_name};
use rustc_hash::FxHashSet;
use std::path::PathBuf;
use std::time::Duration;
use xxhash_rust::xxh3::xxh3_64;

pub(crate) struct Suite {
    pub title: String,
    /// About options that will have no effect.
    pub warnings: Vec<Diagnostic>,
    pub(super) tasks: Vec<SuiteTask>,
    pub(super) lists: Vec<PathBuf>,
    pub(super) strategies: Vec<Strategy>,
    pub(super) repeats: u32,
}

pub(super) struct Strategy {
    pub name: String,
    /// Options of `zpop solve`, the suite's limits among them.
    pub options: Vec<String>,
    pub demands: Demands,
    /// Another planner than zpop. The options are then just the limits that it is held to.
    pub outside: Option<OutsidePlanner>,
}

/// What a strategy's options promise each of its runs.
#[derive(Clone, Copy)]
pub(crate) struct Demands {
    pub time: Duration,
    pub memory_bytes: u64,
    /// Whether they run the paper's planner alone, which is what a checkpoint can save.
    pub can_be_saved: bool,
}

/// One process of `zpop solve`, or of an outside planner.
#[derive(Clone, Copy)]
pub(crate) struct SuiteRun<'a> {
    pub(super) task: &'a SuiteTask,
    pub(super) strategy: &'a Strategy,
    /// Counts from one.
    pub(super) repeat: u32,
}

impl Suite {
    /// Every file that the suite names: its lists, its tasks' files and its planners.
    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        let planners = self.strategies.iter().filter_map(|strategy| strategy.outside.as_ref());
        let programs = planners.filter_map(|planner| planner.program.as_ref().ok());
        self.lists.iter().chain(self.tasks.iter().flat_map(SuiteTask::files)).chain(programs)
    }

    /// Strategies alternate, so that a machine's slow spell falls on them all alike.
    pub fn runs(&self) -> Vec<SuiteRun<'_>> {
        let mut runs = Vec::new();
        for repeat in 1..=self.repeats {
            for task in &self.tasks {
                runs.extend(self.strategies.iter().map(|strategy| SuiteRun {
                    task,
                    strategy,
                    repeat,
                }));
            }
        }
        runs
    }

    /// The runs of the tasks and strategies that these names or patterns fit. None means all.
    pub fn chosen_runs(
        &self,
        tasks: &[String],
        strategies: &[String],
    ) -> Result<Vec<SuiteRun<'_>>, String> {
        let tasks = chosen("task", tasks, self.tasks.iter().map(|it| &*it.name))?;
        let strategies =
            chosen("strategy", strategies, self.strategies.iter().map(|it| &*it.name))?;
        let mut runs = self.runs();
        runs.retain(|run| {
            tasks.contains(&*run.task.name) && strategies.contains(&*run.strategy.name)
        });
        Ok(runs)
    }
}

fn chosen<'a>(
    kind: &str,
    patterns: &[String],
    names: impl Iterator<Item = &'a str> + Clone,
) -> Result<FxHashSet<&'a str>, String> {
    let mut chosen = FxHashSet::from_iter(names.clone().filter(|_| patterns.is_empty()));
    for text in patterns {
        let pattern = glob::Pattern::new(text).ok();
        let fits =
            |name: &&str| name == text || pattern.as_ref().is_some_and(|it| it.matches(name));
        if !names.clone().any(|name| fits(&name)) {
            return Err(unknown_name(kind, text, names));
        }
        chosen.extend(names.clone().filter(fits));
    }
    Ok(chosen)
}

impl SuiteRun<'_> {
    pub fn demands(&self) -> Demands {
        self.strategy.demands
    }

    pub fn program_name(&self) -> &str {
        self.strategy.outside.as_ref().map_or("zpop", |planner| &planner.words[0])
    }

    /// Fails if this is a run of an outside planner that is missing, or cannot be given the task.
    pub fn check_start(&self) -> Result<(), Diagnostic> {
        let Some(planner) = &self.strategy.outside else { return Ok(()) };
        planner.program.as_ref().map_err(Clone::clone)?;
        self.task.two_texts().map(drop).map_err(|it| Diagnostic::new(DiagnosticKind::BadInput, it))
    }

    /// Each of zpop's repeats has a seed of its own, unless the strategy names one.
    pub(super) fn options(&self) -> Vec<String> {
        let mut options = self.strategy.options.clone();
        if self.repeat > 1 && self.strategy.outside.is_none() && !sets(&options, "--seed") {
            options.extend(["--seed".to_owned(), (self.repeat - 1).to_string()]);
        }
        options
    }

    /// Stands for all that the result depends on, but the program and the machine. Logs keep it,
    /// so what goes into it is part of their format.
    pub(super) fn id(&self) -> String {
        let Self { task, strategy, repeat } = self;
        let head = format!("{}\0{:016x}\0{}\0{repeat}", task.name, task.digest, strategy.name);
        let mut all = format!("{head}\0{}", self.options().join("\0"));
        if let Some(OutsidePlanner { words, epsilon, is_anytime, .. }) = &strategy.outside {
            let epsilon = epsilon.map(|it| it.to_string()).unwrap_or_default();
            all += &format!("\0\0{epsilon}\0{is_anytime}\0{}", words.join("\0"));
        }
        format!("{:016x}", xxh3_64(all.as_bytes()))
    }
}

/// Whether `flag` is among the options, as `--flag value` or as `--flag=value`.
pub(super) fn sets(options: &[String], flag: &str) -> bool {
    options.iter().any(|option| option.split('=').next() == Some(flag))
}
