//! Requirements. They decide nothing: a feature is read or refused where it is used.

use crate::syntax::note::{ReadLog, Result, Span};
use crate::syntax::sexp::Form;
use crate::syntax::spelling::unknown_name;
use std::cell::Cell;

#[derive(Clone, Copy)]
pub(super) enum Feature {
    Typing,
    Equality,
    Negation,
    Disjunction,
    Exists,
    Forall,
    ConditionalEffects,
    Derived,
    Costs,
    Facts,
    Numbers,
    DurativeActions,
    DurationInequalities,
    TimedLiterals,
}

/// For each [`Feature`], its own requirement and those that imply it.
const DECLARED_BY: [&[&str]; 14] = [
    &[":typing", ":adl", ":ucpop"],
    &[":equality", ":adl", ":ucpop"],
    &[":negative-preconditions", ":negation", ":disjunctive-preconditions", ":adl", ":ucpop"],
    &[":disjunctive-preconditions", ":adl", ":ucpop"],
    &[":existential-preconditions", ":quantified-preconditions", ":adl", ":ucpop"],
    &[":universal-preconditions", ":quantified-preconditions", ":adl", ":ucpop"],
    &[":conditional-effects", ":adl", ":ucpop"],
    &[":derived-predicates", ":domain-axioms", ":ucpop"],
    &[":action-costs", ":fluents", ":numeric-fluents"],
    &[":facts"],
    &[":numeric-fluents", ":fluents"],
    &[":durative-actions", ":duration-inequalities", ":timed-initial-literals", ":time"],
    &[":duration-inequalities"],
    &[":timed-initial-literals", ":timed-initial-fluents"],
];

const OTHERS: [&str; 9] = [
    ":strips",
    ":object-fluents",
    ":continuous-effects",
    ":preferences",
    ":constraints",
    ":non-deterministic",
    ":probabilistic-effects",
    ":hierarchy",
    ":safety-constraints",
];

pub(super) struct Requirements<'a> {
    /// Whether each feature is declared, or has been warned of.
    settled: [Cell<bool>; DECLARED_BY.len()],
    first_number: Cell<Option<Span>>,
    log: &'a ReadLog,
}

impl<'a> Requirements<'a> {
    pub fn read(sections: &[Form], log: &'a ReadLog) -> Result<Self> {
        let mut settled = [false; DECLARED_BY.len()];
        let known = || DECLARED_BY.into_iter().flatten().copied().chain(OTHERS);
        for item in sections.iter().flat_map(|section| section.args) {
            log.tick()?;
            let word = item.as_word().ok_or_else(|| item.expected("a requirement"))?;
            if !known().any(|name| name == word) {
                log.warn_with(item.span(), || unknown_name("requirement", word, known()));
            }
            for (settled, names) in settled.iter_mut().zip(DECLARED_BY) {
                *settled |= names.contains(&word);
            }
        }
        Ok(Self { settled: settled.map(Cell::new), first_number: Cell::new(None), log })
    }

    /// Notes a use of numbers. Which feature that is depends on all their uses.
    pub fn used_number(&self, span: Span) {
        self.first_number.set(self.first_number.get().or(Some(span)));
    }

    /// Says which feature the numbers have turned out to be.
    pub fn numbers_are(&self, feature: Feature) {
        if let Some(span) = self.first_number.get() {
            self.used(feature, span);
        }
    }

    /// Warns at the first use of a feature that is not declared.
    pub fn used(&self, feature: Feature, span: Span) {
        if !self.settled[feature as usize].replace(true) {
            let name = DECLARED_BY[feature as usize][0];
            self.log
                .warn(span, format!("this needs `{name}`, which is not among the requirements"));
        }
    }
}
