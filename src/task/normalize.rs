//! From formulas as written to [`Schemas`].

use super::literal_interner::{LiteralInterner, push};
use super::schema::{
    Arg, Clause, ClauseId, Conjunct, Conjunction, EffectLiteral, FactCall, Literal, Schema,
    Schemas, Slot, SlotType, Universal,
};
use super::{Atom, Condition, Effect, ObjectId, Operator, StartIndex, Task, Term, VariableId};
use crate::limits::{Budget, Poller, Stop};
use rustc_hash::FxHashMap;

/// The task must have no numbers and no time: see [`Task::relaxed_to_classical`].
pub(crate) fn normalize(task: &Task, start: &StartIndex, budget: &Budget) -> Result<Schemas, Stop> {
    let mut fluent = vec![false; task.predicates.len()];
    for operator in &task.operators {
        operator.effect.for_each_part(&mut |part| {
            if let Effect::Add(atom) | Effect::Delete(atom) = part {
                fluent[atom.predicate.index()] = true;
            }
        });
    }
    let (mut schemas, mut poller) = (Schemas::default(), Poller::new(budget));
    for operator in task.operators.iter().chain([&task.goal]) {
        let normalizer = Normalizer {
            task,
            start,
            fluent: &fluent,
            budget,
            poller: &mut poller,
            operator,
            literals: LiteralInterner::new(schemas.literals.len()),
            schemas: &mut schemas,
            slots: Vec::new(),
            scope: Vec::new(),
            expanding: 0,
        };
        normalizer.operator()?;
    }
    Ok(schemas)
}

/// The quantifiers and conditions around the present effect, and the clauses made so far.
#[derive(Default)]
struct EffectContext<'a> {
    variables: Vec<VariableId>,
    conditions: Vec<&'a Condition>,
    clauses: FxHashMap<ClauseKey, ClauseId>,
}

/// Effects share a clause if they lie under the same `when`, and mention the same of its variables.
#[derive(Default, PartialEq, Eq, Hash)]
struct ClauseKey {
    universal: Vec<VariableId>,
    existential: Vec<VariableId>,
    innermost_condition: Option<*const Condition>,
}

struct Normalizer<'a> {
    task: &'a Task,
    start: &'a StartIndex,
    /// By predicate: whether any operator changes it.
    fluent: &'a [bool],
    budget: &'a Budget,
    poller: &'a mut Poller,
    operator: &'a Operator,
    schemas: &'a mut Schemas,
    slots: Vec<SlotType>,
    /// What each written variable in scope stands for.
    scope: Vec<(VariableId, Arg)>,
    literals: LiteralInterner,
    /// How many universal conditions are being expanded around the present formula.
    expanding: u32,
}

impl<'a> Normalizer<'a> {
    fn operator(mut self) -> Result<(), Stop> {
        let operator = self.operator;
        let Schemas { literals, clauses, effects, .. } = &*self.schemas;
        let (literals, clauses, effects) = (literals.len(), clauses.len(), effects.len());
        for parameter in 0..operator.arity {
            self.declare(parameter.into())?;
        }
        let precondition = self.condition(&operator.precondition, true)?;
        let primary = self.add_clause(Vec::new(), precondition, vec![Conjunct::False])?;
        let mut context = EffectContext::default();
        context.clauses.insert(ClauseKey::default(), primary);
        self.effects(&operator.effect, &mut context)?;
        self.budget.reserve(&mut self.schemas.operators, 1)?;
        self.schemas.operators.push(Schema {
            arity: operator.arity,
            slots: self.slots,
            literals: literals..self.schemas.literals.len(),
            clauses: clauses..self.schemas.clauses.len(),
            effects: effects..self.schemas.effects.len(),
        });
        Ok(())
    }

    fn effects(&mut self, effect: &'a Effect, context: &mut EffectContext<'a>) -> Result<(), Stop> {
        self.poller.tick()?;
        match effect {
            Effect::Add(atom) => self.effect(atom, true, context)?,
            Effect::Delete(atom) => self.effect(atom, false, context)?,
            Effect::Cost(_) => {}
            Effect::And(parts) => parts.iter().try_for_each(|part| self.effects(part, context))?,
            Effect::When(condition, body) => {
                context.conditions.push(condition);
                self.effects(body, context)?;
                context.conditions.pop();
            }
            Effect::Forall(variables, body) => {
                context.variables.extend(variables);
                self.effects(body, context)?;
                context.variables.truncate(context.variables.len() - variables.len());
            }
            Effect::Update(_) => unreachable!("the task has no numbers or time"),
        }
        Ok(())
    }

    fn effect(
        &mut self,
        atom: &Atom,
        positive: bool,
        context: &mut EffectContext,
    ) -> Result<(), Stop> {
        // "For all z, if C(z) then E" is "if C(z) for some z, then E" when E lacks z.
        let (universal, existential) =
            context.variables.iter().partition(|&&v| atom.args.contains(&Term::Variable(v)));
        let innermost_condition = context.conditions.last().map(|&it| std::ptr::from_ref(it));
        let key = ClauseKey { universal, existential, innermost_condition };
        let clause = match context.clauses.get(&key) {
            Some(&clause) => clause,
            None => self.secondary_clause(&key, &context.conditions)?,
        };
        let slots = &self.schemas.clauses[clause.index()].universals;
        self.scope.extend(key.universal.iter().zip(slots).map(|(&v, &slot)| (v, slot.into())));
        let literal = self.literal(atom, positive);
        self.scope.truncate(self.operator.arity);
        self.budget.room_for_entry(&context.clauses)?;
        context.clauses.insert(key, clause);
        push::<_, usize>(
            &mut self.schemas.effects,
            EffectLiteral { literal, clause },
            self.budget,
        )?;
        Ok(())
    }

    fn secondary_clause(
        &mut self,
        key: &ClauseKey,
        conditions: &[&Condition],
    ) -> Result<ClauseId, Stop> {
        let universals = key.universal.iter().map(|&variable| self.declare(variable));
        let universals = universals.collect::<Result<_, _>>()?;
        let all = Condition::And(conditions.iter().copied().cloned().collect());
        let written = Condition::Exists(key.existential.clone(), Box::new(all));
        let condition = self.condition(&written, true)?;
        let negation = self.condition(&written, false)?;
        self.scope.truncate(self.operator.arity);
        self.add_clause(universals, condition, negation)
    }

    fn add_clause(
        &mut self,
        universals: Vec<Slot>,
        condition: Conjunction,
        negation: Conjunction,
    ) -> Result<ClauseId, Stop> {
        let operator = self.schemas.operators.len().into();
        let clause = Clause { operator, universals, condition, negation };
        push(&mut self.schemas.clauses, clause, self.budget)
    }

    /// Gives a written variable a new slot, and brings it into scope.
    fn declare(&mut self, variable: VariableId) -> Result<Slot, Stop> {
        let objects = self.operator.variables[variable.index()].objects.clone();
        let slot: Slot = push(&mut self.slots, SlotType { variable, objects }, self.budget)?;
        self.scope.push((variable, slot.into()));
        Ok(slot)
    }

    /// The normal form of a condition, or of its negation.
    fn condition(&mut self, condition: &Condition, positive: bool) -> Result<Conjunction, Stop> {
        let mut conjuncts = Vec::new();
        self.conjuncts(condition, positive, &mut conjuncts)?;
        self.literals.simplify(&mut conjuncts, 0, self.poller)?;
        Ok(conjuncts)
    }

    /// Appends the conjuncts of that normal form, which may repeat or contradict each other.
    fn conjuncts(
        &mut self,
        condition: &Condition,
        positive: bool,
        out: &mut Conjunction,
    ) -> Result<(), Stop> {
        self.poller.tick()?;
        let conjunct = match condition {
            Condition::Atom(atom) => self.atom(atom, positive)?,
            Condition::Equal(a, b) => equality(self.arg(*a), self.arg(*b), positive),
            Condition::Fact(fact, args) => {
                let call = FactCall { fact: *fact, positive, args: self.args(args) };
                Some(Conjunct::Fact(push(&mut self.schemas.fact_calls, call, self.budget)?))
            }
            Condition::NewObject(parameter, placeholder) => {
                Some(Conjunct::NewObject(Slot(parameter.0), *placeholder))
            }
            Condition::Not(inner) => return self.conjuncts(inner, !positive, out),
            Condition::And(parts) | Condition::Or(parts) => {
                return match matches!(condition, Condition::And(_)) == positive {
                    true => parts.iter().try_for_each(|part| self.conjuncts(part, positive, out)),
                    false => self.any(parts, positive, out),
                };
            }
            Condition::Exists(variables, body) | Condition::Forall(variables, body) => {
                return match matches!(condition, Condition::Exists(..)) == positive {
                    true => self.exists(variables, body, positive, out),
                    false => self.forall(variables, body, positive, out),
                };
            }
            Condition::Compare(_) | Condition::Earlier(..) => {
                unreachable!("the task has no numbers or time")
            }
        };
        self.append(conjunct.as_slice(), out)
    }

    fn append(&self, conjuncts: &[Conjunct], out: &mut Conjunction) -> Result<(), Stop> {
        self.budget.reserve(out, conjuncts.len())?;
        out.extend(conjuncts);
        Ok(())
    }

    /// `None` if it is sure to hold.
    fn atom(&mut self, atom: &Atom, positive: bool) -> Result<Option<Conjunct>, Stop> {
        let literal = self.literal(atom, positive);
        // The guard of a universal condition is settled here, so it leaves no disjunction behind.
        if self.expanding > 0 && !self.fluent[atom.predicate.index()] {
            let objects: Option<Vec<_>> = literal.args.iter().map(|arg| arg.object()).collect();
            if let Some(objects) = objects {
                return Ok(constant(self.start.contains(atom.predicate, &objects) == positive));
            }
        }
        let id = self.literals.intern(literal, &mut self.schemas.literals, self.budget)?;
        Ok(Some(Conjunct::Literal(id)))
    }

    fn exists(
        &mut self,
        variables: &[VariableId],
        body: &Condition,
        positive: bool,
        out: &mut Conjunction,
    ) -> Result<(), Stop> {
        let outer = self.scope.len();
        for &variable in variables {
            let slot = self.declare(variable)?;
            self.append(&[Conjunct::Exists(slot)], out)?;
        }
        self.conjuncts(body, positive, out)?;
        self.scope.truncate(outer);
        Ok(())
    }

    fn forall(
        &mut self,
        variables: &[VariableId],
        body: &Condition,
        positive: bool,
        out: &mut Conjunction,
    ) -> Result<(), Stop> {
        let Some((&variable, rest)) = variables.split_first() else {
            return self.conjuncts(body, positive, out);
        };
        let range = &self.operator.variables[variable.index()].objects;
        let (placeholders, first) = (&self.task.placeholders, out.len());
        self.expanding += 1;
        for object in range.iter().filter(|&object: &ObjectId| !placeholders.contains(object)) {
            self.poller.tick()?;
            self.scope.push((variable, object.into()));
            self.forall(rest, body, positive, out)?;
            self.scope.pop();
        }
        if range.intersects(placeholders) {
            let outer = self.scope.iter().filter_map(|(_, arg)| arg.slot()).collect();
            let mut universal = Universal { slot: self.declare(variable)?, outer, body: vec![] };
            self.forall(rest, body, positive, &mut universal.body)?;
            self.literals.simplify(&mut universal.body, 0, self.poller)?;
            self.scope.pop();
            let id = push(&mut self.schemas.universals, universal, self.budget)?;
            self.append(&[Conjunct::ForallCreated(id)], out)?;
        }
        self.expanding -= 1;
        // Instances are often alike, and an outer quantifier would multiply the repeats.
        self.literals.simplify(out, first, self.poller)
    }

    fn any(
        &mut self,
        parts: &[Condition],
        positive: bool,
        out: &mut Conjunction,
    ) -> Result<(), Stop> {
        let mut disjuncts = Vec::new();
        self.budget.reserve(&mut disjuncts, parts.len())?;
        for part in parts {
            disjuncts.push(self.condition(part, positive)?);
        }
        disjuncts.retain(|disjunct| disjunct[..] != [Conjunct::False]);
        match &disjuncts[..] {
            _ if disjuncts.iter().any(Vec::is_empty) => Ok(()),
            [] => self.append(&[Conjunct::False], out),
            [only] => self.append(only, out),
            _ => {
                let id = push(&mut self.schemas.disjunctions, disjuncts, self.budget)?;
                self.append(&[Conjunct::Or(id)], out)
            }
        }
    }

    fn literal(&self, atom: &Atom, positive: bool) -> Literal {
        Literal { predicate: atom.predicate, positive, args: self.args(&atom.args) }
    }

    fn args(&self, terms: &[Term]) -> Box<[Arg]> {
        terms.iter().map(|&term| self.arg(term)).collect()
    }

    fn arg(&self, term: Term) -> Arg {
        match term {
            Term::Object(object) => object.into(),
            Term::Variable(variable) => {
                let binding = self.scope.iter().rfind(|(bound, _)| *bound == variable);
                binding.expect("a reader admits no free variable").1
            }
        }
    }
}

fn equality(a: Arg, b: Arg, positive: bool) -> Option<Conjunct> {
    if a == b || (a.object().is_some() && b.object().is_some()) {
        return constant((a == b) == positive);
    }
    Some(if positive { Conjunct::Equal(a, b) } else { Conjunct::Unequal(a, b) })
}

fn constant(truth: bool) -> Option<Conjunct> {
    (!truth).then_some(Conjunct::False)
}
