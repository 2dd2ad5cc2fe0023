//! The meaning of a step's conditions and effects, as they were written.

use super::formula::{Connective, Formula};
use super::numbers::{Amount, GroundTest, Inequality, QuantityId};
use super::resolve::Resolved;
use crate::limits::Stop;
use crate::task::{
    Assignment, Atom, Condition, Cost, Effect, Expression, FunctionTerm, GroundAtom, ObjectId,
    Operator, Term, Variable, VariableId, list,
};

/// With no more objects than this, trying each is quicker than narrowing them down.
const FEW_OBJECTS: usize = 24;

/// What a step does, with its variables bound.
pub(super) enum GroundEffect<'a> {
    /// An add or a delete.
    Set(&'a GroundAtom, bool),
    /// Or the term that the task gives no value.
    Cost(Result<f64, String>),
    Update(QuantityId, Assignment, Amount),
    /// A `when` in a task with numbers, whose guard must have a value whatever is under it.
    Branch,
}

/// Told of each change, with the condition under which it is made.
type Visitor<'v> = dyn FnMut(&Formula, GroundEffect) + 'v;

/// One step or axiom, and a `meaning` for each atom: its value in a state, or a fluent to stand for
/// it.
pub(super) struct Instance<'a, Meaning> {
    pub resolved: &'a Resolved<'a>,
    variables: &'a [Variable],
    /// The goal, for an axiom.
    operator: &'a Operator,
    /// Indexed by variable.
    objects: Vec<Option<ObjectId>>,
    meaning: Meaning,
    /// Gives a shorter formula to stand for the condition of a `when`.
    pub abbreviate: &'a dyn Fn(Formula) -> Formula,
    /// Gives what is known of a comparison.
    pub settle: &'a dyn Fn(Formula) -> Formula,
    /// Spares an allocation for each atom looked up.
    scratch: GroundAtom,
}

impl<'a, Meaning: FnMut(&GroundAtom) -> Result<Formula, Stop>> Instance<'a, Meaning> {
    pub fn new(
        resolved: &'a Resolved<'a>,
        variables: &'a [Variable],
        args: &[ObjectId],
        meaning: Meaning,
    ) -> Self {
        let objects = (0..variables.len()).map(|index| args.get(index).copied()).collect();
        let scratch = GroundAtom { predicate: Default::default(), args: Vec::new() };
        Self {
            resolved,
            variables,
            operator: &resolved.task.goal,
            objects,
            meaning,
            abbreviate: &std::convert::identity,
            settle: &std::convert::identity,
            scratch,
        }
    }

    pub fn of_step(resolved: &'a Resolved<'a>, step: usize, meaning: Meaning) -> Self {
        let (operator, args) = &resolved.steps[step];
        Self { operator, ..Self::new(resolved, &operator.variables, args, meaning) }
    }

    pub fn precondition(&mut self) -> Result<Formula, Stop> {
        self.condition(&self.operator.precondition)
    }

    /// Visits each change that the step may make.
    pub fn every_change(&mut self, visit: &mut Visitor) -> Result<(), Stop> {
        self.effect(&self.operator.effect, &Formula::Constant(true), visit)
    }

    /// The same, but a universal effect leaves out the atoms that the plan never tests. There can
    /// be millions of those.
    pub fn changes(&mut self, visit: &mut Visitor) -> Result<(), Stop> {
        self.changes_of(&self.operator.effect, visit)
    }

    /// The same for any one of the step's effects.
    pub fn changes_of(&mut self, effect: &Effect, visit: &mut Visitor) -> Result<(), Stop> {
        let resolved = self.resolved;
        let mut is_universal = false;
        effect.for_each_part(&mut |it| is_universal |= matches!(it, Effect::Forall(..)));
        self.effect(effect, &Formula::Constant(true), &mut |guard, change| match change {
            GroundEffect::Set(atom, _) if is_universal && !resolved.tested().may_mention(atom) => {}
            _ => visit(guard, change),
        })
    }

    pub fn condition(&mut self, condition: &Condition) -> Result<Formula, Stop> {
        self.resolved.tick()?;
        Ok(match condition {
            Condition::Atom(atom) => {
                self.bind(atom);
                (self.meaning)(&self.scratch)?
            }
            Condition::Equal(a, b) => Formula::Constant(self.object(a) == self.object(b)),
            // The reader adds these for the searches. Here a cost is checked where it is paid.
            Condition::Fact(fact, _)
                if self.resolved.task.facts[fact.index()].has_value_of.is_some() =>
            {
                Formula::Constant(true)
            }
            Condition::Fact(fact, args) => {
                let names: Vec<&str> = args.iter().map(|arg| self.name(arg)).collect();
                Formula::Constant(self.resolved.task.facts[fact.index()].procedure.holds(&names))
            }
            // Checked when the plan's names were resolved.
            Condition::NewObject(..) => Formula::Constant(true),
            Condition::Not(inner) => !self.condition(inner)?,
            Condition::And(parts) => {
                Connective::And.try_join(parts.iter().map(|part| self.condition(part)))?
            }
            Condition::Or(parts) => {
                Connective::Or.try_join(parts.iter().map(|part| self.condition(part)))?
            }
            Condition::Exists(variables, body) => {
                self.quantify(Connective::Or, variables, Some((body, false)), &mut |this| {
                    this.condition(body)
                })?
            }
            Condition::Forall(variables, body) => {
                self.quantify(Connective::And, variables, Some((body, true)), &mut |this| {
                    this.condition(body)
                })?
            }
            Condition::Compare(comparison) => {
                let [left, right] = [&comparison.left, &comparison.right].map(|it| self.amount(it));
                let inequality = Inequality { comparator: comparison.comparator, left, right };
                (self.settle)(self.resolved.quantities.formula(GroundTest::Compare(inequality)))
            }
            Condition::Earlier(when, inner) => {
                let test = GroundTest::Earlier(*when, self.condition(inner)?);
                self.resolved.quantities.formula(test)
            }
        })
    }

    pub fn amount(&self, expression: &Expression) -> Amount {
        match expression {
            Expression::Number(number) => Amount::Number(*number),
            Expression::Duration | Expression::TotalTime => Amount::Duration,
            Expression::Function(term) => match self.quantity(term) {
                Ok(quantity) => Amount::Quantity(quantity),
                Err(Some(value)) => Amount::Number(value),
                Err(None) => Amount::Missing(
                    self.resolved.task.fluent_text(term, &|it| self.name(&it)).into(),
                ),
            },
            Expression::Binary(operation, sides) => {
                Amount::binary(*operation, self.amount(&sides[0]), self.amount(&sides[1]))
            }
        }
    }

    /// Or the value of a term that never changes.
    fn quantity(&self, term: &FunctionTerm) -> Result<QuantityId, Option<f64>> {
        let term = (term.function, term.args.iter().filter_map(|it| self.object(it)).collect());
        let start = || self.resolved.numbers().values.get(&term).copied();
        self.resolved.quantities.look_up(&term, start)
    }

    /// Joins the values of `body` for every binding of `variables`. Bindings under which the
    /// condition of `idle` has its value add nothing, and are cut off as soon as that is certain.
    pub fn quantify(
        &mut self,
        connective: Connective,
        variables: &[VariableId],
        idle: Option<(&Condition, bool)>,
        body: &mut dyn FnMut(&mut Self) -> Result<Formula, Stop>,
    ) -> Result<Formula, Stop> {
        let Some((variable, rest)) = variables.split_first() else { return body(self) };
        if let Some((condition, value)) = idle
            && self.is_for_all(variables, condition, value)?
        {
            return Ok(connective.join([]));
        }
        let outer = self.objects[variable.index()].take();
        let (resolved, declared) = (self.resolved, &self.variables[variable.index()]);
        let narrowed = idle.filter(|_| resolved.objects() > FEW_OBJECTS).and_then(|(it, value)| {
            resolved.candidates().narrow(*variable, (it, !value), &self.objects, resolved.objects())
        });
        let mut case = |object| {
            self.objects[variable.index()] = Some(object);
            self.quantify(connective, rest, idle, body)
        };
        let whole = match narrowed {
            Some(objects) => {
                let objects = objects.into_iter().filter(|&it| resolved.has_type(it, declared));
                connective.try_join(objects.map(&mut case))
            }
            None => connective.try_join(resolved.range(declared).map(&mut case)),
        };
        self.objects[variable.index()] = outer;
        whole
    }

    /// Whether the parts of a condition that lack `variables` already give it `value`.
    fn is_for_all(
        &mut self,
        variables: &[VariableId],
        condition: &Condition,
        value: bool,
    ) -> Result<bool, Stop> {
        let outer: Vec<_> = variables.iter().map(|it| self.objects[it.index()].take()).collect();
        let answer = self.is_already(condition, value);
        variables.iter().zip(outer).for_each(|(it, object)| self.objects[it.index()] = object);
        answer
    }

    /// Whether a condition has `value` whatever its unbound variables become.
    fn is_already(&mut self, condition: &Condition, value: bool) -> Result<bool, Stop> {
        let terms = match condition {
            Condition::Atom(Atom { args, .. }) | Condition::Fact(_, args) => &args[..],
            Condition::Equal(a, b) => &[*a, *b],
            Condition::NewObject(..) => &[],
            Condition::Not(inner) => return self.is_already(inner, !value),
            Condition::And(parts) | Condition::Or(parts) => {
                let one_is_enough = matches!(condition, Condition::Or(_)) == value;
                for part in parts {
                    if self.is_already(part, value)? == one_is_enough {
                        return Ok(one_is_enough);
                    }
                }
                return Ok(!one_is_enough);
            }
            // The other value would depend on there being an object of each type.
            Condition::Exists(variables, body) | Condition::Forall(variables, body) => {
                let is_vacuous_value = matches!(condition, Condition::Forall(..)) == value;
                return Ok(is_vacuous_value && self.is_for_all(variables, body, value)?);
            }
            Condition::Compare(_) | Condition::Earlier(..) => return Ok(false),
        };
        let is_ground = terms.iter().all(|term| self.object(term).is_some());
        Ok(is_ground && self.condition(condition)?.constant() == Some(value))
    }

    fn effect(
        &mut self,
        effect: &Effect,
        guard: &Formula,
        visit: &mut Visitor,
    ) -> Result<(), Stop> {
        self.resolved.tick()?;
        match effect {
            Effect::Add(atom) => visit(guard, GroundEffect::Set(self.bind(atom), true)),
            Effect::Delete(atom) => visit(guard, GroundEffect::Set(self.bind(atom), false)),
            Effect::Cost(cost) => self.cost(cost).into_iter().for_each(|it| visit(guard, it)),
            Effect::And(parts) => {
                parts.iter().try_for_each(|part| self.effect(part, guard, visit))?;
            }
            Effect::When(condition, inner) => {
                let own = (self.abbreviate)(self.condition(condition)?);
                let guard = Connective::And.join([guard.clone(), own]);
                if guard.constant().is_none() && self.resolved.task.numbers.is_some() {
                    visit(&guard, GroundEffect::Branch);
                }
                if guard.constant() != Some(false) {
                    self.effect(inner, &guard, visit)?;
                }
            }
            Effect::Forall(variables, inner) => {
                let idle =
                    if let Effect::When(when, _) = &**inner { Some((when, false)) } else { None };
                self.quantify(Connective::And, variables, idle, &mut |this| {
                    this.effect(inner, guard, visit).map(|()| Formula::Constant(true))
                })?;
            }
            Effect::Update(update) => {
                let quantity = self.quantity(&update.fluent).expect("the first pass has met it");
                let amount = self.amount(&update.value);
                visit(guard, GroundEffect::Update(quantity, update.assignment, amount));
            }
        }
        Ok(())
    }

    /// `None` in a task without action costs.
    fn cost(&self, cost: &Cost) -> Option<GroundEffect<'static>> {
        let costs = self.resolved.task.costs.as_ref()?;
        Some(GroundEffect::Cost(match cost {
            Cost::Constant(value) => Ok(*value),
            Cost::Function(function, args) => {
                let objects = args.iter().filter_map(|arg| self.object(arg)).collect();
                let term =
                    || list(costs.functions.name(*function), args.iter().map(|it| self.name(it)));
                costs.values.get(&(*function, objects)).copied().ok_or_else(term)
            }
        }))
    }

    fn bind(&mut self, atom: &Atom) -> &GroundAtom {
        self.scratch.predicate = atom.predicate;
        self.scratch.args.clear();
        for arg in &atom.args {
            self.scratch.args.push(self.object(arg).expect("a task has no free variable"));
        }
        &self.scratch
    }

    /// `None` for a variable outside its quantifier.
    fn object(&self, term: &Term) -> Option<ObjectId> {
        match *term {
            Term::Object(object) => Some(object),
            Term::Variable(variable) => self.objects[variable.index()],
        }
    }

    pub fn name(&self, term: &Term) -> &'a str {
        match *term {
            Term::Object(object) => self.resolved.name(object),
            Term::Variable(variable) => match self.objects[variable.index()] {
                Some(object) => self.resolved.name(object),
                None => &self.variables[variable.index()].name,
            },
        }
    }
}
