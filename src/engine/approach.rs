//! How near a search has come to the goal.

use crate::task::GroundAtom;

/// Each literal has `false` if it is negated.
#[derive(Clone, Debug, Default)]
pub(crate) struct Approach {
    /// How many parts of the goal were open in the state that had fewest.
    pub goals_left: u32,
    /// Those of them that are literals.
    pub open: Vec<(GroundAtom, bool)>,
    /// The atoms of the goal that held in no state.
    pub never: Vec<(GroundAtom, bool)>,
}

impl Approach {
    /// What two searches of one task have done between them.
    pub fn joined(self, other: Self) -> Self {
        let (mut nearer, further) =
            if other.goals_left < self.goals_left { (other, self) } else { (self, other) };
        let never = rustc_hash::FxHashSet::from_iter(further.never);
        nearer.never.retain(|literal| never.contains(literal));
        nearer
    }
}
