//! Comparisons and updates under a binding, each as an atom of its own.
//!
//! The rest of grounding then treats them as it does any atom: in formulas, in conditional effects,
//! and when it looks for actions that do the same.

use super::formula::Part;
use crate::ground::atoms::{AtomId, AtomNumbering};
use crate::ground::numbers::{
    ExpressionId, Expressions, FluentId, FluentKey, GroundComparison, GroundNumbers, GroundUpdate,
    NumericLiteral, Operation, bind, starting_value,
};
use crate::ground::query::QueryTask;
use crate::ground::{ConditionId, Lists};
use crate::limits::{Abandoned, WorkMeter};
use crate::task::{Comparator, Comparison, Expression, FunctionTerm, ObjectId, PredicateId, Task};
use rustc_hash::FxHashMap;

/// Memory is asked for after this many new atoms, fluents or lookups.
const LOOKUPS_A_CHECK: u32 = 1024;

const VAST: f64 = 1e100;

pub(super) struct NumberDrafts<'a> {
    task: &'a Task,
    /// By function.
    is_updated: Vec<bool>,
    fluents: FxHashMap<FluentKey, FluentId>,
    /// By fluent.
    pub start: Vec<f64>,
    pub expressions: Expressions,
    /// What the atoms from `first_atom` on stand for. Comparisons are all positive.
    first_atom: usize,
    meanings: Vec<NumericLiteral>,
    atoms: FxHashMap<NumericLiteral, AtomId>,
    /// A predicate that the task lacks, which all those atoms have.
    predicate: PredicateId,
    /// What `?duration` is in the action at hand.
    duration: Option<ExpressionId>,
    /// How often a comparison has been met that may be undefined.
    pub doubtful: u64,
    key: FluentKey,
    lookups: u32,
}

impl<'a> NumberDrafts<'a> {
    pub fn new(task: &QueryTask<'a>, numbering: &AtomNumbering) -> Self {
        let functions = task.task.numbers.as_ref().map_or(0, |it| it.functions.len());
        let mut is_updated = vec![false; functions];
        let effects = task.operators.iter().flat_map(|operator| &operator.effects);
        for update in effects.flat_map(|effect| &effect.updates) {
            is_updated[update.fluent.function.index()] = true;
        }
        Self {
            task: task.task,
            is_updated,
            fluents: FxHashMap::default(),
            start: Vec::new(),
            expressions: Expressions::default(),
            first_atom: numbering.places.len(),
            meanings: Vec::new(),
            atoms: FxHashMap::default(),
            predicate: task.is_fluent.len().into(),
            duration: None,
            doubtful: 0,
            key: FluentKey::default(),
            lookups: 0,
        }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.meanings.is_empty()
    }

    #[inline]
    pub fn meaning(&self, atom: AtomId) -> Option<NumericLiteral> {
        self.meanings.get(atom.index().wrapping_sub(self.first_atom)).copied()
    }

    /// Each update's atom, by fluent.
    pub fn updates(&self) -> Lists<AtomId> {
        let atoms = (self.first_atom..).map(AtomId::from).zip(&self.meanings);
        let updates = atoms.filter_map(|(atom, meaning)| match meaning {
            NumericLiteral::Update(update) => Some((update.fluent.index(), atom)),
            NumericLiteral::Comparison(_) => None,
        });
        Lists::grouped(self.start.len(), updates)
    }

    /// Whether a part is a comparison that is undefined in every state, so that it never holds.
    pub fn is_never_defined(&self, part: Part) -> bool {
        let is_undefined = |side| self.expressions.constant(side).is_some_and(f64::is_nan);
        part.is_literal()
            && matches!(self.meaning(part.atom()),
                Some(NumericLiteral::Comparison(it)) if is_undefined(it.left) || is_undefined(it.right))
    }

    /// Whether a plan of any sensible length might overflow by updating a fluent with a value: the
    /// numbers are vast already, or the fluent feeds on itself.
    pub fn may_overflow(&self, fluent: FluentId, value: ExpressionId) -> bool {
        let (start, mut is_fed) = (|it: FluentId| self.start[it.index()], false);
        self.expressions.for_each_fluent(value, &mut |it| is_fed |= it == fluent);
        is_fed || start(fluent).abs().max(self.expressions.value(value, &start).abs()) > VAST
    }

    pub fn set_duration(
        &mut self,
        duration: &Expression,
        binding: &[ObjectId],
        meter: &mut WorkMeter,
    ) -> Result<(), Abandoned> {
        let exact = self.expression(duration, binding, meter)?;
        self.duration = Some(self.expressions.intern(Operation::Rounded(exact)));
        Ok(())
    }

    pub fn fluent(&mut self, term: &FunctionTerm, binding: &[ObjectId]) -> FluentId {
        bind(&mut self.key, term, binding);
        self.fluents.get(&self.key).copied().unwrap_or_else(|| {
            let fluent = self.start.len().into();
            self.start.push(starting_value(self.task, &self.key));
            self.fluents.insert(self.key.clone(), fluent);
            fluent
        })
    }

    pub fn expression(
        &mut self,
        expression: &Expression,
        binding: &[ObjectId],
        meter: &mut WorkMeter,
    ) -> Result<ExpressionId, Abandoned> {
        self.lookups = self.lookups.wrapping_add(1);
        if self.lookups.is_multiple_of(LOOKUPS_A_CHECK) {
            meter.hold(self.expressions.bytes() + 96 * (self.meanings.len() + self.start.len()))?;
        }
        meter.spend(8)?;
        let operation = match expression {
            Expression::Number(number) => Operation::constant(*number),
            Expression::Function(term) if self.is_updated[term.function.index()] => {
                Operation::Fluent(self.fluent(term, binding))
            }
            Expression::Function(term) => {
                bind(&mut self.key, term, binding);
                Operation::constant(starting_value(self.task, &self.key))
            }
            Expression::Binary(arithmetic, sides) => {
                let left = self.expression(&sides[0], binding, meter)?;
                Operation::Binary(*arithmetic, left, self.expression(&sides[1], binding, meter)?)
            }
            Expression::Duration => return Ok(self.duration.expect("the action is durative")),
            Expression::TotalTime => unreachable!("it stands only in a metric"),
        };
        Ok(self.expressions.intern(operation))
    }

    /// The atom of a comparison, or else its constant truth.
    pub fn comparison(
        &mut self,
        comparison: &Comparison,
        binding: &[ObjectId],
        numbering: &mut AtomNumbering,
        meter: &mut WorkMeter,
    ) -> Result<Result<AtomId, bool>, Abandoned> {
        let left = self.expression(&comparison.left, binding, meter)?;
        let right = self.expression(&comparison.right, binding, meter)?;
        self.compare(comparison.comparator, [left, right], numbering, meter)
    }

    /// An undefined comparison is not simply false, since its negation is false too.
    pub fn compare(
        &mut self,
        comparator: Comparator,
        sides @ [left, right]: [ExpressionId; 2],
        numbering: &mut AtomNumbering,
        meter: &mut WorkMeter,
    ) -> Result<Result<AtomId, bool>, Abandoned> {
        if sides.iter().any(|&side| self.expressions.may_be_undefined(side, &self.start)) {
            self.doubtful += 1;
        } else if let [Some(left), Some(right)] = sides.map(|it| self.expressions.constant(it)) {
            return Ok(Err(comparator.holds(left, right)));
        } else if left == right {
            return Ok(Err(comparator.holds(0.0, 0.0)));
        }
        let comparison = GroundComparison { comparator, positive: true, left, right };
        self.atom(NumericLiteral::Comparison(comparison), numbering, meter).map(Ok)
    }

    pub fn atom(
        &mut self,
        meaning: NumericLiteral,
        numbering: &mut AtomNumbering,
        meter: &mut WorkMeter,
    ) -> Result<AtomId, Abandoned> {
        meter.spend(8)?;
        if let Some(&atom) = self.atoms.get(&meaning) {
            return Ok(atom);
        } else if numbering.places.len() >= Part::most_atoms() {
            return Err(Abandoned::Unfit);
        }
        let atom = numbering.places.len().into();
        meter.push(&mut numbering.places, (self.predicate, 0))?;
        meter.push(&mut self.meanings, meaning)?;
        self.atoms.insert(meaning, atom);
        Ok(atom)
    }

    /// Keeps what the final literals need. A fluent that none of them updates becomes a constant.
    pub fn finish(
        mut self,
        literals: &[(AtomId, bool)],
        meter: &mut WorkMeter,
    ) -> Result<GroundNumbers, Abandoned> {
        let first_literal = literals.partition_point(|it| it.0.index() < self.first_atom);
        let mut numbers = GroundNumbers { first_literal, ..GroundNumbers::default() };
        let kept = literals[first_literal..].iter();
        let kept = kept.map(|&(atom, sign)| (self.meanings[atom.index() - self.first_atom], sign));
        let mut renumbered = meter.filled(None::<FluentId>, self.start.len())?;
        for (meaning, _) in kept.clone() {
            if let NumericLiteral::Update(GroundUpdate { fluent, .. }) = meaning {
                renumbered[fluent.index()].get_or_insert_with(|| {
                    numbers.start.push(self.start[fluent.index()]);
                    (numbers.start.len() - 1).into()
                });
            }
        }
        let leaf = |it: FluentId| match renumbered[it.index()] {
            Some(fluent) => Operation::Fluent(fluent),
            None => Operation::constant(self.start[it.index()]),
        };
        meter.hold(self.expressions.bytes())?;
        let mut readers = Vec::new();
        for ((meaning, positive), literal) in kept.zip((first_literal..).map(ConditionId::from)) {
            meter.spend(40)?;
            let mut copy = |id| numbers.expressions.copy(&self.expressions, id, &leaf);
            let meaning = match meaning {
                NumericLiteral::Comparison(it) => {
                    let [left, right] = [it.left, it.right].map(copy);
                    for side in [left, right] {
                        let mut read = |fluent: FluentId| readers.push((fluent.index(), literal));
                        numbers.expressions.for_each_fluent(side, &mut read);
                    }
                    NumericLiteral::Comparison(GroundComparison { positive, left, right, ..it })
                }
                NumericLiteral::Update(it) => {
                    let fluent = renumbered[it.fluent.index()].expect("it is updated");
                    NumericLiteral::Update(GroundUpdate { fluent, value: copy(it.value), ..it })
                }
            };
            meter.push(&mut numbers.literals, meaning)?;
        }
        numbers.readers = Lists::grouped(numbers.start.len(), readers.into_iter());
        self.fluents.retain(|_, it| renumbered[it.index()].inspect(|&new| *it = new).is_some());
        Ok(GroundNumbers { fluents: self.fluents, ..numbers })
    }
}
