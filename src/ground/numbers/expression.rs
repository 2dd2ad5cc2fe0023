//! Numeric expressions without variables, each stored once.

use crate::task::{
    Arithmetic, Expression, FunctionId, FunctionTerm, ObjectId, Task, Term, Time, ids,
};
use rustc_hash::FxHashMap;

ids! {
    /// A function with an object for each argument, whose value can change.
    FluentId,
    ExpressionId,
}

/// An undefined value is NaN.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Operation {
    /// The bits of a float.
    Constant(u64),
    Fluent(FluentId),
    Binary(Arithmetic, ExpressionId, ExpressionId),
    /// The nearest [`Time`], which is what `?duration` stands for.
    Rounded(ExpressionId),
}

impl Operation {
    pub fn constant(value: f64) -> Self {
        Self::Constant(if value.is_nan() { f64::NAN } else { value }.to_bits())
    }
}

#[derive(Debug, Default)]
pub(crate) struct Expressions {
    operations: Vec<Operation>,
    ids: FxHashMap<Operation, ExpressionId>,
}

fn rounded(value: f64) -> f64 {
    Time::nearest(value).map_or(f64::NAN, Time::to_f64)
}

impl Expressions {
    /// About the memory that its next growth takes.
    pub fn bytes(&self) -> usize {
        96 * self.operations.len()
    }

    /// An operation on constants becomes a constant.
    pub fn intern(&mut self, operation: Operation) -> ExpressionId {
        let folded = match operation {
            Operation::Binary(arithmetic, left, right) => {
                let sides = self.constant(left).zip(self.constant(right));
                sides.map(|(left, right)| arithmetic.apply(left, right).unwrap_or(f64::NAN))
            }
            Operation::Rounded(inner) => self.constant(inner).map(rounded),
            Operation::Constant(_) | Operation::Fluent(_) => None,
        };
        let operation = folded.map_or(operation, Operation::constant);
        *self.ids.entry(operation).or_insert_with(|| {
            self.operations.push(operation);
            (self.operations.len() - 1).into()
        })
    }

    /// Copies an expression from another store, with what `fluent` gives in place of each fluent.
    pub fn copy(
        &mut self,
        from: &Self,
        id: ExpressionId,
        fluent: &impl Fn(FluentId) -> Operation,
    ) -> ExpressionId {
        let operation = match from.get(id) {
            constant @ Operation::Constant(_) => constant,
            Operation::Fluent(id) => fluent(id),
            Operation::Binary(arithmetic, left, right) => {
                let [left, right] = [left, right].map(|side| self.copy(from, side, fluent));
                Operation::Binary(arithmetic, left, right)
            }
            Operation::Rounded(inner) => Operation::Rounded(self.copy(from, inner, fluent)),
        };
        self.intern(operation)
    }

    #[inline]
    pub fn get(&self, id: ExpressionId) -> Operation {
        self.operations[id.index()]
    }

    pub fn constant(&self, id: ExpressionId) -> Option<f64> {
        match self.get(id) {
            Operation::Constant(bits) => Some(f64::from_bits(bits)),
            _ => None,
        }
    }

    #[inline]
    pub fn value(&self, id: ExpressionId, fluent: &impl Fn(FluentId) -> f64) -> f64 {
        match self.get(id) {
            Operation::Constant(bits) => f64::from_bits(bits),
            Operation::Fluent(id) => fluent(id),
            compound => self.compound_value(compound, fluent),
        }
    }

    fn compound_value(&self, operation: Operation, fluent: &impl Fn(FluentId) -> f64) -> f64 {
        match operation {
            Operation::Binary(arithmetic, left, right) => arithmetic
                .apply(self.value(left, fluent), self.value(right, fluent))
                .unwrap_or(f64::NAN),
            Operation::Rounded(inner) => rounded(self.value(inner, fluent)),
            Operation::Constant(_) | Operation::Fluent(_) => unreachable!("it has no parts"),
        }
    }

    pub fn for_each_fluent(&self, id: ExpressionId, visit: &mut impl FnMut(FluentId)) {
        match self.get(id) {
            Operation::Constant(_) => {}
            Operation::Fluent(fluent) => visit(fluent),
            Operation::Binary(_, left, right) => {
                [left, right].into_iter().for_each(|side| self.for_each_fluent(side, visit));
            }
            Operation::Rounded(inner) => self.for_each_fluent(inner, visit),
        }
    }

    /// Whether it may be undefined in some state. `start` has the starting value of each fluent.
    pub fn may_be_undefined(&self, id: ExpressionId, start: &[f64]) -> bool {
        match self.get(id) {
            Operation::Constant(bits) => f64::from_bits(bits).is_nan(),
            Operation::Fluent(fluent) => start[fluent.index()].is_nan(),
            Operation::Binary(arithmetic, left, right) => {
                arithmetic == Arithmetic::Divide && self.constant(right).is_none_or(|it| it == 0.0)
                    || self.may_be_undefined(left, start)
                    || self.may_be_undefined(right, start)
            }
            Operation::Rounded(inner) => self.may_be_undefined(inner, start),
        }
    }
}

/// A function and its objects.
pub(crate) type FluentKey = (FunctionId, Vec<ObjectId>);

/// Makes `key` that of a term under a binding.
pub(crate) fn bind(key: &mut FluentKey, term: &FunctionTerm, binding: &[ObjectId]) {
    key.0 = term.function;
    key.1.clear();
    key.1.extend(term.args.iter().map(|arg| match *arg {
        Term::Object(object) => object,
        Term::Variable(variable) => binding[variable.index()],
    }));
}

pub(crate) fn starting_value(task: &Task, key: &FluentKey) -> f64 {
    task.numbers.as_ref().and_then(|it| it.values.get(key)).copied().unwrap_or(f64::NAN)
}

/// The value of an expression as it was written, given that of each fluent. `?duration` has none.
pub(crate) fn written_value(
    expression: &Expression,
    binding: &[ObjectId],
    fluent: &impl Fn(&FluentKey) -> f64,
) -> f64 {
    match expression {
        Expression::Number(number) => *number,
        Expression::Function(term) => {
            let mut key = FluentKey::default();
            bind(&mut key, term, binding);
            fluent(&key)
        }
        Expression::Binary(arithmetic, sides) => {
            let [left, right] = sides.each_ref().map(|side| written_value(side, binding, fluent));
            arithmetic.apply(left, right).unwrap_or(f64::NAN)
        }
        Expression::Duration | Expression::TotalTime => f64::NAN,
    }
}
