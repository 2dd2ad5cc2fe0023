//! Propositional formulas, which fold their constants as they are built.

use std::convert::Infallible;
use std::ops::Not;
use std::rc::Rc;

/// A ground atom that some step may change, or that is derived; or a numeric test.
pub(super) type Fluent = usize;

/// Cheap to clone, because all the effects under one `when` share its condition.
#[derive(Clone, Debug)]
pub(super) enum Formula {
    Constant(bool),
    Fluent(Fluent),
    Not(Rc<Formula>),
    Join(Connective, Rc<[Formula]>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Connective {
    And,
    Or,
}

impl Connective {
    /// The value that settles the whole as soon as one part has it.
    fn decisive(self) -> bool {
        self == Self::Or
    }

    /// Takes no more parts once one has settled the whole.
    pub fn try_join<E>(
        self,
        parts: impl IntoIterator<Item = Result<Formula, E>>,
    ) -> Result<Formula, E> {
        let mut open = Vec::new();
        for part in parts {
            match part? {
                Formula::Constant(value) if value != self.decisive() => {}
                settled @ Formula::Constant(_) => return Ok(settled),
                part => open.push(part),
            }
        }
        Ok(match open.len() {
            0 => Formula::Constant(!self.decisive()),
            1 => open.remove(0),
            _ => Formula::Join(self, open.into()),
        })
    }

    pub fn join(self, parts: impl IntoIterator<Item = Formula>) -> Formula {
        let Ok(whole) = self.try_join(parts.into_iter().map(Ok::<_, Infallible>));
        whole
    }
}

impl Not for Formula {
    type Output = Self;

    fn not(self) -> Self {
        match self {
            Self::Constant(value) => Self::Constant(!value),
            Self::Not(inner) => Rc::unwrap_or_clone(inner),
            other => Self::Not(Rc::new(other)),
        }
    }
}

impl Formula {
    pub fn constant(&self) -> Option<bool> {
        match *self {
            Self::Constant(value) => Some(value),
            _ => None,
        }
    }

    /// What is left in doubt when some fluents have known values.
    pub fn given(&self, known: &impl Fn(Fluent) -> Option<bool>) -> Self {
        self.replacing(&|fluent| known(fluent).map(Self::Constant))
    }

    /// The formula with others in the place of some of its fluents.
    pub fn replacing(&self, by: &impl Fn(Fluent) -> Option<Self>) -> Self {
        match self {
            Self::Constant(_) => self.clone(),
            Self::Fluent(fluent) => by(*fluent).unwrap_or_else(|| self.clone()),
            Self::Not(inner) => !inner.replacing(by),
            Self::Join(connective, parts) => {
                connective.join(parts.iter().map(|it| it.replacing(by)))
            }
        }
    }

    /// The constant that [`Self::given`] would leave, found without building anything.
    pub fn value(&self, known: &impl Fn(Fluent) -> Option<bool>) -> Option<bool> {
        match self {
            Self::Constant(value) => Some(*value),
            Self::Fluent(fluent) => known(*fluent),
            Self::Not(inner) => inner.value(known).map(bool::not),
            Self::Join(connective, parts) => {
                let mut whole = Some(!connective.decisive());
                for part in parts.iter() {
                    match part.value(known) {
                        Some(value) if value != connective.decisive() => {}
                        None => whole = None,
                        settled => return settled,
                    }
                }
                whole
            }
        }
    }

    /// Whether it is true in a state, in which a test that is undefined has no value.
    pub fn holds(&self, state: &impl Fn(Fluent) -> Option<bool>) -> bool {
        self.value(state) == Some(true)
    }

    /// Its one fluent, and the value that that must have, if it says no more.
    pub fn literal(&self) -> Option<(Fluent, bool)> {
        match self {
            Self::Fluent(fluent) => Some((*fluent, true)),
            Self::Not(inner) => inner.literal().map(|(fluent, value)| (fluent, !value)),
            _ => None,
        }
    }

    pub fn for_each_fluent(&self, visit: &mut impl FnMut(Fluent)) {
        match self {
            Self::Constant(_) => {}
            Self::Fluent(fluent) => visit(*fluent),
            Self::Not(inner) => inner.for_each_fluent(visit),
            Self::Join(_, parts) => parts.iter().for_each(|part| part.for_each_fluent(visit)),
        }
    }

    /// Formulas that all hold exactly when this one does, split as far as they go.
    pub fn conjuncts(self) -> Vec<Self> {
        let mut conjuncts = Vec::new();
        let mut pending = vec![self];
        while let Some(formula) = pending.pop() {
            match &formula {
                Self::Constant(true) => {}
                Self::Join(Connective::And, parts) => pending.extend(parts.iter().rev().cloned()),
                Self::Not(inner) if let Self::Join(Connective::Or, parts) = &**inner => {
                    pending.extend(parts.iter().rev().map(|part| !part.clone()));
                }
                _ => conjuncts.push(formula),
            }
        }
        conjuncts
    }
}
