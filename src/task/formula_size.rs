//! How large a task's formulas would be with its derived predicates written out, worked out
//! without writing them.

use super::{Axiom, Condition, Effect, Operator, Task, Variable, VariableId};
use std::num::Saturating;

/// The sizes of a formula, or of several together.
#[derive(Clone, Copy, Default)]
pub(super) struct FormulaSize {
    pub subformulas: Saturating<u64>,
    /// Levels of nesting. Each quantified variable is a level.
    pub depth: usize,
    /// Subformulas once every `forall` is expanded over its objects, as in lifted search.
    pub asserted: Saturating<u64>,
    /// The same for the formula's negation, in which `exists` is expanded instead.
    pub denied: Saturating<u64>,
    /// Subformulas once both kinds of quantifier are expanded.
    pub ground: Saturating<u64>,
}

impl FormulaSize {
    fn beside(self, other: Self) -> Self {
        Self {
            subformulas: self.subformulas + other.subformulas,
            depth: self.depth.max(other.depth),
            asserted: self.asserted + other.asserted,
            denied: self.denied + other.denied,
            ground: self.ground + other.ground,
        }
    }

    fn deeper(self, levels: usize) -> Self {
        Self { depth: self.depth + levels, ..self }
    }

    /// So many subformulas, with no quantifier and no depth.
    fn flat(count: Saturating<u64>) -> Self {
        Self { subformulas: count, depth: 0, asserted: count, denied: count, ground: count }
    }

    /// With one connective around it.
    fn enclosed(self) -> Self {
        self.beside(Self::flat(Saturating(1))).deeper(1)
    }

    fn sum(sizes: impl Iterator<Item = Self>) -> Self {
        sizes.fold(Self::default(), Self::beside)
    }
}

/// The operators and the goal once the axioms, none of which may be recursive, are written out.
pub(super) fn written_out(task: &Task) -> FormulaSize {
    let mut derived = vec![FormulaSize::default(); task.predicates.len()];
    for rule in task.axioms.rules() {
        let body = Sizer { variables: &rule.variables, derived: &derived }.condition(&rule.body);
        derived[rule.head.index()] = derived[rule.head.index()].beside(body.deeper(1));
    }
    operators(task, &derived)
}

/// The operators, the goal and the axioms as they are.
pub(super) fn as_written(task: &Task) -> FormulaSize {
    let rule = |rule: &Axiom| {
        let measure = Sizer { variables: &rule.variables, derived: &[] };
        let heads = measure.bindings(&(0..rule.arity).map(VariableId::from).collect::<Vec<_>>());
        let body = measure.condition(&rule.body);
        FormulaSize { ground: body.ground * heads, ..body }
    };
    operators(task, &[]).beside(FormulaSize::sum(task.axioms.rules().iter().map(rule)))
}

fn operators(task: &Task, derived: &[FormulaSize]) -> FormulaSize {
    let operator = |operator: &Operator| {
        let measure = Sizer { variables: &operator.variables, derived };
        let conditions = operator.conditions().map(|it| measure.condition(it));
        FormulaSize::sum(conditions.chain(operator.effects().map(|it| measure.effect(it))))
    };
    FormulaSize::sum(task.operators.iter().chain([&task.goal]).map(operator))
}

struct Sizer<'a> {
    variables: &'a [Variable],
    /// By predicate: what an atom of it is replaced with.
    derived: &'a [FormulaSize],
}

impl Sizer<'_> {
    fn bindings(&self, variables: &[VariableId]) -> Saturating<u64> {
        variables
            .iter()
            .map(|id| Saturating(self.variables[id.index()].objects.len() as u64))
            .product()
    }

    fn condition(&self, condition: &Condition) -> FormulaSize {
        let inside = match condition {
            Condition::Atom(atom) => {
                self.derived.get(atom.predicate.index()).copied().unwrap_or_default()
            }
            Condition::Equal(..) | Condition::Fact(..) | Condition::NewObject(..) => {
                FormulaSize::default()
            }
            Condition::Not(inner) => {
                let inner = self.condition(inner);
                FormulaSize { asserted: inner.denied, denied: inner.asserted, ..inner }
            }
            Condition::And(parts) if parts.is_empty() => return FormulaSize::default(),
            Condition::And(parts) | Condition::Or(parts) => {
                FormulaSize::sum(parts.iter().map(|part| self.condition(part)))
            }
            Condition::Exists(variables, body) | Condition::Forall(variables, body) => {
                let (mut body, bindings) = (self.condition(body), self.bindings(variables));
                body.ground *= bindings;
                match condition {
                    Condition::Forall(..) => body.asserted *= bindings,
                    _ => body.denied *= bindings,
                }
                body.deeper(variables.len().saturating_sub(1))
            }
            Condition::Compare(comparison) => {
                let (left, right) = (&comparison.left, &comparison.right);
                let count = Saturating(left.operations() + right.operations());
                FormulaSize::flat(count).deeper(left.depth().max(right.depth()))
            }
            Condition::Earlier(_, body) => self.condition(body),
        };
        inside.enclosed()
    }

    fn effect(&self, effect: &Effect) -> FormulaSize {
        let inside = match effect {
            Effect::Add(_) | Effect::Delete(_) | Effect::Cost(_) | Effect::Update(_) => {
                FormulaSize::default()
            }
            Effect::And(parts) => FormulaSize::sum(parts.iter().map(|part| self.effect(part))),
            Effect::When(condition, body) => {
                // Confrontation needs the negation of an effect's condition too.
                let condition = self.condition(condition);
                let asserted = condition.asserted.max(condition.denied);
                FormulaSize { asserted, ..condition }.beside(self.effect(body))
            }
            Effect::Forall(variables, body) => {
                self.effect(body).deeper(variables.len().saturating_sub(1))
            }
        };
        inside.enclosed()
    }
}
