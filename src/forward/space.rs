//! What forward search asks of a task.

use super::registry::StateId;
use crate::engine::{Answer, Proof};
use crate::ground::ActionId;
use crate::limits::{Budget, Stop};
use crate::task::GroundAtom;
use fixedbitset::FixedBitSet;

/// The literals that hold, by number. Those past its end do not, so a space may number literals as
/// it meets them.
pub(super) type State = FixedBitSet;

pub(super) trait StateSpace: Send {
    fn start(&self) -> &State;

    /// How many parts of the goal do not hold. It is 0 just in goal states.
    fn goals_left(&mut self, state: &State) -> Result<u32, Stop>;

    /// The atoms and negated atoms of the goal that do not hold, if it can tell. It counts no work.
    fn open_goals(&self, _: &State) -> Option<Vec<(GroundAtom, bool)>> {
        None
    }

    /// Adds every action that can be applied to `actions`. Leaving one out would make a proof wrong.
    fn applicable(&mut self, state: &State, actions: &mut Vec<ActionId>) -> Result<(), Stop>;

    /// The one action that can be applied, if there is no other. It need not be known.
    fn only_action(&mut self, _: &State) -> Result<Option<ActionId>, Stop> {
        Ok(None)
    }

    fn is_applicable(&mut self, action: ActionId, state: &State) -> Result<bool, Stop>;

    /// Applies an action, and adds the literals that it makes true to `added`.
    fn apply(
        &mut self,
        action: ActionId,
        state: &mut State,
        added: &mut Vec<u32>,
    ) -> Result<(), Stop>;

    /// Whether it may make sense to apply an action several times in a row.
    fn is_repeatable(&self, _: ActionId) -> bool {
        false
    }

    /// What a sequence that reaches the goal amounts to. `None` if it has no schedule.
    fn answer(&mut self, actions: &[ActionId]) -> Result<Option<Answer>, Stop>;

    /// What it means that a search has been to all of so many states, and none was a goal.
    fn conclusion(&self, states: u64) -> Answer {
        Answer::Proof(Proof::StateSpaceExhausted(states))
    }

    /// Is asked when a search has run out of states. A space that has held some steps back lets more
    /// through from now on, and says so.
    fn widen(&mut self) -> bool {
        false
    }

    // The next four are for a space in which it matters how a state was reached.

    /// Is shown each path before its end is looked at, and may take steps out of it. Returns `false`
    /// if it is not to be taken at all.
    fn admit(
        &mut self,
        _parent: Option<(StateId, &State)>,
        _: &mut Trajectory,
    ) -> Result<bool, Stop> {
        Ok(true)
    }

    /// Whether the path that was admitted last is better than that to a state with the same end.
    fn is_better_than(&self, _: StateId) -> bool {
        false
    }

    /// The end of the path that was admitted last has been stored, under the next number.
    fn note_stored(&mut self) -> Result<(), Stop> {
        Ok(())
    }

    /// The numbers of states are about to be used again.
    fn forget_states(&mut self) {}

    /// Where the search and its heuristics count their work too.
    fn effort(&mut self) -> &mut Effort;

    fn effort_so_far(&self) -> u64;

    /// A space in which one step can take any time fails after so much more work, as if memory were
    /// spent, because it cannot pause.
    fn allow(&mut self, _work: u64) {}
}

/// Counts work, and checks the limits as it grows.
pub(super) struct Effort {
    budget: Budget,
    work: u64,
    next_check: u64,
}

impl Effort {
    /// About a tenth of a millisecond.
    const CHECK_EVERY: u64 = 30_000;

    pub fn new(budget: &Budget) -> Self {
        Self { budget: budget.clone(), work: 0, next_check: 0 }
    }

    pub fn budget(&self) -> &Budget {
        &self.budget
    }

    pub fn work(&self) -> u64 {
        self.work
    }

    #[inline]
    pub fn spend(&mut self, work: usize) -> Result<(), Stop> {
        self.work += work as u64;
        if self.work < self.next_check {
            return Ok(());
        }
        self.next_check = self.work + Self::CHECK_EVERY;
        self.budget.check()
    }
}

/// Some steps from a state, and where they lead.
#[derive(Default)]
pub(super) struct Trajectory {
    pub steps: Vec<ActionId>,
    pub state: State,
    /// The literals that became true on the way. Some may be false again.
    pub added: Vec<u32>,
}

impl Trajectory {
    /// Starts afresh from a state.
    #[inline]
    pub fn begin(&mut self, state: &State) {
        self.steps.clear();
        self.added.clear();
        self.state.clone_from(state);
    }

    /// The action must be applicable.
    #[inline]
    pub fn take(&mut self, action: ActionId, space: &mut impl StateSpace) -> Result<(), Stop> {
        self.steps.push(action);
        space.apply(action, &mut self.state, &mut self.added)
    }
}
