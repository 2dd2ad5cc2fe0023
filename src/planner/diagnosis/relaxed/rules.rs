//! A task as rules, each of which gives some propositions wherever its needs are met.

use super::propositions::{Aspect, Assigned, Schematic};
use crate::limits::Abandoned;
use crate::planner::diagnosis::allowance::{Allowance, Bounded};
use crate::task::{
    Arithmetic, Assignment, Comparator, Condition, Earlier, Effect, Expression, FunctionId,
    Operator, OperatorId, Task, Term, Time, Update, Variable, VariableId,
};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::LazyLock;

/// Matching recurses once for each variable.
const MOST_VARIABLES: usize = 64;

/// The arguments of an axiom's head are its first variables.
static FIRST_VARIABLES: LazyLock<Vec<Term>> =
    LazyLock::new(|| (0..MOST_VARIABLES).map(|id| Term::Variable(id.into())).collect());

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Giver {
    Action(OperatorId, EffectScope),
    Axiom,
    /// One conjunct of the goal. Its rule gives nothing.
    Goal,
    /// A timed effect.
    Clock(Time),
}

/// Some effects of an action that take place together.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct EffectScope {
    pub is_at_end: bool,
    /// They stand under the nth `when` or `forall` as written, counting from 1, or under none.
    pub nested: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NeededAt {
    Start,
    Throughout,
    End,
}

#[derive(Clone)]
pub struct CausalRule<'a> {
    pub giver: Giver,
    pub variables: &'a [Variable],
    /// The variables that an instance gives objects to.
    pub free: Vec<VariableId>,
    /// Those of them that are bound by an `exists`, and that no effect may mention.
    pub existential: Vec<VariableId>,
    /// The needs that can be looked up, and so can supply objects.
    pub needs: Vec<(Schematic<'a>, NeededAt)>,
    /// The other needs, each with `false` if it is negated.
    pub tests: Vec<(&'a Condition, bool)>,
    pub gives: Vec<Schematic<'a>>,
    pub updates: Vec<&'a Update>,
}

impl<'a> CausalRule<'a> {
    fn new(giver: Giver, variables: &'a [Variable], arity: usize) -> Self {
        let (needs, tests, gives, updates) = Default::default();
        let free = (0..arity).map(VariableId::from).collect();
        Self { giver, variables, free, existential: Vec::new(), needs, tests, gives, updates }
    }

    pub fn unbound(&self) -> Assigned {
        vec![None; self.variables.len()]
    }

    pub fn lookups(&self) -> Vec<Schematic<'a>> {
        self.needs.iter().map(|&(need, _)| need).collect()
    }

    pub fn operator(&self) -> Option<OperatorId> {
        if let Giver::Action(operator, _) = self.giver { Some(operator) } else { None }
    }

    fn require(&mut self, task: &Task, condition: &'a Condition, positive: bool, at: NeededAt) {
        match (condition, positive) {
            (Condition::Not(inner), _) => self.require(task, inner, !positive, at),
            (Condition::And(parts), true) | (Condition::Or(parts), false) => {
                parts.iter().for_each(|part| self.require(task, part, positive, at));
            }
            (Condition::Earlier(Earlier::AtStart, body), _) => {
                self.require(task, body, positive, NeededAt::Start)
            }
            (Condition::Earlier(Earlier::OverAll, _), _) => {}
            (Condition::Exists(ids, body), true) if self.free.len() + ids.len() <= 16 => {
                self.free.extend(ids);
                self.existential.extend(ids);
                self.require(task, body, true, at);
            }
            (Condition::Atom(atom), true) => {
                let aspect = Aspect::True(atom.predicate);
                self.needs.push((Schematic { aspect, args: &atom.args }, at));
            }
            (Condition::Fact(fact, args), true)
                if let Some(function) = task.facts[fact.index()].has_value_of =>
            {
                self.needs.push((Schematic { aspect: Aspect::Valued(function), args }, at));
            }
            (Condition::Compare(comparison), _) => {
                self.require_values(&comparison.left, at);
                self.require_values(&comparison.right, at);
                self.tests.push((condition, positive));
            }
            _ => self.tests.push((condition, positive)),
        }
    }

    fn require_values(&mut self, expression: &'a Expression, at: NeededAt) {
        expression.for_each_term(&mut |term| {
            let aspect = Aspect::Valued(term.function);
            self.needs.push((Schematic { aspect, args: &term.args }, at));
        });
    }

    fn update(&mut self, update: &'a Update, at: NeededAt) {
        let function = update.fluent.function;
        let of = |aspect| Schematic { aspect, args: &update.fluent.args };
        self.require_values(&update.value, at);
        match update.assignment {
            Assignment::Assign => self.gives.push(of(Aspect::Valued(function))),
            _ => self.needs.push((of(Aspect::Valued(function)), at)),
        }
        // These two only steer a story. What is proved of numbers rests on their intervals.
        if update.assignment != Assignment::Decrease {
            self.gives.push(of(Aspect::Raised(function)));
        }
        if update.assignment != Assignment::Increase {
            self.gives.push(of(Aspect::Lowered(function)));
        }
        self.updates.push(update);
    }
}

/// The rules of actions come first, so that a repair leaves their numbers as they are.
pub struct RuleBook<'a> {
    pub rules: Vec<CausalRule<'a>>,
    /// By conjunct of the goal: its rule.
    pub goals: Vec<usize>,
    /// By operator: the rule of its plain effects, at its end if it has one.
    pub actions: Vec<usize>,
    givers: FxHashMap<Aspect, Vec<(usize, Schematic<'a>)>>,
    /// The functions that may ever be zero or less.
    unsure: FxHashSet<FunctionId>,
}

impl<'a> RuleBook<'a> {
    pub fn new(task: &'a Task, goals: &'a [Condition], work: &Allowance) -> Bounded<Self> {
        let (rules, actions, givers) = Default::default();
        let mut book =
            Self { rules, goals: Vec::new(), actions, givers, unsure: unsure_functions(task) };
        for (id, operator) in task.operators.iter().enumerate() {
            book.add_operator(task, id.into(), operator, work)?;
        }
        for axiom in task.axioms.rules() {
            let mut rule = CausalRule::new(Giver::Axiom, &axiom.variables, axiom.arity);
            rule.require(task, &axiom.body, true, NeededAt::Start);
            let args = FIRST_VARIABLES.get(..axiom.arity).ok_or(Abandoned::Unfit)?;
            rule.gives.push(Schematic { aspect: Aspect::True(axiom.head), args });
            book.add(rule, work)?;
        }
        for goal in goals {
            let mut rule = CausalRule::new(Giver::Goal, &task.goal.variables, 0);
            rule.require(task, goal, true, NeededAt::Start);
            book.goals.push(book.rules.len());
            book.add(rule, work)?;
        }
        for timed in &task.timed {
            let rule = CausalRule::new(Giver::Clock(timed.time), &[], 0);
            book.add_effect(task, rule, &timed.effect, &mut 0, work)?;
        }
        Ok(book)
    }

    /// The start of a durative action does without its later conditions, which it may help to meet.
    fn add_operator(
        &mut self,
        task: &Task,
        id: OperatorId,
        operator: &'a Operator,
        work: &Allowance,
    ) -> Bounded<()> {
        let giver = |is_at_end| Giver::Action(id, EffectScope { is_at_end, nested: 0 });
        let mut rule = CausalRule::new(giver(false), &operator.variables, operator.arity);
        rule.require(task, &operator.precondition, true, NeededAt::Start);
        let mut effect = &operator.effect;
        if let Some(durative) = &operator.durative {
            for constraint in durative.duration.iter().filter(|it| !it.is_at_end) {
                rule.require_values(&constraint.bound, NeededAt::Start);
            }
            let start = self.rules.len();
            self.add_effect(task, rule, effect, &mut 0, work)?;
            let (gives, updates) = Default::default();
            rule = CausalRule { giver: giver(true), gives, updates, ..self.rules[start].clone() };
            // A step that takes no time has no `over all` to meet.
            let mut bounds =
                durative.duration.iter().filter(|it| it.comparator != Comparator::AtMost);
            if bounds.any(|it| is_positive(&it.bound, &self.unsure)) {
                rule.require(task, &durative.invariant, true, NeededAt::Throughout);
            }
            rule.require(task, &durative.end_condition, true, NeededAt::End);
            effect = &durative.end_effect;
        }
        self.actions.push(self.rules.len());
        self.add_effect(task, rule, effect, &mut 0, work)
    }

    /// Adds a rule for the plain parts of an effect, and then one for each `when` and `forall`.
    fn add_effect(
        &mut self,
        task: &Task,
        mut rule: CausalRule<'a>,
        effect: &'a Effect,
        scopes: &mut usize,
        work: &Allowance,
    ) -> Bounded<()> {
        let at = match rule.giver {
            Giver::Action(_, EffectScope { is_at_end: true, .. }) => NeededAt::End,
            _ => NeededAt::Start,
        };
        let (mut parts, mut nested) = (vec![effect], Vec::new());
        while let Some(part) = parts.pop() {
            match part {
                Effect::And(inner) => parts.extend(inner.iter().rev()),
                Effect::Add(atom) | Effect::Delete(atom) => {
                    let aspect = Aspect::of_literal(atom.predicate, matches!(part, Effect::Add(_)));
                    rule.gives.push(Schematic { aspect, args: &atom.args });
                }
                Effect::Update(update) => rule.update(update, at),
                Effect::When(_, body) | Effect::Forall(_, body) => nested.push((part, body)),
                Effect::Cost(_) => {}
            }
        }
        let outer = CausalRule { gives: Vec::new(), updates: Vec::new(), ..rule.clone() };
        self.add(rule, work)?;
        for (part, body) in nested {
            let mut inner = outer.clone();
            *scopes += 1;
            if let Giver::Action(_, scope) = &mut inner.giver {
                scope.nested = *scopes;
            }
            match part {
                Effect::When(condition, _) => inner.require(task, condition, true, at),
                Effect::Forall(ids, _) => inner.free.extend(ids),
                _ => {}
            }
            self.add_effect(task, inner, body, scopes, work)?;
        }
        Ok(())
    }

    fn add(&mut self, rule: CausalRule<'a>, work: &Allowance) -> Bounded<()> {
        work.spend(200 + 20 * (rule.needs.len() + rule.tests.len() + rule.gives.len()))?;
        if rule.free.len() > MOST_VARIABLES {
            return Err(Abandoned::Unfit);
        }
        for &given in &rule.gives {
            self.givers.entry(given.aspect).or_default().push((self.rules.len(), given));
        }
        self.rules.push(rule);
        Ok(())
    }

    /// Each effect with this aspect, and its rule.
    pub fn givers(&self, aspect: Aspect) -> &[(usize, Schematic<'a>)] {
        self.givers.get(&aspect).map_or(&[], Vec::as_slice)
    }

    /// Whether nothing ever changes it.
    pub fn is_static(&self, aspect: Aspect) -> bool {
        match aspect {
            Aspect::True(it) | Aspect::False(it) => {
                self.givers(Aspect::True(it)).is_empty()
                    && self.givers(Aspect::False(it)).is_empty()
            }
            _ => self.givers(aspect).is_empty(),
        }
    }
}

fn unsure_functions(task: &Task) -> FxHashSet<FunctionId> {
    let values = task.numbers.iter().flat_map(|numbers| &numbers.values);
    let mut unsure = FxHashSet::from_iter(values.filter(|it| *it.1 <= 0.0).map(|(term, _)| term.0));
    let effects = task.operators.iter().flat_map(Operator::effects);
    for effect in effects.chain(task.timed.iter().map(|timed| &timed.effect)) {
        effect.for_each_part(&mut |part| {
            if let Effect::Update(update) = part {
                unsure.insert(update.fluent.function);
            }
        });
    }
    unsure
}

fn is_positive(expression: &Expression, unsure: &FxHashSet<FunctionId>) -> bool {
    match expression {
        Expression::Number(number) => *number > 0.0,
        Expression::Function(term) => !unsure.contains(&term.function),
        Expression::Binary(sign, sides) => {
            *sign != Arithmetic::Subtract && sides.iter().all(|side| is_positive(side, unsure))
        }
        Expression::Duration | Expression::TotalTime => false,
    }
}
