//! What a caller can choose.

use crate::engine::PlanListener;
use crate::lifted::Trace;
use crate::lifted::strategy::{FlawStrategy, RankExpression};
use crate::limits::Cancel;
use crate::named;
use crate::search::long::{CheckpointSettings, Shard};
use crate::search::{Progress, Search};
use crate::solution::Plan;
use crate::task::Time;
use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;
use strum::{Display, VariantArray};

/// A ready-made choice of strategies. Any other option overrides it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Display, VariantArray)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Preset {
    /// Whatever solves most.
    Auto,
    /// The paper's planner: S+OC+F, ZLIFO and parameter domains.
    Paper,
    /// UCPOP's defaults: S+OC+UC+F and LIFO, without parameter domains.
    Ucpop,
}

impl Preset {
    /// Every preset.
    pub const ALL: &[Self] = Self::VARIANTS;
}

impl FromStr for Preset {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        named::parse("preset", text)
    }
}

/// Something beyond the paper's planner that can be switched on or off, to measure it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Display, VariantArray)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Technique {
    /// A way to establish a condition is dropped at once if its orderings force it to break a
    /// link, or its own link to be broken.
    ForcedThreats,
    /// Static conditions are tables that narrow domains, and not open conditions.
    StaticTables,
    /// A variable whose domain has one object counts as bound.
    Singletons,
    /// `auto` tries the paper's planner first on a task that is small, and also searches the lifted
    /// task while grounding is slow.
    Lifted,
    /// `auto` grounds the task. Without this it is the paper's planner, and those below are off.
    Grounding,
    /// Pairs of literals that never hold together are inferred, so that a precondition can
    /// threaten a link.
    Mutexes,
    /// A threat is kept as a disjunction of orderings and propagated, not branched on at once.
    DisjunctiveOrderings,
    /// The additive heuristic lets a step that is still to be added draw on those of the plan.
    Reuse,
    /// Some searches rank plans by the length of a relaxed plan.
    RelaxedPlans,
    /// Stages try several strategies in turn, and not just the first.
    Portfolio,
    /// A complete ground search for all goals at once runs beside the stages, or without them.
    WholePlans,
    /// Goals are also planned for one after another, each time committing to the plan so far.
    Stages,
    /// A stage's goal waits for those whose plans would be sure to undo it.
    GoalOrder,
    /// A stage that fails plans first for a condition that its goal depends on.
    Subgoals,
    /// A stage may put its steps anywhere in the plan so far, and not only after it.
    Insertion,
    /// A finished ground plan loses its needless steps, and each goal is planned for once more.
    Shortening,
    /// No longer has an effect: forward search proves what listing a small task's states did.
    StateCheck,
    /// `auto` searches in plan space on the ground task.
    Backward,
    /// `auto` searches over states too. Without this, those below are off.
    Forward,
    /// The actions of a state's relaxed plan are tried first, from queues of their own.
    PreferredActions,
    /// Some queues order states by the landmarks that they still lack.
    Landmarks,
    /// Some queues favour states that have a literal, or a pair, that is new to the search.
    Novelty,
    /// A relaxed plan is followed for as long as it really applies.
    Lookahead,
    /// Where there are many goals, one search takes them one at a time.
    GoalAgenda,
    /// One queue draws states at random, with a bias to low values.
    Exploration,
    /// After its first plan, `auto` looks for a better one.
    Improvement,
    /// A search that ends without a plan is followed by a look at why. It is on under `auto`, unless
    /// an option leaves the paper's planner alone.
    Diagnosis,
}

impl Technique {
    /// Every technique.
    pub const ALL: &[Self] = Self::VARIANTS;
}

impl FromStr for Technique {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        named::parse("technique", text)
    }
}

/// How to search. Start from the default and set fields; `None` leaves a choice to the preset.
///
/// A search can be cancelled from another thread:
///
/// ```
/// # let task = zpop::Task::parse(&[
/// #     include_str!("../../domains/trains/domain.pddl"),
/// #     include_str!("../../domains/trains/trains3.pddl"),
/// # ])?;
/// let mut options = zpop::Options::default();
/// options.preset = zpop::Preset::Ucpop; // hopeless on Trains3
/// let cancel = options.cancel.clone();
/// std::thread::spawn(move || cancel.cancel());
/// assert_eq!(zpop::solve(&task, &options)?.status, zpop::Status::Interrupted);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The strategies to start from.
    pub preset: Preset,
    /// Which plan is refined next.
    pub rank: Option<RankExpression>,
    /// Which of its flaws is repaired next.
    pub flaws: Option<FlawStrategy>,
    /// Whether parameter domains are computed and used.
    pub domains: Option<bool>,
    /// Whether separable threats wait until nothing else is left. `None` leaves it to `flaws`.
    pub delay_separation: Option<bool>,
    /// Techniques to add to the preset's.
    pub with: Vec<Technique>,
    /// Techniques to take from the preset's.
    pub without: Vec<Technique>,
    /// How the frontier is kept.
    pub search: Search,
    /// Give up once more than this many plans have been generated.
    pub max_plans: Option<u64>,
    /// Take memory to be spent once this many plans are stored, whatever the machine.
    pub max_stored: Option<u64>,
    /// Wall time from the call.
    pub time_limit: Option<Duration>,
    /// Resident bytes of the whole process. `None` is half of what the machine allows.
    pub memory_limit: Option<u64>,
    /// Go on after the first plan until a limit, a cancellation or a proof that no plan is better.
    /// Otherwise looking for a better plan gets a bounded share of the work.
    pub anytime: bool,
    /// How many strategies of a portfolio run side by side, or how many threads share the search of
    /// the paper's planner when it runs alone. With one, a search is deterministic.
    pub threads: usize,
    /// The seed of random choices.
    pub seed: u64,
    /// How far apart happenings that interfere must be, in a task with time.
    pub epsilon: f64,
    /// Keep a clone to stop the search.
    pub cancel: Cancel,
    /// Keep a clone to watch the search.
    pub progress: Option<Progress>,
    pub(crate) listener: Option<PlanListener>,
    pub(crate) trace: Option<Trace>,
    /// Gets the search tree as JSON lines.
    pub(crate) tree_trace: Option<Trace>,
    /// Checkpoints and shards are the command's alone. They must know a search again by its task and
    /// strategy, and a caller's closures cannot be compared.
    pub(crate) checkpoint: Option<CheckpointSettings>,
    pub(crate) shard: Option<Shard>,
    /// The process ends right after the search, so its memory need not be freed.
    pub(crate) is_last_act: bool,
    /// Costs a flaw by building all its children, so that `costed` is the paper's count.
    pub(crate) builds_children: bool,
    /// The portfolio gives up after so much counted work.
    pub(crate) most_work: Option<u64>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            preset: Preset::Auto,
            rank: None,
            flaws: None,
            domains: None,
            delay_separation: None,
            with: Vec::new(),
            without: Vec::new(),
            search: Search::default(),
            max_plans: None,
            max_stored: None,
            time_limit: None,
            memory_limit: None,
            anytime: false,
            threads: 1,
            seed: 0,
            epsilon: Time::DEFAULT_EPSILON.to_f64(),
            cancel: Cancel::default(),
            progress: None,
            listener: None,
            trace: None,
            tree_trace: None,
            checkpoint: None,
            shard: None,
            is_last_act: false,
            builds_children: false,
            most_work: None,
        }
    }
}

impl Options {
    /// Has `report` called with the first plan, and then with each better one, as soon as it has
    /// been checked. The search waits for it, on whichever thread found the plan.
    ///
    /// ```
    /// # let task = zpop::Task::parse(&[
    /// #     include_str!("../../domains/blocks/domain.pddl"),
    /// #     include_str!("../../domains/blocks/sussman-anomaly.pddl"),
    /// # ])?;
    /// let (sender, plans) = std::sync::mpsc::channel();
    /// let mut options = zpop::Options::default();
    /// options.anytime = true;
    /// options.on_better_plan(move |plan| _ = sender.send(plan.clone()));
    /// let outcome = zpop::solve(&task, &options)?;
    /// assert_eq!(plans.try_iter().last(), outcome.plan);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn on_better_plan(&mut self, report: impl Fn(&Plan) + Send + Sync + 'static) {
        self.listener = Some(PlanListener(Arc::new(move |best| report(&best.plan))));
    }

    pub(crate) fn uses(&self, technique: Technique, by_default: bool) -> bool {
        (by_default || self.with.contains(&technique)) && !self.without.contains(&technique)
    }

    /// `epsilon`, as a time.
    pub(super) fn gap(&self) -> Time {
        Time::nearest(self.epsilon).unwrap_or(Time::DEFAULT_EPSILON).max(Time::TICK)
    }

    /// The number of plans generated at which the search gives up.
    pub(super) fn plan_limit(&self) -> u64 {
        self.max_plans.map_or(u64::MAX, |most| most.saturating_add(1))
    }
}
