//! Evaluates a condition at some time of the sequence, and finds literals that suffice for it.
//!
//! Where a disjunction leaves a choice, the part that has been true for longest is taken, since it
//! orders the fewest steps.

use super::history::{AtomValue, History};
use super::numeric::{Courses, FluentReading, Requirement};
use super::occurrence::Occurrence;
use super::possible::Possible;
use super::table::DerivedTable;
use super::truth::{Premise, Since, Truth};
use super::writers::Writers;
use crate::limits::{Budget, Poller, Stop};
use crate::solution::Created;
use crate::task::{Atom, Condition, GroundAtom, ObjectId, Task, Term, Time, Variable, VariableId};

/// How many true parts of a disjunction are compared. An `exists` can have millions.
const MOST_ALTERNATIVES: usize = 8;

/// Inside more disjunctions than this the first true part is taken, as it is inside a part that is
/// itself only up for comparison. Otherwise the work would double with each level.
const DEEPEST_CHOICE: usize = 6;

/// With fewer objects than this, trying each is quicker than an index.
const FEW_OBJECTS: usize = 24;

/// The variables of a step or an axiom, and their objects.
#[derive(Default)]
pub(super) struct Environment<'a> {
    pub variables: &'a [Variable],
    pub binding: Vec<Option<ObjectId>>,
}

impl<'a> Environment<'a> {
    pub fn new(variables: &'a [Variable], args: &[ObjectId]) -> Self {
        let binding = (0..variables.len()).map(|index| args.get(index).copied());
        Self { variables, binding: binding.collect() }
    }

    pub fn object(&self, term: &Term) -> Option<ObjectId> {
        match *term {
            Term::Object(object) => Some(object),
            Term::Variable(variable) => self.binding[variable.index()],
        }
    }
}

pub(super) struct Evaluator<'a> {
    pub task: &'a Task,
    pub writers: &'a Writers<'a>,
    pub history: History<'a>,
    pub derived: DerivedTable,
    pub poller: Poller,
    pub time: usize,
    pub scope: Environment<'a>,
    pub support: Vec<Premise>,
    /// The atom that [`Self::ground`] made last.
    pub atom: GroundAtom,
    /// How many universal quantifiers and axioms are around the condition in hand.
    pub generality: usize,
    pub steps: &'a [Occurrence<'a>],
    pub courses: Courses<'a>,
    /// What the comparisons in the support call for. Each is taken out when it is relied on.
    pub requirements: Vec<Option<Requirement>>,
    /// The requirements that steps rely on.
    pub readings: Vec<FluentReading>,
    /// What `?duration` stands for.
    pub duration: Time,
    /// Whether a comparison without a value will do, in place of one that has the value asked for.
    pub accepts_undefined: bool,
    /// If set, it gets every add and delete that fires, even one that changes nothing.
    pub writes: Option<Vec<(usize, AtomValue)>>,
    created: &'a [Created],
    possible: Option<Possible<'a>>,
    /// Set while a quantifier asks what is known before its variables are bound.
    probing: bool,
    /// How many more levels of disjunctions may compare their parts.
    choices_left: usize,
}

impl<'a> Evaluator<'a> {
    pub fn new(
        task: &'a Task,
        steps: &'a [Occurrence<'a>],
        created: &'a [Created],
        writers: &'a Writers<'a>,
        budget: &Budget,
    ) -> Self {
        Self {
            task,
            writers,
            history: History::new(task),
            derived: DerivedTable::default(),
            poller: Poller::new(budget),
            time: usize::MAX,
            scope: Environment::default(),
            support: Vec::new(),
            atom: GroundAtom { predicate: Default::default(), args: Vec::new() },
            generality: 0,
            steps,
            courses: Courses::new(task, steps),
            requirements: Vec::new(),
            readings: Vec::new(),
            duration: Time::ZERO,
            accepts_undefined: false,
            writes: None,
            created,
            possible: None,
            probing: false,
            choices_left: DEEPEST_CHOICE,
        }
    }

    /// Moves to the time of a step, or of the goal, and binds its parameters.
    pub fn enter(&mut self, time: usize) {
        if time != self.time {
            self.enter_as(time, &self.occurrence(time));
        }
    }

    /// Moves to any time afresh, to evaluate the conditions of `owner` there.
    pub fn enter_as(&mut self, time: usize, owner: &Occurrence<'a>) {
        (self.time, self.derived, self.duration) = (time, DerivedTable::default(), owner.duration);
        self.scope = Environment::new(owner.variables, owner.args);
        self.requirements.clear();
    }

    /// The step at a time, or the goal.
    pub fn occurrence(&self, time: usize) -> Occurrence<'a> {
        self.steps.get(time).copied().unwrap_or_else(|| Occurrence::of_goal(self.task))
    }

    /// Empties the support into the literals and the requirements that it comes down to.
    pub fn take_support(&mut self) -> Result<(Vec<AtomValue>, Vec<Requirement>), Stop> {
        let (mut literals, mut requirements) = (Vec::new(), Vec::new());
        while let Some(premise) = self.support.pop() {
            self.poller.tick()?;
            match premise {
                Premise::Derived(id) => self.explain(id)?,
                Premise::Numbers(index) => requirements.extend(self.requirements[index].take()),
                Premise::Constant(literal) | Premise::Fluent(literal) => literals.push(literal),
            }
        }
        literals.sort_unstable_by_key(|literal| literal.atom);
        literals.dedup();
        Ok((literals, requirements))
    }

    /// Whether a condition has `value`.
    pub fn prove(&mut self, condition: &Condition, value: bool) -> Result<Truth, Stop> {
        self.poller.tick()?;
        let constant = |holds: Option<bool>| match holds {
            Some(holds) if holds == value => Truth::Holds(Since::Always),
            Some(_) => Truth::Fails,
            None => Truth::Open,
        };
        Ok(match condition {
            Condition::Atom(atom) if self.ground(atom) => self.prove_literal(value),
            Condition::Atom(_) => Truth::Open,
            Condition::Equal(a, b) => {
                constant(self.scope.object(a).zip(self.scope.object(b)).map(|(a, b)| a == b))
            }
            Condition::Fact(fact, terms) => {
                let names = terms.iter().map(|term| Some(self.name(self.scope.object(term)?)));
                let procedure = &self.task.facts[fact.index()].procedure;
                constant(names.collect::<Option<Vec<_>>>().map(|names| procedure.holds(&names)))
            }
            Condition::NewObject(..) => constant(Some(true)),
            Condition::Not(inner) => self.prove(inner, !value)?,
            Condition::And(parts) => self.join(value, parts, |it, part| it.prove(part, value))?,
            Condition::Or(parts) => self.join(!value, parts, |it, part| it.prove(part, value))?,
            Condition::Forall(variables, body) => {
                self.quantify(value, variables, &[body], value)?
            }
            Condition::Exists(variables, body) => {
                self.quantify(!value, variables, &[body], value)?
            }
            Condition::Compare(comparison) => self.prove_comparison(comparison, value),
            Condition::Earlier(when, inner) => self.prove_earlier(*when, inner, value)?,
        })
    }

    /// Whether the conjunction of `body` has `value` for all bindings of `variables`, or for one.
    pub fn quantify(
        &mut self,
        all: bool,
        variables: &[VariableId],
        body: &[&Condition],
        value: bool,
    ) -> Result<Truth, Stop> {
        let Some((&first, rest)) = variables.split_first() else {
            return self.join(value, body, |it, part| it.prove(part, value));
        };
        let mark = self.support.len();
        match self.probe(body, value)? {
            early @ Truth::Holds(_) if all => return Ok(early),
            Truth::Fails if !all => return Ok(Truth::Fails),
            // Any other early answer would depend on there being an object of each type.
            _ => self.support.truncate(mark),
        }
        if self.probing {
            return Ok(Truth::Open);
        }
        // One true case decides "for one", and one false case "for all".
        let objects = self.objects_for(first, body, value != all);
        self.generality += usize::from(all);
        let truth = self.join(all, objects, |it, object| {
            it.scope.binding[first.index()] = Some(object);
            it.quantify(all, rest, body, value)
        });
        self.generality -= usize::from(all);
        self.scope.binding[first.index()] = None;
        truth
    }

    /// Whether the conjunction of `body` has `value` whatever its unbound variables become.
    pub fn probe(&mut self, body: &[&Condition], value: bool) -> Result<Truth, Stop> {
        let outer = std::mem::replace(&mut self.probing, true);
        let truth = self.quantify(true, &[], body, value);
        self.probing = outer;
        truth
    }

    /// Whether all of the parts hold, or one.
    pub fn join<T>(
        &mut self,
        all: bool,
        parts: impl IntoIterator<Item = T>,
        mut prove: impl FnMut(&mut Self, T) -> Result<Truth, Stop>,
    ) -> Result<Truth, Stop> {
        let mark = self.support.len();
        let mut whole = if all { Truth::Holds(Since::Always) } else { Truth::Fails };
        let (mut alternatives, choices) = (0, self.choices_left);
        self.choices_left = choices.saturating_sub(usize::from(!all));
        for part in parts {
            let own = self.support.len();
            match (all, whole, prove(self, part)?) {
                (true, Truth::Holds(a), Truth::Holds(b)) => whole = Truth::Holds(a.max(b)),
                (true, _, Truth::Fails) => {
                    whole = Truth::Fails;
                    break;
                }
                (true, ..) | (false, Truth::Fails, Truth::Open) => whole = Truth::Open,
                (false, _, Truth::Holds(since)) => {
                    if matches!(whole, Truth::Holds(best) if best <= since) {
                        self.support.truncate(own);
                    } else {
                        self.support.drain(mark..own);
                        whole = Truth::Holds(since);
                    }
                    (alternatives, self.choices_left) = (alternatives + 1, 0);
                    if since == Since::Always || choices == 0 || alternatives == MOST_ALTERNATIVES {
                        break;
                    }
                }
                (false, ..) => {}
            }
        }
        self.choices_left = choices;
        if !matches!(whole, Truth::Holds(_)) {
            self.support.truncate(mark);
        }
        Ok(whole)
    }

    /// Whether [`Self::atom`] has `value`.
    fn prove_literal(&mut self, value: bool) -> Truth {
        if let Some(stratum) = self.task.axioms.stratum(self.atom.predicate) {
            let (truth, id) = self.derived.ask(&self.atom, stratum, value);
            if matches!(truth, Truth::Holds(_)) {
                self.support.push(Premise::Derived(id));
            }
            return truth;
        }
        let (holds, producer) = self.history.at(&self.atom, self.time);
        if holds != value {
            return Truth::Fails;
        }
        let since = match producer {
            Some(step) => Since::Step(step),
            None if self.writers.of(&self.atom, !value).next().is_some() => Since::Start,
            None => Since::Always,
        };
        // Under a quantifier or an axiom the constant literals can be past counting.
        let is_shown = self.generality == 0 || value && self.time == self.steps.len();
        if since != Since::Always || is_shown {
            let literal = AtomValue { atom: self.history.intern(&self.atom), positive: value };
            let reason = if since == Since::Always { Premise::Constant } else { Premise::Fluent };
            self.support.push(reason(literal));
        }
        Truth::Holds(since)
    }

    /// Instantiates an atom into [`Self::atom`]. Returns whether all its variables were bound.
    pub fn ground(&mut self, atom: &Atom) -> bool {
        self.atom.predicate = atom.predicate;
        self.atom.args.clear();
        self.atom.args.extend(atom.args.iter().map_while(|term| self.scope.object(term)));
        self.atom.args.len() == atom.args.len()
    }

    /// The objects of a variable's type, less some for which the conjunction of `body` cannot have
    /// `value` in any order of the steps.
    pub fn objects_for(
        &mut self,
        variable: VariableId,
        body: &[&Condition],
        value: bool,
    ) -> Vec<ObjectId> {
        let declared = &self.scope.variables[variable.index()];
        let objects = self.task.objects.len() + self.created.len();
        if objects > FEW_OBJECTS && (value || body.len() == 1) {
            let possible =
                self.possible.get_or_insert_with(|| Possible::new(self.task, self.writers));
            let required =
                |it: &&Condition| possible.required(it, value, variable, &self.scope.binding);
            let shortest = body.iter().filter_map(required).min_by_key(|it| it.0.len());
            if let Some((atoms, place)) = shortest.filter(|it| it.0.len() < objects) {
                let mut objects: Vec<_> = atoms.iter().map(|atom| atom.args[place]).collect();
                objects.retain(|&object| self.is_of_type(object, declared));
                objects.sort_unstable();
                objects.dedup();
                return objects;
            }
        }
        let created = (self.task.objects.len()..objects).map(ObjectId::from);
        declared.objects.iter().chain(created).filter(|&it| self.is_of_type(it, declared)).collect()
    }

    pub fn is_of_type(&self, object: ObjectId, variable: &Variable) -> bool {
        match object.index().checked_sub(self.task.objects.len()) {
            Some(index) => variable.objects.contains(self.created[index].placeholder),
            None => variable.objects.contains(object) && !self.task.placeholders.contains(object),
        }
    }

    fn name(&self, object: ObjectId) -> &'a str {
        match object.index().checked_sub(self.task.objects.len()) {
            Some(index) => &self.created[index].name,
            None => self.task.objects.name(object),
        }
    }
}
