//! Which option steers which part of the planner, so that one that steers nothing can be told so.

use super::options::{Options, Preset, Technique};
use crate::search::Search;
use crate::task::Task;

/// More threads than this would only repeat each other.
pub(super) const MOST_THREADS: usize = 64;

/// The threads of one search meet at one lock, which more than this would only wait for.
pub(super) const MOST_TEAM_THREADS: usize = 256;

/// A part of the planner that a run may or may not have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Component {
    /// The paper's planner, alone or as a member of the portfolio.
    Lifted,
    /// The choice that `auto` has between the portfolio and the paper's planner alone.
    Auto,
    Portfolio,
    /// Any member of it besides the paper's planner.
    Others,
    /// Ground search in plan space.
    Backward,
    /// The strategies of its stages, after the first.
    LaterStrategies,
    /// Its planning for one goal after another.
    Stages,
    /// Search over states.
    Forward,
    /// The search for a better plan than the first.
    Improvement,
    /// What looks for the cause when there is no plan. Any run may have it.
    Inquiry,
}

/// The parts that a technique steers, and whether each has it unless told otherwise. A technique
/// that zpop no longer has steers none, and its name is still accepted.
fn steered_by(technique: Technique) -> &'static [(Component, bool)] {
    use Technique::*;
    match technique {
        ForcedThreats => &[(Component::Lifted, false), (Component::Backward, true)],
        StaticTables | Singletons => &[(Component::Lifted, false)],
        Grounding => &[(Component::Auto, true)],
        Lifted => &[(Component::Others, true)],
        Backward | Forward => &[(Component::Portfolio, true)],
        Mutexes | DisjunctiveOrderings | Reuse | Stages => &[(Component::Backward, true)],
        Shortening => &[(Component::Backward, true), (Component::Forward, true)],
        PreferredActions | Landmarks | Novelty | Lookahead | GoalAgenda | Exploration => {
            &[(Component::Forward, true)]
        }
        Improvement => &[(Component::Forward, true)],
        Diagnosis => &[(Component::Inquiry, true)],
        StateCheck => &[],
        RelaxedPlans => &[(Component::LaterStrategies, true)],
        // Without stages, the search for a whole plan is all that is left, and always runs.
        WholePlans | Portfolio | GoalOrder | Subgoals | Insertion => &[(Component::Stages, true)],
    }
}

/// The parts that make random choices under any flaw strategy.
const SEEDED: [Component; 2] = [Component::Stages, Component::Forward];

/// Options, as one command will run them.
#[derive(Clone, Copy)]
pub(crate) struct Applicability<'a> {
    options: &'a Options,
    /// The command, if it runs the paper's planner alone whatever the options say.
    lifted_alone: Option<&'static str>,
    /// Whether the task is known to have numbers or time.
    has_numbers: bool,
}

impl<'a> Applicability<'a> {
    pub fn of(options: &'a Options) -> Self {
        Self { options, lifted_alone: None, has_numbers: false }
    }

    /// For a command that runs only the paper's planner.
    pub fn lifted_alone(options: &'a Options, command: &'static str) -> Self {
        Self { options, lifted_alone: Some(command), has_numbers: false }
    }

    /// Whether the portfolio runs. Options that name a strategy ask for that strategy alone.
    pub fn has_portfolio(self) -> bool {
        self.why_absent(Component::Portfolio).is_none()
    }

    pub(super) fn searches_forward(self) -> bool {
        self.why_absent(Component::Forward).is_none()
    }

    pub fn improves(self) -> bool {
        self.why_absent(Component::Improvement).is_none()
    }

    /// The [`warnings`](Self::warnings) that can be given only once the task has been read.
    pub fn warnings_for(self, task: &Task) -> Vec<String> {
        let has_numbers = task.numbers.is_some() && self.searches_forward();
        let (mut warnings, given) = (Self { has_numbers, ..self }.warnings(), self.warnings());
        let option = |warning: &String| warning.split(" has no effect").next().map(str::to_owned);
        warnings.retain(|it| given.iter().all(|other| option(other) != option(it)));
        warnings
    }

    pub(super) fn diagnoses(self) -> bool {
        let is_wanted = self.options.uses(Technique::Diagnosis, self.why_not_auto().is_none());
        is_wanted && self.why_absent(Component::Inquiry).is_none()
    }

    /// A sentence for each option that will have no effect, in the command line's words.
    pub fn warnings(self) -> Vec<String> {
        let Options { with, without, threads, seed, search, max_stored, domains, flaws, .. } =
            self.options;
        let mut warnings = Vec::new();
        let mut check = |option: String, why: Option<String>| {
            let warning = why.map(|why| format!("{option} has no effect here: {why}"));
            warnings.extend(warning.filter(|warning| !warnings.contains(warning)));
        };
        for &technique in with {
            check(format!("--with {technique}"), self.why_unchanged(technique, true));
        }
        for &technique in without {
            check(format!("--without {technique}"), self.why_unchanged(technique, false));
        }
        if self.options.anytime {
            check("--anytime".into(), self.why_absent(Component::Improvement));
        }
        if domains.is_some() {
            check("--domains".into(), self.why_absent(Component::Lifted));
        }
        if *threads > 1 {
            check("--threads".into(), self.why_one_thread());
        }
        let most = if self.has_portfolio() { MOST_THREADS } else { MOST_TEAM_THREADS };
        if *threads > most && self.why_one_thread().is_none() {
            check(format!("--threads above {most}"), Some("no more are started".into()));
        }
        let is_random = flaws.as_ref().is_some_and(|flaws| flaws.is_random())
            || SEEDED.iter().any(|&part| self.why_absent(part).is_none());
        if *seed != 0 && !is_random {
            check("--seed".into(), Some("no search of this run makes a random choice".into()));
        }
        if max_stored.is_some()
            && matches!(search, Search::Rbfs | Search::Ida)
            && !self.searches_forward()
        {
            check("--max-stored".into(), Some(format!("--search {search} stores no plans")));
        }
        warnings
    }

    fn why_one_thread(self) -> Option<String> {
        if self.has_portfolio() {
            return self.why_absent(Component::Others);
        }
        let Options { trace, tree_trace, .. } = self.options;
        let watcher = (self.lifted_alone.or(trace.as_ref().map(|_| "--trace")))
            .or(tree_trace.as_ref().map(|_| "--trace-file"));
        watcher.map(|watcher| format!("{watcher} follows one thread"))
    }

    /// Why switching a technique on or off changes nothing, or `None` if it changes something.
    fn why_unchanged(self, technique: Technique, on: bool) -> Option<String> {
        if self.has_numbers && matches!(technique, Technique::Lifted | Technique::Backward) {
            return self.why_absent(Component::Backward);
        }
        if on && self.options.without.contains(&technique) {
            return Some(format!("--without {technique} overrides it"));
        }
        let (mut absent, mut already) = (None, None);
        for &(part, by_default) in steered_by(technique) {
            let by_default =
                by_default && (part != Component::Inquiry || self.why_not_auto().is_none());
            match self.why_absent(part) {
                Some(why) => absent = Some(why),
                None if by_default != on || self.options.with.contains(&technique) && !on => {
                    return None;
                }
                None => already = Some(format!("it is {} already", if on { "on" } else { "off" })),
            }
        }
        already.or(absent).or_else(|| Some("zpop no longer has that technique".into()))
    }

    /// Why the run lacks a part, or `None` if it has it.
    fn why_absent(self, part: Component) -> Option<String> {
        let taken = |technique, what| {
            let is_taken = self.options.without.contains(&technique);
            is_taken.then(|| format!("--without {technique} {what}"))
        };
        match part {
            Component::Lifted | Component::Backward if self.has_numbers => {
                Some("a task with numbers or time is searched only forward".into())
            }
            Component::Lifted => taken(
                Technique::Lifted,
                "leaves lifted search only the tasks that cannot be ground",
            )
            .filter(|_| self.why_absent(Component::Others).is_none()),
            Component::Inquiry => {
                let cause = self.lifted_alone.or(self.options.shard.is_some().then_some("--shard"));
                cause.map(|cause| format!("{cause} does not ask why there is no plan"))
            }
            Component::Auto => self.why_not_auto(),
            Component::Portfolio => self
                .why_absent(Component::Auto)
                .or_else(|| taken(Technique::Grounding, "runs the paper's planner alone")),
            Component::Others => self.why_absent(Component::Portfolio).or_else(|| {
                taken(Technique::Backward, "")
                    .and(taken(Technique::Forward, "and backward leave the paper's planner alone"))
            }),
            Component::Backward => self
                .why_absent(Component::Portfolio)
                .or_else(|| taken(Technique::Backward, "leaves out ground search in plan space")),
            Component::Forward => self
                .why_absent(Component::Portfolio)
                .or_else(|| taken(Technique::Forward, "searches in plan space only")),
            Component::Improvement => self
                .why_absent(Component::Forward)
                .or_else(|| taken(Technique::Improvement, "stops at the first plan")),
            Component::LaterStrategies => self
                .why_absent(Component::Stages)
                .or_else(|| taken(Technique::Portfolio, "leaves only the first strategy")),
            Component::Stages => self
                .why_absent(Component::Backward)
                .or_else(|| taken(Technique::Stages, "plans for all goals at once")),
        }
    }

    fn why_not_auto(self) -> Option<String> {
        let Options { preset, rank, flaws, delay_separation, trace, .. } = self.options;
        let preset_flag = format!("--preset {preset}");
        let causes = [
            (*preset != Preset::Auto, preset_flag.as_str()),
            (rank.is_some(), "--rank"),
            (flaws.is_some(), "--flaws"),
            (delay_separation.is_some(), "--delay-separation"),
            (trace.is_some(), "--trace"),
            (self.options.tree_trace.is_some(), "--trace-file"),
            (self.options.checkpoint.is_some(), "--checkpoint"),
            (self.options.shard.is_some(), "--shard"),
        ];
        let cause = causes.iter().find(|(applies, _)| *applies).map(|&(_, flag)| flag);
        self.lifted_alone.or(cause).map(|cause| format!("{cause} runs the paper's planner alone"))
    }
}
