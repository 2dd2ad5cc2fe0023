//! A task's operators, axioms and goal as queries, without what cannot matter to the goal.

use super::form::{Query, Translator};
use super::needs::Needs;
use super::operator::{ATOM_WORK, QueryAxiom, QueryOperator, add_effects};
use super::{Database, Derivation, Table};
use crate::limits::{Abandoned, WorkMeter};
use crate::task::{Atom, Operator, PredicateId, Task, Term};

/// About the memory that a query takes for each atom, with the copies that joins keep.
const ATOM_BYTES: usize = 128;

pub(crate) struct QueryTask<'a> {
    pub task: &'a Task,
    pub operators: Vec<QueryOperator>,
    /// Lowest stratum first.
    pub axioms: Vec<QueryAxiom>,
    pub goal: Query,
    /// By predicate: whether its atoms may differ between states.
    pub is_fluent: Vec<bool>,
    /// By predicate: whether a plan could need one of its atoms to be false, and to be true.
    pub is_needed: Vec<[bool; 2]>,
    /// The length of a binding that serves every query.
    pub variable_count: usize,
}

impl<'a> QueryTask<'a> {
    pub async fn new(task: &'a Task, meter: &mut WorkMeter) -> Result<Self, Abandoned> {
        Self::with(task, false, meter).await
    }

    /// One that `is_whole` keeps what cannot matter to the goal, since that may matter to costs.
    pub async fn with(
        task: &'a Task,
        is_whole: bool,
        meter: &mut WorkMeter,
    ) -> Result<Self, Abandoned> {
        if !task.placeholders.is_empty() {
            return Err(Abandoned::Unfit);
        }
        let (mut operators, mut axioms, mut variable_count) = (Vec::new(), Vec::new(), 0);
        for (id, operator) in task.operators.iter().chain([&task.goal]).enumerate() {
            let atoms = atom_count(operator);
            meter.hold(ATOM_BYTES * atoms)?;
            meter.step(100 + ATOM_WORK * atoms).await?;
            let mut translator = Translator::new(&operator.variables);
            let precondition = translator.top_level(operator.arity, &operator.precondition);
            let mut effects = Vec::new();
            add_effects(&operator.effect, Query::default(), &mut translator, &mut effects, meter)?;
            operators.push(QueryOperator { id: id.into(), precondition, effects });
            variable_count = variable_count.max(translator.variable_count);
        }
        let goal = operators.pop().expect("the goal came last").precondition;
        for rule in task.axioms.rules() {
            let mut translator = Translator::new(&rule.variables);
            let body = translator.top_level(rule.arity, &rule.body);
            meter.step(100 + ATOM_WORK * (body.atoms.len() + body.tests.len())).await?;
            let args = body.variables.iter().map(|it| Term::Variable(it.0)).collect();
            let head = Atom { predicate: rule.head, args };
            axioms.push(QueryAxiom { head, body, stratum: rule.stratum });
            variable_count = variable_count.max(translator.variable_count);
        }
        let (is_fluent, is_needed) = (vec![false; task.predicates.len()], Vec::new());
        let mut this = Self { task, operators, axioms, goal, is_fluent, is_needed, variable_count };
        match is_whole {
            true => this.is_needed = vec![[true; 2]; task.predicates.len()],
            false => this.drop_needless(),
        }
        this.find_fluents();
        Ok(this)
    }

    fn drop_needless(&mut self) {
        let conditions = (&self.operators[..], &self.axioms[..], &self.goal);
        let Needs { literals, operators } = Needs::new(self.is_fluent.len(), conditions);
        let is_tested = |atom: &Atom| literals[atom.predicate.index()] != [false; 2];
        self.operators.retain(|operator| operators[operator.id.index()]);
        for operator in &mut self.operators {
            operator.effects.retain_mut(|effect| {
                effect.literals.retain(|(atom, _)| is_tested(atom));
                !effect.literals.is_empty() || effect.has_numbers()
            });
        }
        self.axioms.retain(|axiom| is_tested(&axiom.head));
        self.is_needed = literals;
    }

    /// A derived predicate that rests only on static ones is static too.
    fn find_fluents(&mut self) {
        let is_fluent = &mut self.is_fluent;
        let effects = self.operators.iter().flat_map(|operator| &operator.effects);
        for (atom, _) in effects.flat_map(|effect| &effect.literals) {
            is_fluent[atom.predicate.index()] = true;
        }
        for stratum in self.axioms.chunk_by(|a, b| a.stratum == b.stratum) {
            let mut changes = false;
            for axiom in stratum {
                changes |= axiom.body.compares_numbers();
                axiom
                    .body
                    .for_each_atom(true, &mut |it, _| changes |= is_fluent[it.predicate.index()]);
            }
            stratum.iter().for_each(|axiom| is_fluent[axiom.head.predicate.index()] = changes);
        }
    }

    /// Whether actions that need the same and do the same must all be kept, since they may differ
    /// in when they can run or in what they do to the metric.
    pub fn keeps_twins(&self) -> bool {
        self.task.numbers.is_some()
    }

    pub fn is_changed_by_actions(&self, predicate: PredicateId) -> bool {
        self.is_fluent[predicate.index()] && !self.task.axioms.is_derived(predicate)
    }

    fn is_tested(&self, predicate: PredicateId) -> bool {
        self.is_needed[predicate.index()] != [false; 2]
    }

    /// The starting state, with its derived atoms. Each table has its atoms in written order.
    pub async fn start(&self, meter: &mut WorkMeter) -> Result<Database<'a>, Abandoned> {
        let tables = self.is_fluent.iter().map(|_| Table::default()).collect();
        let mut database = Database { task: self.task, tables };
        for atom in self.task.start.iter().filter(|atom| self.is_tested(atom.predicate)) {
            database.tables[atom.predicate.index()].insert(atom.args.iter().copied(), meter)?;
            meter.step(2).await?;
        }
        if !self.axioms.is_empty() {
            Derivation::new(self.axioms.iter(), self.variable_count)
                .run(&mut database, meter)
                .await?;
        }
        Ok(database)
    }
}

fn atom_count(operator: &Operator) -> usize {
    let mut count = 0;
    operator.for_each_tested_atom(&mut |_, _| count += 1);
    operator.effect.for_each_part(&mut |_| count += 1);
    count
}
