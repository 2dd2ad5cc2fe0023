//! What each action needs, takes and gives, whenever and under whatever condition it does so.

use crate::task::{Atom, Condition, Effect, Operator};

pub struct Trade<'a> {
    /// The conditions of the action and of its effects.
    pub conditions: Vec<&'a Condition>,
    /// Every part of its effects.
    pub effects: Vec<&'a Effect>,
    /// The atoms of `conditions`, each with whether it is wanted true.
    pub tested: Vec<(&'a Atom, bool)>,
    /// The atoms of `effects`, each with whether it is added.
    pub changed: Vec<(&'a Atom, bool)>,
}

impl<'a> Trade<'a> {
    pub fn of(operator: &'a Operator) -> Self {
        let (mut conditions, mut effects, mut tested) = (Vec::new(), Vec::new(), Vec::new());
        operator.for_each_condition(&mut |condition| conditions.push(condition));
        operator.for_each_change(&mut |part| effects.push(part));
        operator.for_each_tested_atom(&mut |atom, positive| tested.push((atom, positive)));
        let changed = Vec::from_iter(effects.iter().filter_map(|&part| match part {
            Effect::Add(atom) => Some((atom, true)),
            Effect::Delete(atom) => Some((atom, false)),
            _ => None,
        }));
        Self { conditions, effects, tested, changed }
    }

    pub fn needs(&self, atom: &Atom) -> bool {
        self.tested.contains(&(atom, true))
    }

    /// The atoms that it adds, or those that it deletes.
    pub fn changes(&self, added: bool) -> impl Iterator<Item = &'a Atom> {
        self.changed.iter().filter(move |it| it.1 == added).map(|it| it.0)
    }

    pub fn size(&self) -> usize {
        self.tested.len() + self.changed.len()
    }
}
