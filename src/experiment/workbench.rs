//! Hooks for the benchmarks in `benches/`, which time parts that the API does not show. Not API.

use crate::lifted::plan::{Described, PlanSize, Tables, WorkingPlan};
use crate::lifted::strategy::{FlawChoice, FlawSelector, FlawStrategy};
use crate::lifted::{Lifted, Observer};
use crate::limits::Budget;
use crate::planner::{Options, Preset};
use crate::task::Task;

fn paper(max_plans: u64) -> Options {
    Options {
        preset: Preset::Paper,
        domains: Some(false),
        max_plans: Some(max_plans),
        ..Options::default()
    }
}

/// A function that makes one strategy choose a flaw in each of the same plans.
pub type ChooseInEach<'a> = &'a mut dyn FnMut() -> u64;

/// Hands `bench` the number of plans, and a function that makes `strategy` choose a flaw in each.
/// They are the plans that the paper's search refines, without domains, among the first
/// `max_plans` that it generates.
pub fn with_flaw_selection(
    task: &Task,
    max_plans: u64,
    strategy: &FlawStrategy,
    bench: impl FnOnce(usize, ChooseInEach),
) {
    let (options, budget) = (paper(max_plans), Budget::default());
    let lifted = Lifted::new(task, options.lifted(&budget)).expect("the task can be searched");
    /// Each plan with the number of flaws that its parent had.
    struct Keeper<'t> {
        task: &'t Task,
        tables: &'t Tables,
        inherited: u32,
        plans: Vec<(WorkingPlan<'t>, u32)>,
    }
    impl Observer for Keeper<'_> {
        fn entered(&mut self, parent: PlanSize) {
            self.inherited = parent.flaws;
        }

        fn chose(&mut self, described: Described, _: impl FnOnce() -> f64, _: FlawChoice) {
            self.plans.push((described.plan.copy_for(self.task, self.tables), self.inherited));
        }
    }
    let mut keeper = Keeper { task, tables: &lifted.tables, inherited: 0, plans: Vec::new() };
    _ = lifted.search(&mut keeper);
    let mut plans = keeper.plans;
    let mut selector = FlawSelector::new(strategy, None, 0);
    plans.iter_mut().for_each(|(plan, _)| selector.meet_flaws(plan, 0));
    bench(plans.len(), &mut || {
        let choices = plans.iter_mut().filter_map(|(plan, inherited)| {
            selector.meet_flaws(plan, *inherited);
            selector.choose(plan)
        });
        choices.map(|choice| u64::from(choice.flaw.0)).sum()
    });
}

/// The column, index and flipped bits of one write to a plan.
pub type Write = (usize, usize, u64);

/// The plans that the same search refines, in order: each as the place of its parent in this list,
/// and the writes that make it from its parent. The first plan is its own parent.
pub fn refinements(task: &Task, max_plans: u64) -> Vec<(usize, Vec<Write>)> {
    #[derive(Default)]
    struct Recorder {
        places: rustc_hash::FxHashMap<(usize, Vec<Write>), usize>,
        plans: Vec<(usize, Vec<Write>)>,
    }
    impl Observer for Recorder {
        fn chose(&mut self, described: Described, _: impl FnOnce() -> f64, _: FlawChoice) {
            described.plan.history().fold(0, |parent, writes| {
                *self.places.entry((parent, writes)).or_insert_with_key(|plan| {
                    self.plans.push(plan.clone());
                    self.plans.len() - 1
                })
            });
        }
    }
    let (options, budget) = (paper(max_plans), Budget::default());
    let mut recorder = Recorder { plans: vec![(0, Vec::new())], ..Recorder::default() };
    let lifted = Lifted::new(task, options.lifted(&budget)).expect("the task can be searched");
    _ = lifted.search(&mut recorder);
    recorder.plans
}

/// How the paper's search is cut for `shards` shards: the plans of the top, which each generates, and
/// for each piece below it the number of its shard and its plans of at most this rank.
pub fn piece_sizes(task: &Task, shards: usize, rank: f64) -> Option<(u64, Vec<(usize, u64)>)> {
    let options = Options { preset: Preset::Paper, ..Options::default() };
    let lifted = Lifted::new(task, options.lifted(&Budget::default())).ok()?;
    let (top, pieces) = lifted.piece_sizes(shards, rank)?;
    Some((top, pieces.into_iter().map(|(shard, size)| (shard.index, size)).collect()))
}
