//! Conditions as conjunctive queries.
//!
//! A universal condition says that a query has no match. So all quantifiers are answered by joins
//! on the atoms under them, and only a variable that no such atom mentions is enumerated.

use crate::task::{
    Atom, Comparison, Condition, Expression, FactId, FunctionTerm, ObjectId, ObjectSet, Term,
    Variable, VariableId,
};
use std::sync::Arc;

/// Disjunctions are multiplied out into at most this many queries.
const MOST_ALTERNATIVES: usize = 16;

/// Asks for objects for some variables that make some atoms true and pass some tests. Any other
/// variable that it mentions is bound outside it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Query {
    /// In ascending order, each with the objects of its type.
    pub variables: Vec<(VariableId, Arc<ObjectSet>)>,
    pub atoms: Vec<Atom>,
    pub tests: Vec<Test>,
}

/// The last field of a variant, where it is a `bool`, is false for the negation.
#[derive(Clone, Debug)]
pub(crate) enum Test {
    Absent(Atom),
    Equal([Term; 2], bool),
    Fact(FactId, Vec<Term>, bool),
    Compare(Arc<Comparison>, bool),
    /// One of the queries has a match.
    Any(Vec<Arc<Query>>, bool),
}

/// The objects that some terms stand for.
#[inline]
pub(crate) fn bound<'a>(
    terms: &'a [Term],
    binding: &'a [ObjectId],
) -> impl ExactSizeIterator<Item = ObjectId> + Clone + 'a {
    terms.iter().map(|term| match *term {
        Term::Object(object) => object,
        Term::Variable(variable) => binding[variable.index()],
    })
}

pub(crate) fn variables_of(terms: &[Term]) -> impl Iterator<Item = VariableId> + Clone {
    terms.iter().filter_map(|term| match *term {
        Term::Variable(variable) => Some(variable),
        Term::Object(_) => None,
    })
}

impl Test {
    /// Visits each atom, with whether the test asks for it to be true.
    pub fn for_each_atom(&self, positive: bool, visit: &mut impl FnMut(&Atom, bool)) {
        match self {
            Self::Absent(atom) => visit(atom, !positive),
            Self::Equal(..) | Self::Fact(..) | Self::Compare(..) => {}
            Self::Any(queries, some) => {
                queries.iter().for_each(|query| query.for_each_atom(positive == *some, visit));
            }
        }
    }

    /// Visits each mention of a variable, wherever that is bound.
    pub fn for_each_variable(&self, visit: &mut impl FnMut(VariableId)) {
        match self {
            Self::Absent(Atom { args: terms, .. }) | Self::Fact(_, terms, _) => {
                variables_of(terms).for_each(visit);
            }
            Self::Equal(terms, _) => variables_of(terms).for_each(visit),
            Self::Compare(comparison, _) => {
                for side in [&comparison.left, &comparison.right] {
                    side.for_each_term(&mut |term| variables_of(&term.args).for_each(&mut *visit));
                }
            }
            Self::Any(queries, _) => queries.iter().for_each(|it| it.for_each_variable(visit)),
        }
    }

    fn compares_numbers(&self) -> bool {
        match self {
            Self::Compare(..) => true,
            Self::Any(queries, _) => queries.iter().any(|query| query.compares_numbers()),
            _ => false,
        }
    }

    /// Whether it has the same answer in every state. `is_fluent` is by predicate.
    pub fn is_static(&self, is_fluent: &[bool]) -> bool {
        let mut is_static = !self.compares_numbers();
        self.for_each_atom(true, &mut |atom, _| is_static &= !is_fluent[atom.predicate.index()]);
        is_static
    }
}

impl Query {
    pub fn for_each_atom(&self, positive: bool, visit: &mut impl FnMut(&Atom, bool)) {
        self.atoms.iter().for_each(|atom| visit(atom, positive));
        self.tests.iter().for_each(|test| test.for_each_atom(positive, visit));
    }

    pub fn for_each_variable(&self, visit: &mut impl FnMut(VariableId)) {
        self.atoms.iter().flat_map(|atom| variables_of(&atom.args)).for_each(&mut *visit);
        self.tests.iter().for_each(|test| test.for_each_variable(visit));
    }

    pub fn compares_numbers(&self) -> bool {
        self.tests.iter().any(Test::compares_numbers)
    }

    /// Where a variable is among the query's own.
    #[inline]
    pub fn place_of(&self, variable: VariableId) -> Option<usize> {
        self.variables.binary_search_by_key(&variable, |it| it.0).ok()
    }

    /// Those of some variables that are the query's own, each once.
    pub fn own(&self, mut variables: Vec<VariableId>) -> Vec<VariableId> {
        variables.retain(|&variable| self.place_of(variable).is_some());
        variables.sort_unstable();
        variables.dedup();
        variables
    }

    /// Whether the matches of some alternatives can agree in all of some of their own variables.
    pub fn may_repeat(alternatives: &[Self], wanted: &[VariableId]) -> bool {
        !matches!(alternatives, [only] if only.variables.len() == wanted.len())
    }

    /// Whether it has exactly one match, whatever the tables hold.
    pub fn is_trivial(&self) -> bool {
        self.variables.is_empty() && self.atoms.is_empty() && self.tests.is_empty()
    }

    /// The variables that the parts which can change depend on.
    pub fn fluent_variables(&self, is_fluent: &[bool]) -> Vec<VariableId> {
        let atoms = self.atoms.iter().filter(|atom| is_fluent[atom.predicate.index()]);
        let mut variables: Vec<_> = atoms.flat_map(|atom| variables_of(&atom.args)).collect();
        for test in self.tests.iter().filter(|test| !test.is_static(is_fluent)) {
            test.for_each_variable(&mut |variable| variables.push(variable));
        }
        variables
    }

    /// Without the tests that can change. Where this query has a match in some state, that one has
    /// it in any tables that hold the state's atoms and more.
    pub fn relaxed(mut self, is_fluent: &[bool]) -> Self {
        self.tests.retain(|test| test.is_static(is_fluent));
        self
    }

    /// The same query, for when its variables are bound outside it.
    pub fn with_variables_bound(&self) -> Self {
        Self { variables: Vec::new(), ..self.clone() }
    }

    /// Adds the variables and the conjuncts of another query.
    pub fn conjoin(&mut self, other: &Self) {
        self.variables.extend_from_slice(&other.variables);
        self.variables.sort_by_key(|it| it.0);
        self.atoms.extend_from_slice(&other.atoms);
        self.tests.extend_from_slice(&other.tests);
    }

    /// Queries that together have the matches of this one, with the atoms under `or` and `exists`
    /// brought out to where a join can use them.
    pub fn alternatives(&self) -> Vec<Self> {
        let (variables, atoms) = (self.variables.clone(), self.atoms.clone());
        let mut alternatives = vec![Self { variables, atoms, tests: Vec::new() }];
        for test in &self.tests {
            let choices = match test {
                Test::Any(queries, true) if queries.len() <= MOST_ALTERNATIVES => {
                    Some(queries.iter().flat_map(|it| it.alternatives()).collect::<Vec<_>>())
                }
                _ => None,
            };
            let is_few = |it: &[Self]| it.len() * alternatives.len() <= MOST_ALTERNATIVES;
            match choices.filter(|it| is_few(it) && it.iter().all(Self::narrows)).as_deref() {
                None => alternatives.iter_mut().for_each(|it| it.tests.push(test.clone())),
                Some([only]) => alternatives.iter_mut().for_each(|it| it.conjoin(only)),
                Some(choices) => {
                    let copies = alternatives.iter().flat_map(|it| vec![it.clone(); choices.len()]);
                    alternatives = copies.collect();
                    let pairs = alternatives.iter_mut().zip(choices.iter().cycle());
                    pairs.for_each(|(alternative, choice)| alternative.conjoin(choice));
                }
            }
        }
        alternatives
    }

    /// Whether a join could take objects from it, and not only test them.
    fn narrows(&self) -> bool {
        let gives = |test: &Test| matches!(test, Test::Equal(_, true) | Test::Fact(.., true));
        !self.atoms.is_empty() || self.tests.iter().any(gives)
    }
}

/// Turns the conditions of one operator or axiom into queries. Each quantifier gets variables of
/// its own, so that queries can be conjoined freely.
pub(super) struct Translator<'a> {
    written: &'a [Variable],
    /// What each written variable is called at present.
    names: Vec<VariableId>,
    pub variable_count: usize,
}

impl<'a> Translator<'a> {
    pub fn new(written: &'a [Variable]) -> Self {
        Self { written, names: vec![VariableId(0); written.len()], variable_count: 0 }
    }

    /// The query for the first `arity` variables, which keep their numbers, under a condition.
    pub fn top_level(&mut self, arity: usize, condition: &Condition) -> Query {
        let mut query = Query::default();
        self.declare((0..arity).map(VariableId::from), &mut query);
        self.conjoin(condition, true, &mut query);
        query
    }

    pub fn declare(&mut self, variables: impl Iterator<Item = VariableId>, query: &mut Query) {
        for written in variables.map(VariableId::index) {
            self.names[written] = self.variable_count.into();
            self.variable_count += 1;
            query.variables.push((self.names[written], self.written[written].objects.clone()));
        }
    }

    fn term(&self, term: Term) -> Term {
        match term {
            Term::Variable(written) => Term::Variable(self.names[written.index()]),
            Term::Object(_) => term,
        }
    }

    fn terms(&self, terms: &[Term]) -> Vec<Term> {
        terms.iter().map(|&term| self.term(term)).collect()
    }

    pub fn atom(&self, atom: &Atom) -> Atom {
        Atom { predicate: atom.predicate, args: self.terms(&atom.args) }
    }

    pub fn function_term(&self, term: &FunctionTerm) -> FunctionTerm {
        FunctionTerm { function: term.function, args: self.terms(&term.args) }
    }

    pub fn expression(&self, expression: &Expression) -> Expression {
        match expression {
            Expression::Function(term) => Expression::Function(self.function_term(term)),
            Expression::Binary(arithmetic, sides) => {
                let sides = sides.each_ref().map(|side| self.expression(side));
                Expression::Binary(*arithmetic, Box::new(sides))
            }
            plain => plain.clone(),
        }
    }

    /// Adds a condition, or its negation, to a query.
    pub fn conjoin(&mut self, condition: &Condition, positive: bool, query: &mut Query) {
        let test = match (condition, positive) {
            (Condition::Atom(atom), true) => return query.atoms.push(self.atom(atom)),
            (Condition::Not(inner), _) => return self.conjoin(inner, !positive, query),
            (Condition::And(parts), true) | (Condition::Or(parts), false) => {
                return parts.iter().for_each(|part| self.conjoin(part, positive, query));
            }
            (Condition::Atom(atom), false) => Test::Absent(self.atom(atom)),
            (Condition::Equal(a, b), _) => Test::Equal([self.term(*a), self.term(*b)], positive),
            (Condition::Fact(fact, terms), _) => Test::Fact(*fact, self.terms(terms), positive),
            (Condition::Compare(it), _) => {
                let [left, right] = [&it.left, &it.right].map(|side| self.expression(side));
                Test::Compare(Arc::new(Comparison { left, right, ..**it }), positive)
            }
            (Condition::Earlier(..), _) => unreachable!("time is translated before grounding"),
            (Condition::NewObject(..), _) => unreachable!("a task with placeholders is refused"),
            (Condition::Forall(..), true) | (Condition::Exists(..), false) => {
                self.any(condition, !positive, false)
            }
            _ => self.any(condition, positive, true),
        };
        query.tests.push(test);
    }

    fn any(&mut self, condition: &Condition, positive: bool, some: bool) -> Test {
        let mut queries = Vec::new();
        self.disjoin(condition, positive, &Query::default(), &mut queries);
        Test::Any(queries, some)
    }

    /// Lists a query for each disjunct of a condition, or of its negation, with the variables of
    /// `scope`.
    fn disjoin(
        &mut self,
        condition: &Condition,
        positive: bool,
        scope: &Query,
        queries: &mut Vec<Arc<Query>>,
    ) {
        match (condition, positive) {
            (Condition::Not(inner), _) => self.disjoin(inner, !positive, scope, queries),
            (Condition::And(parts) | Condition::Or(parts), _) if parts.len() == 1 => {
                self.disjoin(&parts[0], positive, scope, queries);
            }
            (Condition::Or(parts), true) | (Condition::And(parts), false) => {
                parts.iter().for_each(|part| self.disjoin(part, positive, scope, queries));
            }
            (Condition::Exists(variables, body), true)
            | (Condition::Forall(variables, body), false) => {
                let mut scope = scope.clone();
                self.declare(variables.iter().copied(), &mut scope);
                self.disjoin(body, positive, &scope, queries);
            }
            _ => {
                let mut query = scope.clone();
                self.conjoin(condition, positive, &mut query);
                queries.push(Arc::new(query));
            }
        }
    }
}
