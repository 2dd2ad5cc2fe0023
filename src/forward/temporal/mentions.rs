//! What each happening of an operator reads and writes, before it has objects.

use super::translate::{Translation, Usage};
use super::windows::WindowKind;
use crate::task::{Atom, Condition, Earlier, Effect, Expression, Operator, Term};

/// How a happening uses an atom or a fluent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum AccessKind {
    /// An invariant mentions it. That needs no gap from a change.
    Hold,
    #[default]
    Read,
    Add,
    Delete,
    /// An increase or a decrease.
    Shift,
    Assign,
}

impl AccessKind {
    pub fn is_write(self) -> bool {
        self > Self::Read
    }

    /// Whether it must be epsilon away from a write. Otherwise the two may be at one instant.
    pub fn interferes_with(self, write: Self) -> bool {
        self != Self::Hold && (self != write || self == Self::Assign)
    }
}

/// A predicate, a function, or all that axioms depend on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) enum Symbol {
    Predicate(u32),
    Function(u32),
    #[default]
    Derived,
}

/// A variable in it that is not a parameter stands for each object of its type.
pub(super) struct Mention<'a> {
    pub symbol: Symbol,
    pub args: &'a [Term],
    pub how: AccessKind,
}

#[derive(Default)]
pub(super) struct Mentions<'a> {
    pub start: Vec<Mention<'a>>,
    pub end: Vec<Mention<'a>>,
    pub windows: Vec<(&'a Atom, bool, WindowKind)>,
    /// Whether it lists more than the happenings may really use.
    pub is_cautious: bool,
}

struct Collector<'a, 'b> {
    translation: &'a Translation,
    list: &'b mut Vec<Mention<'a>>,
    is_cautious: &'b mut bool,
}

impl<'a> Mentions<'a> {
    pub fn of_operator(operator: &'a Operator, translation: &'a Translation) -> Self {
        let mut it = Self::default();
        let mut start =
            Collector { translation, list: &mut it.start, is_cautious: &mut it.is_cautious };
        start.condition(&operator.precondition, AccessKind::Read);
        start.effect(&operator.effect);
        let mut tested = vec![(&operator.precondition, WindowKind::AtStart)];
        if let Some(durative) = &operator.durative {
            for (list, is_end) in [(&mut it.start, false), (&mut it.end, true)] {
                let mut point = Collector { translation, list, is_cautious: &mut it.is_cautious };
                point.condition(&durative.invariant, AccessKind::Hold);
                for constraint in durative.duration.iter().filter(|it| it.is_at_end == is_end) {
                    point.expression(&constraint.bound, AccessKind::Read);
                }
                if is_end {
                    point.condition(&durative.end_condition, AccessKind::Read);
                    point.effect(&durative.end_effect);
                }
                point.earlier_conditions(&durative.end_effect);
            }
            tested.extend([
                (&durative.invariant, WindowKind::OverAll),
                (&durative.end_condition, WindowKind::AtEnd),
            ]);
        }
        let Usage { is_timed, is_made, .. } = &translation.usage;
        for (condition, tested) in tested {
            for (atom, positive) in
                condition.conjuncts().into_iter().filter_map(Condition::as_literal)
            {
                if is_timed[atom.predicate.index()]
                    && !is_made[atom.predicate.index()][usize::from(positive)]
                {
                    it.windows.push((atom, positive, tested));
                }
            }
        }
        it
    }

    pub fn of_timed_effect(effect: &'a Effect, translation: &'a Translation) -> Self {
        let mut it = Self::default();
        Collector { translation, list: &mut it.start, is_cautious: &mut it.is_cautious }
            .effect(effect);
        it
    }
}

impl<'a> Collector<'a, '_> {
    fn push(&mut self, symbol: Symbol, args: &'a [Term], how: AccessKind) {
        let Usage { is_beneath_axioms: [predicates, functions], .. } = &self.translation.usage;
        let is_beneath_axioms = match symbol {
            Symbol::Predicate(number) => predicates[number as usize],
            Symbol::Function(number) => functions[number as usize],
            Symbol::Derived => false,
        };
        if is_beneath_axioms && how.is_write() {
            self.push(Symbol::Derived, &[], AccessKind::Shift);
        }
        *self.is_cautious |= symbol == Symbol::Derived;
        self.list.push(Mention { symbol, args, how });
    }

    fn atom(&mut self, atom: &'a Atom, how: AccessKind) {
        let (usage, number) = (&self.translation.usage, atom.predicate.index());
        let can_change = usage.is_timed[number] || usage.is_made[number] != [false; 2];
        if self.translation.task.axioms.is_derived(atom.predicate) {
            self.push(Symbol::Derived, &[], how);
        } else if can_change && !usage.is_window[number] {
            self.push(Symbol::Predicate(atom.predicate.0), &atom.args, how);
        }
    }

    fn expression(&mut self, expression: &'a Expression, how: AccessKind) {
        expression.for_each_term(&mut |term| {
            if self.translation.usage.is_updated[term.function.index()] {
                self.push(Symbol::Function(term.function.0), &term.args, how);
            }
        });
    }

    fn condition(&mut self, condition: &'a Condition, how: AccessKind) {
        condition.for_each_atom(&mut |atom, _| self.atom(atom, how));
        condition.for_each_comparison(&mut |comparison| {
            self.expression(&comparison.left, how);
            self.expression(&comparison.right, how);
        });
    }

    fn effect(&mut self, effect: &'a Effect) {
        effect.for_each_part(&mut |part| match part {
            Effect::Add(atom) => self.atom(atom, AccessKind::Add),
            Effect::Delete(atom) => self.atom(atom, AccessKind::Delete),
            Effect::Update(update) => {
                self.expression(&update.value, AccessKind::Read);
                if !self.translation.usage.is_tally[update.fluent.function.index()] {
                    let how = if update.assignment.is_additive() {
                        AccessKind::Shift
                    } else {
                        AccessKind::Assign
                    };
                    self.push(Symbol::Function(update.fluent.function.0), &update.fluent.args, how);
                }
            }
            Effect::When(condition, _) => {
                *self.is_cautious = true;
                self.condition(condition, AccessKind::Read);
            }
            Effect::And(_) | Effect::Forall(..) | Effect::Cost(_) => {}
        });
    }

    /// What the effects at an action's end ask of its start, or of the time in between.
    fn earlier_conditions(&mut self, effect: &'a Effect) {
        effect.for_each_part(&mut |part| {
            let Effect::When(condition, _) = part else { return };
            for conjunct in condition.conjuncts() {
                let Condition::Earlier(when, body) = conjunct else { continue };
                self.condition(body, AccessKind::Read);
                if *when == Earlier::OverAll {
                    self.condition(body, AccessKind::Hold);
                }
            }
        });
    }
}
