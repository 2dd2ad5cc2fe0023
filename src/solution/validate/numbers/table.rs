//! Numbers the numeric fluents that a plan changes, and the tests that its conditions make.

use super::amount::{Amount, Inequality, QuantityId};
use crate::solution::validate::formula::{Fluent, Formula};
use crate::task::{Arithmetic, Comparator, Earlier, FunctionId, ObjectId};
use rustc_hash::FxHashMap;
use std::cell::{Cell, Ref, RefCell};
use std::rc::Rc;

/// In a formula, tests are the fluents from this one on.
const FIRST_TEST: Fluent = usize::MAX / 2;

pub(in crate::solution::validate) fn is_test(fluent: Fluent) -> bool {
    fluent >= FIRST_TEST
}

/// A part of a condition that is no atom. It is neither true nor false if it is undefined.
pub(in crate::solution::validate) enum GroundTest {
    Compare(Inequality),
    /// Whether a formula held at the step's start, or all through it.
    Earlier(Earlier, Formula),
}

type GroundTerm = (FunctionId, Vec<ObjectId>);

#[derive(Default)]
pub(in crate::solution::validate) struct Quantities {
    /// By function, whether the plan may change any of its terms.
    varies: Vec<bool>,
    ids: RefCell<FxHashMap<GroundTerm, QuantityId>>,
    /// By quantity.
    start: RefCell<Vec<Option<f64>>>,
    /// Whether all that the plan changes have been met, so that any other term is a constant.
    is_closed: Cell<bool>,
    tests: RefCell<Vec<Rc<GroundTest>>>,
}

impl Quantities {
    pub fn new(varies: Vec<bool>) -> Self {
        Self { varies, ..Self::default() }
    }

    /// Ends the first pass over the plan's effects, and forgets its tests.
    pub fn close(&self) {
        self.is_closed.set(true);
        self.tests.take();
    }

    /// The quantity of a term, or else its value, which `start` gives.
    pub fn look_up(
        &self,
        term: &GroundTerm,
        start: impl FnOnce() -> Option<f64>,
    ) -> Result<QuantityId, Option<f64>> {
        if !self.varies[term.0.index()] {
            return Err(start());
        }
        if let Some(&quantity) = self.ids.borrow().get(term) {
            return Ok(quantity);
        }
        if self.is_closed.get() {
            return Err(start());
        }
        let mut values = self.start.borrow_mut();
        self.ids.borrow_mut().insert(term.clone(), values.len());
        values.push(start());
        Ok(values.len() - 1)
    }

    pub fn ids(&self) -> Ref<'_, FxHashMap<GroundTerm, QuantityId>> {
        self.ids.borrow()
    }

    /// The starting value of each.
    pub fn start(&self) -> Ref<'_, Vec<Option<f64>>> {
        self.start.borrow()
    }

    pub fn test(&self, fluent: Fluent) -> Rc<GroundTest> {
        self.tests.borrow()[fluent - FIRST_TEST].clone()
    }

    /// The comparison that a fluent stands for, if it is one.
    pub fn inequality(&self, fluent: Fluent) -> Option<Inequality> {
        match &*is_test(fluent).then(|| self.test(fluent))? {
            GroundTest::Compare(inequality) => Some(inequality.clone()),
            GroundTest::Earlier(..) => None,
        }
    }

    /// A formula that stands for a test.
    pub fn formula(&self, test: GroundTest) -> Formula {
        match &test {
            GroundTest::Compare(Inequality {
                comparator,
                left: Amount::Number(left),
                right: Amount::Number(right),
            }) => Formula::Constant(comparator.holds(*left, *right)),
            GroundTest::Earlier(Earlier::AtStart, formula @ Formula::Constant(_)) => {
                formula.clone()
            }
            _ => {
                let mut tests = self.tests.borrow_mut();
                tests.push(Rc::new(test));
                Formula::Fluent(FIRST_TEST + tests.len() - 1)
            }
        }
    }

    /// A formula that is true where the amount has a value. No step takes a value away.
    pub fn definedness(&self, amount: &Amount) -> Formula {
        let mut is_total = true;
        amount.for_each_part(&mut |part| {
            is_total &= match part {
                Amount::Quantity(quantity) => self.start()[*quantity].is_some(),
                Amount::Missing(_) => false,
                Amount::Binary(Arithmetic::Divide, sides) => {
                    matches!(sides[1], Amount::Number(divisor) if divisor != 0.0)
                }
                _ => true,
            };
        });
        if is_total {
            return Formula::Constant(true);
        }
        let (left, right) = (amount.clone(), Amount::Number(f64::INFINITY));
        self.formula(GroundTest::Compare(Inequality { comparator: Comparator::Less, left, right }))
    }
}
