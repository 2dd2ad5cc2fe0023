//! Landmarks: literals that every plan makes true at some point.

use super::and_or::NodeId;
use crate::forward::space::State;
use crate::ground::{ConditionId, Lists};

const NONE: u32 = u32::MAX;

pub(in crate::forward) struct Landmarks {
    /// The goals come first.
    literals: Vec<ConditionId>,
    goals: usize,
    /// By literal.
    numbers: Vec<u32>,
    /// By landmark: those that cannot first become true unless it holds.
    pub(super) just_after: Lists<u32>,
}

impl Landmarks {
    /// None but some goals, among so many literals.
    pub(super) fn of_goals(goals: &State, literals: usize) -> Self {
        let numbers = vec![NONE; literals];
        let mut found =
            Self { literals: Vec::new(), goals: 0, numbers, just_after: Lists::default() };
        goals.ones().for_each(|goal| _ = found.add(goal as NodeId));
        found.goals = found.literals.len();
        found
    }

    /// Returns its number, whether it is new or not.
    pub(super) fn add(&mut self, literal: NodeId) -> u32 {
        let number = &mut self.numbers[literal as usize];
        if *number == NONE {
            *number = self.literals.len() as u32;
            self.literals.push(ConditionId(literal));
        }
        *number
    }

    pub fn literals(&self) -> &[ConditionId] {
        &self.literals
    }

    /// How many of them are goals.
    pub fn goals(&self) -> usize {
        self.goals
    }

    #[inline]
    pub fn number(&self, literal: usize) -> Option<usize> {
        self.numbers.get(literal).filter(|&&it| it != NONE).map(|&it| it as usize)
    }

    #[inline]
    pub fn just_after(&self, landmark: usize) -> &[u32] {
        self.just_after.get(landmark)
    }
}
