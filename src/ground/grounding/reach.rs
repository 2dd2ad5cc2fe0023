//! Relaxed reachability: the atoms and the instances that can be had if nothing is ever deleted.
//!
//! Each precondition, each condition of an effect and each axiom is a rule of a Datalog program
//! (Helmert, 2009). Negative and universal conditions on what can change are taken to hold.

use super::cost::cost_parameters;
use super::formula::Part;
use crate::ground::action::Actions;
use crate::ground::atoms::AtomNumbering;
use crate::ground::query::{
    Database, Fixpoint, Found, Query, QueryEffect, QueryOperator, QueryTask, Table, bound,
    variables_of,
};
use crate::limits::{Abandoned, WorkMeter};
use crate::task::{Atom, ObjectId, PredicateId, Term, VariableId};

pub(super) struct Reached<'a> {
    pub database: Database<'a>,
    pub numbering: AtomNumbering,
    pub instances: Instances,
}

/// Operator instances in the order that they were reached. They are kept in chunks, which need no
/// copying to grow and can be freed one by one.
#[derive(Default)]
pub(super) struct Instances {
    pub chunks: Vec<Chunk>,
    pub count: usize,
    pub args: usize,
    /// How many literals their preconditions and unconditional effects have, at most.
    pub literals: usize,
}

#[derive(Default)]
pub(super) struct Chunk {
    /// Places in [`QueryTask::operators`].
    pub operators: Vec<u32>,
    pub args: Vec<ObjectId>,
}

const CHUNK_LENGTH: usize = 4096;

/// What happens on a match of one rule.
struct Consequence {
    /// The operator that the match is an instance of.
    operator: Option<usize>,
    adds: Vec<Atom>,
    deletes: Vec<Atom>,
}

struct OperatorRecord {
    /// The parameters that make a difference to the action.
    wanted: Vec<Term>,
    /// The instances so far, by those parameters, if one can be found twice.
    seen: Option<Table>,
    literals: usize,
}

struct Reachability<'a, 'b> {
    task: &'b QueryTask<'a>,
    database: Database<'a>,
    fixpoint: Fixpoint,
    /// By query of the fixpoint: a place in `consequences`.
    rules: Vec<usize>,
    consequences: Vec<Consequence>,
    operators: Vec<OperatorRecord>,
    instances: Instances,
    /// By predicate and row: whether a starting atom can become false.
    is_deleted: Vec<Vec<bool>>,
    /// By predicate: how many starting atoms are not known to.
    undeleted: Vec<usize>,
    /// The atoms that are false at the start, in the order that they were reached.
    added: Vec<(PredicateId, u32)>,
}

pub(super) async fn reach<'a>(
    task: &QueryTask<'a>,
    meter: &mut WorkMeter,
) -> Result<Reached<'a>, Abandoned> {
    let database = task.start(meter).await?;
    let fluent_rows = |(table, &is): (&Table, &bool)| if is { table.len() as usize } else { 0 };
    let undeleted: Vec<_> = database.tables.iter().zip(&task.is_fluent).map(fluent_rows).collect();
    let mut exploration = Reachability {
        task,
        database,
        fixpoint: Fixpoint::new(task.variable_count),
        rules: Vec::new(),
        consequences: Vec::new(),
        operators: Vec::new(),
        instances: Instances::default(),
        is_deleted: undeleted.iter().map(|&rows| vec![false; rows]).collect(),
        undeleted,
        added: Vec::new(),
    };
    for operator in &task.operators {
        exploration.add_operator(operator, meter)?;
        meter.step(0).await?;
    }
    for axiom in task.axioms.iter().filter(|it| task.is_fluent[it.head.predicate.index()]) {
        let adds = vec![axiom.head.clone()];
        let wanted: Vec<_> = variables_of(&axiom.head.args).collect();
        let consequence = Consequence { operator: None, adds, deletes: Vec::new() };
        exploration.add_rule(&axiom.body, &wanted, consequence, meter)?;
        meter.step(0).await?;
    }
    exploration.run(meter).await?;
    meter.foresee(0);
    exploration.finish(meter).await
}

impl Consequence {
    fn add_literals(&mut self, effect: &QueryEffect) {
        for (atom, positive) in &effect.literals {
            if *positive { &mut self.adds } else { &mut self.deletes }.push(atom.clone());
        }
    }
}

impl<'a> Reachability<'a, '_> {
    /// Returns whether a binding of the `wanted` variables can be found twice.
    fn add_rule(
        &mut self,
        body: &Query,
        wanted: &[VariableId],
        consequence: Consequence,
        meter: &mut WorkMeter,
    ) -> Result<bool, Abandoned> {
        let alternatives = body.alternatives();
        let repeats = Query::may_repeat(&alternatives, wanted);
        for query in alternatives {
            meter.spend(100 + 30 * (query.atoms.len() + query.tests.len()))?;
            self.fixpoint.add(query.relaxed(&self.task.is_fluent), wanted.to_vec());
            self.rules.push(self.consequences.len());
        }
        self.consequences.push(consequence);
        Ok(repeats)
    }

    fn add_operator(
        &mut self,
        operator: &QueryOperator,
        meter: &mut WorkMeter,
    ) -> Result<(), Abandoned> {
        let QueryOperator { id, precondition, effects } = operator;
        let QueryTask { task, is_fluent, is_needed, .. } = self.task;
        let mut wanted = precondition.fluent_variables(is_fluent);
        wanted.extend(cost_parameters(task.operator(*id)));
        if self.task.keeps_twins() {
            wanted.extend(precondition.variables.iter().map(|it| it.0));
        }
        let mut literals = 0;
        precondition
            .atoms
            .iter()
            .for_each(|it| literals += usize::from(is_fluent[it.predicate.index()]));
        literals += precondition.tests.iter().filter(|test| !test.is_static(is_fluent)).count();
        let (adds, deletes) = Default::default();
        let mut consequence = Consequence { operator: Some(self.operators.len()), adds, deletes };
        for effect in effects {
            let parameters = precondition.own(effect.variables());
            wanted.extend_from_slice(&parameters);
            if effect.condition.is_trivial() {
                consequence.add_literals(effect);
                let signs = effect.literals.iter().flat_map(|it| is_needed[it.0.predicate.index()]);
                literals += signs.filter(|&is_needed| is_needed).count();
            } else {
                self.add_effect(effect, &parameters, precondition, &mut consequence.adds, meter)?;
            }
        }
        let wanted = precondition.own(wanted);
        let repeats = self.add_rule(precondition, &wanted, consequence, meter)?;
        let wanted = wanted.into_iter().map(Term::Variable).collect();
        self.operators.push(OperatorRecord {
            wanted,
            seen: repeats.then(Table::default),
            literals,
        });
        Ok(())
    }

    /// An effect with a condition or a quantifier has a rule of its own. Its operator's instances
    /// reach it as the atoms of a new predicate, over just the parameters that the effect mentions.
    fn add_effect(
        &mut self,
        effect: &QueryEffect,
        parameters: &[VariableId],
        precondition: &Query,
        operator_adds: &mut Vec<Atom>,
        meter: &mut WorkMeter,
    ) -> Result<(), Abandoned> {
        let args: Vec<_> = parameters.iter().copied().map(Term::Variable).collect();
        let is_new_predicate = |atom: &&Atom| atom.predicate.index() >= self.task.is_fluent.len();
        let recent = operator_adds.iter().rev().take(16).filter(is_new_predicate);
        let applies =
            recent.into_iter().find(|atom| atom.args == args).cloned().unwrap_or_else(|| {
                let atom = Atom { predicate: self.database.tables.len().into(), args };
                self.database.tables.push(Table::default());
                operator_adds.push(atom.clone());
                atom
            });
        let variables = parameters.iter().map(|it| precondition.variables[it.index()].clone());
        let mut body =
            Query { variables: variables.collect(), atoms: vec![applies], tests: Vec::new() };
        body.conjoin(&effect.trigger());
        let mut consequence = Consequence { operator: None, adds: Vec::new(), deletes: Vec::new() };
        consequence.add_literals(effect);
        let wanted = body.own(effect.literal_variables().collect());
        self.add_rule(&body, &wanted, consequence, meter).map(|_| ())
    }

    async fn run(&mut self, meter: &mut WorkMeter) -> Result<(), Abandoned> {
        self.fixpoint.reset(&self.database);
        for query in 0..self.rules.len() {
            self.fixpoint.activate(query, &self.database, meter)?;
        }
        loop {
            match self.fixpoint.advance(&mut self.database, meter)? {
                Found::Match(query) => self.fire(self.rules[query], meter)?,
                Found::Pause => {}
                Found::End => return Ok(()),
            }
            meter.step(2).await?;
        }
    }

    fn fire(&mut self, consequence: usize, meter: &mut WorkMeter) -> Result<(), Abandoned> {
        let Consequence { operator, adds, deletes } = &self.consequences[consequence];
        if let Some(operator) = *operator {
            let OperatorRecord { wanted, seen, literals } = &mut self.operators[operator];
            let binding = &self.fixpoint.binding;
            if let Some(seen) = seen
                && !seen.insert(bound(wanted, binding), meter)?.1
            {
                return Ok(());
            }
            let arity = self.task.operators[operator].precondition.variables.len();
            self.instances.push(operator, &binding[..arity], *literals, meter)?;
        }
        for atom in adds {
            if let Some(row) = self.fixpoint.insert(atom, &mut self.database, meter)?
                && atom.predicate.index() < self.task.is_fluent.len()
            {
                meter.push(&mut self.added, (atom.predicate, row))?;
            }
        }
        for Atom { predicate, args } in deletes {
            if self.undeleted[predicate.index()] > 0 {
                let table = self.database.table(*predicate);
                meter.spend(table.lookup_work())?;
                let row = table.find(bound(args, &self.fixpoint.binding));
                let rows = &mut self.is_deleted[predicate.index()];
                if let Some(is_deleted @ false) = row.and_then(|row| rows.get_mut(row as usize)) {
                    *is_deleted = true;
                    self.undeleted[predicate.index()] -= 1;
                }
            }
        }
        Ok(())
    }

    /// Numbers the atoms that can change: those of the start in written order, then the rest.
    async fn finish(self, meter: &mut WorkMeter) -> Result<Reached<'a>, Abandoned> {
        let Self { task, mut database, instances, is_deleted, added, .. } = self;
        database.tables.truncate(task.is_fluent.len());
        let mut places = Vec::new();
        let mut rows_met = vec![0; is_deleted.len()];
        for predicate in task.task.start.iter().map(|atom| atom.predicate) {
            meter.step(2).await?;
            let row = &mut rows_met[predicate.index()];
            if is_deleted[predicate.index()].get(*row) == Some(&true) {
                meter.push(&mut places, (predicate, *row as u32))?;
            }
            *row += 1;
        }
        // Any derived atom of the start may become false.
        for (predicate, rows) in is_deleted.iter().enumerate() {
            if task.task.axioms.is_derived(predicate.into()) {
                meter.reserve(&mut places, rows.len())?;
                places
                    .extend((0..rows.len() as u32).map(|row| (PredicateId::from(predicate), row)));
            }
        }
        let true_at_start = places.len();
        meter.reserve(&mut places, added.len())?;
        places.extend(added);
        if places.len() > Part::most_atoms() {
            return Err(Abandoned::Unfit);
        }
        let mut numbers = Vec::new();
        for (table, &is_fluent) in database.tables.iter().zip(&task.is_fluent) {
            let rows = if is_fluent { table.len() as usize } else { 0 };
            numbers.push(meter.filled(AtomNumbering::CONSTANT, rows)?);
        }
        for (number, (predicate, row)) in (0..).zip(&places) {
            numbers[predicate.index()][*row as usize] = number;
        }
        meter.spend(2 * places.len())?;
        let numbering = AtomNumbering { numbers, places, true_at_start };
        Ok(Reached { database, numbering, instances })
    }
}

impl Instances {
    #[inline]
    fn push(
        &mut self,
        operator: usize,
        args: &[ObjectId],
        literals: usize,
        meter: &mut WorkMeter,
    ) -> Result<(), Abandoned> {
        if self.count.is_multiple_of(CHUNK_LENGTH) {
            self.chunks.last_mut().into_iter().for_each(|chunk| chunk.args.shrink_to_fit());
            self.chunks.push(Chunk::default());
            meter.foresee(Actions::bytes_for(self.count, self.args + self.literals));
        }
        let chunk = self.chunks.last_mut().expect("the first instance opens a chunk");
        meter.push(&mut chunk.operators, operator as u32)?;
        meter.reserve(&mut chunk.args, args.len())?;
        chunk.args.extend_from_slice(args);
        self.count += 1;
        self.args += args.len();
        self.literals += literals;
        meter.spend(4 + args.len() / 2)
    }
}
