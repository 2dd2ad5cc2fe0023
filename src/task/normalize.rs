//! From formulas as written to [`Schemas`].

use super::schema::{
    Arg, Clause, ClauseId, Conjunct, Conjunction, EffectLiteral, FactCall, Literal, LiteralId,
    Schema, Schemas, Slot, SlotType, Universal,
};
use super::{Atom, Condition, Effect, ObjectId, Operator, StartIndex, Task, Term, VariableId};
use crate::limits::{Budget, Stop};
use rustc_hash::{FxHashMap, FxHashSet};

/// How many formulas are translated between two looks at the budget.
const CHECK_EVERY: u32 = 4096;

pub(crate) fn normalize(task: &Task, start: &StartIndex, budget: &Budget) -> Result<Schemas, Stop> {
    let mut fluent = vec![false; task.predicates.len()];
    for operator in &task.operators {
        for written in written_effects(&operator.effect) {
            fluent[written.atom.predicate.index()] = true;
        }
    }
    let mut schemas = Schemas::default();
    let mut work = 0;
    for operator in task.operators.iter().chain([&task.goal]) {
        let normalizer = Normalizer {
            task,
            start,
            fluent: &fluent,
            budget,
            work: &mut work,
            operator,
            schemas: &mut schemas,
            slots: Vec::new(),
            scope: Vec::new(),
            literal_ids: FxHashMap::default(),
            expanding: 0,
        };
        normalizer.operator()?;
    }
    Ok(schemas)
}

/// An effect literal with the quantifiers and conditions around it.
struct WrittenEffect<'a> {
    atom: &'a Atom,
    positive: bool,
    variables: Vec<VariableId>,
    conditions: Vec<&'a Condition>,
}

fn written_effects(effect: &Effect) -> Vec<WrittenEffect<'_>> {
    fn walk<'a>(
        effect: &'a Effect,
        variables: &[VariableId],
        conditions: &[&'a Condition],
        found: &mut Vec<WrittenEffect<'a>>,
    ) {
        match effect {
            Effect::Add(atom) | Effect::Delete(atom) => found.push(WrittenEffect {
                atom,
                positive: matches!(effect, Effect::Add(_)),
                variables: variables.to_vec(),
                conditions: conditions.to_vec(),
            }),
            Effect::Cost(_) => {}
            Effect::And(parts) => parts.iter().for_each(|e| walk(e, variables, conditions, found)),
            Effect::When(condition, body) => {
                walk(body, variables, &[conditions, &[condition]].concat(), found);
            }
            Effect::Forall(more, body) => {
                walk(body, &[variables, more].concat(), conditions, found);
            }
        }
    }
    let mut found = Vec::new();
    walk(effect, &[], &[], &mut found);
    found
}

struct Normalizer<'a> {
    task: &'a Task,
    start: &'a StartIndex,
    /// By predicate: whether any operator changes it.
    fluent: &'a [bool],
    budget: &'a Budget,
    work: &'a mut u32,
    operator: &'a Operator,
    schemas: &'a mut Schemas,
    slots: Vec<SlotType>,
    /// What each written variable in scope stands for.
    scope: Vec<(VariableId, Arg)>,
    literal_ids: FxHashMap<Literal, LiteralId>,
    /// How many universal conditions are being expanded around the present formula.
    expanding: u32,
}

impl Normalizer<'_> {
    fn operator(mut self) -> Result<(), Stop> {
        let operator = self.operator;
        let Schemas { literals, clauses, effects, .. } = &*self.schemas;
        let (literals, clauses, effects) = (literals.len(), clauses.len(), effects.len());
        for parameter in 0..operator.arity {
            self.declare(parameter.into());
        }
        let precondition = self.condition(&operator.precondition, true)?;
        let primary = self.add_clause(Vec::new(), precondition, vec![Conjunct::False]);
        self.effects(primary)?;
        self.schemas.operators.push(Schema {
            arity: operator.arity,
            slots: self.slots,
            literals: literals..self.schemas.literals.len(),
            clauses: clauses..self.schemas.clauses.len(),
            effects: effects..self.schemas.effects.len(),
        });
        Ok(())
    }

    fn effects(&mut self, primary: ClauseId) -> Result<(), Stop> {
        let mut clauses = FxHashMap::default();
        clauses.insert((Vec::new(), Vec::new(), Vec::new()), primary);
        for WrittenEffect { atom, positive, variables, conditions } in
            written_effects(&self.operator.effect)
        {
            // "For all z, if C(z) then E" is "if C(z) for some z, then E" when E lacks z.
            let (universal, existential): (Vec<_>, Vec<_>) =
                variables.iter().partition(|&&v| atom.args.contains(&Term::Variable(v)));
            let places = conditions.iter().map(|&c| std::ptr::from_ref(c)).collect::<Vec<_>>();
            let key = (universal.clone(), existential.clone(), places);
            let clause = match clauses.get(&key) {
                Some(&clause) => clause,
                None => self.secondary_clause(&universal, existential, &conditions)?,
            };
            clauses.insert(key, clause);
            let slots = &self.schemas.clauses[clause.index()].universals;
            self.scope.extend(universal.iter().zip(slots).map(|(&v, &slot)| (v, slot.into())));
            let literal = self.literal(atom, positive);
            self.scope.truncate(self.operator.arity);
            self.schemas.effects.push(EffectLiteral { literal, clause });
        }
        Ok(())
    }

    fn secondary_clause(
        &mut self,
        universal: &[VariableId],
        existential: Vec<VariableId>,
        conditions: &[&Condition],
    ) -> Result<ClauseId, Stop> {
        let universals = universal.iter().map(|&variable| self.declare(variable)).collect();
        let all = Condition::And(conditions.iter().copied().cloned().collect());
        let written = Condition::Exists(existential, Box::new(all));
        let condition = self.condition(&written, true)?;
        let negation = self.condition(&written, false)?;
        self.scope.truncate(self.operator.arity);
        Ok(self.add_clause(universals, condition, negation))
    }

    fn add_clause(
        &mut self,
        universals: Vec<Slot>,
        condition: Conjunction,
        negation: Conjunction,
    ) -> ClauseId {
        let operator = self.schemas.operators.len().into();
        push(&mut self.schemas.clauses, Clause { operator, universals, condition, negation })
    }

    /// Gives a written variable a new slot, and brings it into scope.
    fn declare(&mut self, variable: VariableId) -> Slot {
        let objects = self.operator.variables[variable.index()].objects.clone();
        let slot: Slot = push(&mut self.slots, SlotType { variable, objects });
        self.scope.push((variable, slot.into()));
        slot
    }

    /// The normal form of a condition, or of its negation.
    fn condition(&mut self, condition: &Condition, positive: bool) -> Result<Conjunction, Stop> {
        *self.work = self.work.wrapping_add(1);
        if self.work.is_multiple_of(CHECK_EVERY) {
            self.budget.check()?;
        }
        Ok(match condition {
            Condition::Atom(atom) => self.atom(atom, positive),
            Condition::Equal(a, b) => self.equality(self.arg(*a), self.arg(*b), positive),
            Condition::Fact(fact, args) => {
                let call = FactCall { fact: *fact, positive, args: self.args(args) };
                vec![Conjunct::Fact(push(&mut self.schemas.fact_calls, call))]
            }
            Condition::NewObject(parameter, placeholder) => {
                vec![Conjunct::NewObject(Slot(parameter.0), *placeholder)]
            }
            Condition::Not(inner) => self.condition(inner, !positive)?,
            Condition::And(parts) | Condition::Or(parts) => {
                let parts = parts.iter().map(|part| self.condition(part, positive));
                let parts = parts.collect::<Result<_, _>>()?;
                if matches!(condition, Condition::And(_)) == positive {
                    self.all(parts)
                } else {
                    self.any(parts)
                }
            }
            Condition::Exists(variables, body) | Condition::Forall(variables, body) => {
                if matches!(condition, Condition::Exists(..)) == positive {
                    self.exists(variables, body, positive)?
                } else {
                    self.forall(variables, body, positive)?
                }
            }
        })
    }

    fn atom(&mut self, atom: &Atom, positive: bool) -> Conjunction {
        let literal = self.literal(atom, positive);
        // The guard of a universal condition is settled here, so it leaves no disjunction behind.
        if self.expanding > 0 && !self.fluent[atom.predicate.index()] {
            let objects: Option<Vec<_>> = literal.args.iter().map(|arg| arg.object()).collect();
            if let Some(objects) = objects {
                return constant(self.start.contains(atom.predicate, &objects) == positive);
            }
        }
        let literals = &mut self.schemas.literals;
        let id = self.literal_ids.entry(literal).or_insert_with_key(|l| push(literals, l.clone()));
        vec![Conjunct::Literal(*id)]
    }

    fn equality(&self, a: Arg, b: Arg, positive: bool) -> Conjunction {
        if a == b || (a.object().is_some() && b.object().is_some()) {
            return constant((a == b) == positive);
        }
        vec![if positive { Conjunct::Equal(a, b) } else { Conjunct::Unequal(a, b) }]
    }

    fn exists(
        &mut self,
        variables: &[VariableId],
        body: &Condition,
        positive: bool,
    ) -> Result<Conjunction, Stop> {
        let outer = self.scope.len();
        let slots = variables.iter().map(|&v| Conjunct::Exists(self.declare(v))).collect();
        let body = self.condition(body, positive)?;
        self.scope.truncate(outer);
        Ok(self.all(vec![slots, body]))
    }

    fn forall(
        &mut self,
        variables: &[VariableId],
        body: &Condition,
        positive: bool,
    ) -> Result<Conjunction, Stop> {
        let Some((&variable, rest)) = variables.split_first() else {
            return self.condition(body, positive);
        };
        let range = &self.operator.variables[variable.index()].objects;
        let placeholders = &self.task.placeholders;
        let mut instances = Vec::new();
        self.expanding += 1;
        for object in range.iter().filter(|&object: &ObjectId| !placeholders.contains(object)) {
            self.scope.push((variable, object.into()));
            instances.push(self.forall(rest, body, positive)?);
            self.scope.pop();
        }
        if range.intersects(placeholders) {
            let outer = self.scope.iter().filter_map(|(_, arg)| arg.slot()).collect();
            let slot = self.declare(variable);
            let universal = Universal { slot, outer, body: self.forall(rest, body, positive)? };
            self.scope.pop();
            let id = push(&mut self.schemas.universals, universal);
            instances.push(vec![Conjunct::ForallCreated(id)]);
        }
        self.expanding -= 1;
        Ok(self.all(instances))
    }

    /// A conjunction without repeats, which is false if it holds a literal and its negation.
    fn all(&self, mut parts: Vec<Conjunction>) -> Conjunction {
        if let [only] = &mut parts[..] {
            return std::mem::take(only);
        }
        let mut seen = FxHashSet::default();
        let conjuncts: Conjunction =
            parts.concat().into_iter().filter(|&c| seen.insert(c)).collect();
        let mut signs = FxHashMap::default();
        let contradicts = |conjunct: &Conjunct| match conjunct {
            Conjunct::Literal(id) => {
                let Literal { predicate, positive, args } = &self.schemas.literals[id.index()];
                *signs.entry((predicate, args)).or_insert(positive) != positive
            }
            _ => *conjunct == Conjunct::False,
        };
        if conjuncts.iter().any(contradicts) { constant(false) } else { conjuncts }
    }

    fn any(&mut self, mut parts: Vec<Conjunction>) -> Conjunction {
        parts.retain(|part| part[..] != [Conjunct::False]);
        if parts.iter().any(Vec::is_empty) {
            return constant(true);
        }
        if parts.len() < 2 {
            return parts.pop().unwrap_or_else(|| constant(false));
        }
        vec![Conjunct::Or(push(&mut self.schemas.disjunctions, parts))]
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

fn constant(truth: bool) -> Conjunction {
    if truth { Vec::new() } else { vec![Conjunct::False] }
}

fn push<T, Id: From<usize>>(items: &mut Vec<T>, item: T) -> Id {
    items.push(item);
    (items.len() - 1).into()
}
