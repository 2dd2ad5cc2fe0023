//! The state space of a task that has not been ground.

use super::as_stop;
use super::atoms::{RowNumbers, StateTables};
use crate::engine::Answer;
use crate::forward::space::{Effort, State, StateSpace};
use crate::ground::ActionId;
use crate::ground::query::{
    Join, Query, QueryEffect, QueryOperator, QueryTask, Table, Test, bound,
};
use crate::limits::{Abandoned, Budget, Stop, WorkMeter, at_once};
use crate::solution::CompleteStep;
use crate::task::{Atom, GroundAtom, ObjectId, Task, Term};
use std::sync::Arc;

pub(in crate::forward) struct LiftedStates<'a> {
    pub task: QueryTask<'a>,
    pub tables: StateTables<'a>,
    /// Their kinds are places in [`QueryTask::operators`].
    pub(super) actions: RowNumbers,
    /// Joins count their work here, and the search in `effort`.
    pub meter: WorkMeter,
    effort: Effort,
    start: State,
    goal: Goal,
    operators: Vec<OperatorJoins>,
    binding: Vec<ObjectId>,
    /// What the action at hand does: atoms, and whether each is added.
    changes: Vec<(u32, bool)>,
}

#[derive(Default)]
struct Goal {
    true_atoms: State,
    false_atoms: State,
    /// The parts that cannot be read off a state's bits.
    others: Vec<Join>,
}

struct OperatorJoins {
    /// Together they find the applicable actions.
    alternatives: Vec<Join>,
    /// The parameters that the effects mention. Of actions that agree in them, one is enough.
    wanted: Vec<Term>,
    /// Those found in the state at hand, if one can be found twice.
    seen: Option<Table>,
    /// The precondition, given the parameters.
    test: Join,
    /// By effect. `None` for an unconditional one.
    triggers: Vec<Option<Join>>,
}

impl OperatorJoins {
    fn new(operator: &QueryOperator, tells_all_apart: bool) -> Self {
        let QueryOperator { precondition, effects, .. } = operator;
        let wanted = precondition.own(match tells_all_apart {
            true => precondition.variables.iter().map(|it| it.0).collect(),
            false => effects.iter().flat_map(QueryEffect::variables).collect(),
        });
        let alternatives = precondition.alternatives();
        let trigger = |effect: &QueryEffect| {
            let join =
                || Join::new(Arc::new(effect.trigger()), effect.literal_variables().collect());
            (!effect.condition.is_trivial()).then(join)
        };
        Self {
            seen: Query::may_repeat(&alternatives, &wanted).then(Table::default),
            alternatives: alternatives
                .into_iter()
                .map(|it| Join::new(it.into(), wanted.clone()))
                .collect(),
            wanted: wanted.into_iter().map(Term::Variable).collect(),
            test: Join::new(precondition.with_variables_bound().into(), Vec::new()),
            triggers: effects.iter().map(trigger).collect(),
        }
    }
}

impl Goal {
    fn new(
        task: &QueryTask,
        atoms: &mut RowNumbers,
        meter: &mut WorkMeter,
    ) -> Result<Self, Abandoned> {
        let (mut goal, mut others) = (Self::default(), Vec::new());
        let mut add = |atom: &Atom, set: &mut State| {
            let is_in_state = task.is_changed_by_actions(atom.predicate);
            if is_in_state {
                set.grow_and_insert(atoms.number(
                    atom.predicate.index(),
                    bound(&atom.args, &[]),
                    meter,
                )? as usize);
            }
            Ok(is_in_state)
        };
        for atom in &task.goal.atoms {
            if !add(atom, &mut goal.true_atoms)? {
                others.push(Query { atoms: vec![atom.clone()], ..Query::default() });
            }
        }
        for test in &task.goal.tests {
            if !matches!(test, Test::Absent(atom) if add(atom, &mut goal.false_atoms)?) {
                others.push(Query { tests: vec![test.clone()], ..Query::default() });
            }
        }
        meter.hold(512 * others.len())?;
        goal.others = others.into_iter().map(|query| Join::new(query.into(), Vec::new())).collect();
        Ok(goal)
    }
}

impl<'a> LiftedStates<'a> {
    pub fn new(task: &'a Task, budget: &Budget) -> Result<Self, Abandoned> {
        Self::with(task, false, budget)
    }

    /// One that `keeps_costs` has all the atoms and actions that can make a difference to a cost.
    pub fn with(task: &'a Task, keeps_costs: bool, budget: &Budget) -> Result<Self, Abandoned> {
        let mut meter = WorkMeter::for_search(budget);
        let task = at_once(QueryTask::with(task, keeps_costs, &mut meter))?;
        let (mut tables, start) = StateTables::new(&task, &mut meter)?;
        let mut operators = Vec::new();
        for operator in &task.operators {
            meter.spend(200 + 60 * operator.precondition.atoms.len())?;
            operators.push(OperatorJoins::new(operator, keeps_costs));
        }
        Ok(Self {
            goal: Goal::new(&task, &mut tables.atoms, &mut meter)?,
            actions: RowNumbers::new(operators.len()),
            binding: vec![ObjectId(0); task.variable_count],
            effort: Effort::new(budget),
            changes: Vec::new(),
            task,
            tables,
            meter,
            start,
            operators,
        })
    }

    fn count_goals(&mut self, state: &State) -> Result<u32, Abandoned> {
        let Self { goal: Goal { true_atoms, false_atoms, others }, tables, binding, meter, .. } =
            self;
        meter.spend(4 + true_atoms.as_slice().len() / 2)?;
        let mut left = true_atoms.difference_count(state) + false_atoms.intersection_count(state);
        if !others.is_empty() {
            tables.load(state, meter)?;
        }
        for other in others {
            left += usize::from(!other.holds(binding, &mut tables.database, meter)?);
        }
        Ok(left as u32)
    }

    fn list_actions(&mut self, state: &State, found: &mut Vec<ActionId>) -> Result<(), Abandoned> {
        let Self { task, tables, actions, operators, binding, meter, .. } = self;
        tables.load(state, meter)?;
        for (place, OperatorJoins { alternatives, wanted, seen, .. }) in
            operators.iter_mut().enumerate()
        {
            let arity = task.operators[place].precondition.variables.len();
            seen.iter_mut().for_each(Table::clear);
            for join in alternatives {
                join.start(binding, &mut tables.database, meter)?;
                while join.next(binding, &mut tables.database, meter)? {
                    if let Some(seen) = seen
                        && !seen.insert(bound(wanted, binding), meter)?.1
                    {
                        continue;
                    }
                    let action = actions.number(place, binding[..arity].iter().copied(), meter)?;
                    meter.push(found, ActionId(action))?;
                }
            }
        }
        Ok(())
    }

    /// Binds an action's parameters, and returns the place of its operator.
    fn bind(&mut self, action: ActionId) -> usize {
        let (operator, args) = self.actions.spell(action.index());
        self.binding[..args.len()].copy_from_slice(args);
        operator
    }

    fn list_changes(&mut self, action: ActionId, state: &State) -> Result<(), Abandoned> {
        let operator = self.bind(action);
        let Self { task, tables, operators, binding, meter, changes, .. } = self;
        let triggers = &mut operators[operator].triggers;
        if triggers.iter().any(Option::is_some) {
            tables.load(state, meter)?;
        }
        changes.clear();
        for (effect, trigger) in task.operators[operator].effects.iter().zip(triggers) {
            let mut fire = |binding: &[ObjectId], meter: &mut WorkMeter| {
                meter.reserve(changes, effect.literals.len())?;
                for (Atom { predicate, args }, is_add) in &effect.literals {
                    let (predicate, args) = (predicate.index(), bound(args, binding));
                    let atom = match is_add {
                        true => Some(tables.atoms.number(predicate, args, meter)?),
                        false => tables.atoms.find(predicate, args),
                    };
                    changes.extend(atom.map(|atom| (atom, *is_add)));
                }
                meter.spend(6 * effect.literals.len())
            };
            let Some(join) = trigger else {
                fire(binding, meter)?;
                continue;
            };
            join.start(binding, &mut tables.database, meter)?;
            while join.next(binding, &mut tables.database, meter)? {
                fire(binding, meter)?;
            }
        }
        meter.spend(10)
    }
}

impl LiftedStates<'_> {
    pub fn step(&self, action: ActionId) -> CompleteStep {
        let (operator, args) = self.actions.spell(action.index());
        CompleteStep { operator: self.task.operators[operator].id, args: args.to_vec() }
    }
}

impl StateSpace for LiftedStates<'_> {
    fn start(&self) -> &State {
        &self.start
    }

    fn goals_left(&mut self, state: &State) -> Result<u32, Stop> {
        self.count_goals(state).map_err(as_stop)
    }

    fn open_goals(&self, state: &State) -> Option<Vec<(GroundAtom, bool)>> {
        let lacking = self.goal.true_atoms.difference(state).map(|atom| (atom, true));
        let open = lacking.chain(self.goal.false_atoms.intersection(state).map(|it| (it, false)));
        let literal = |(atom, positive)| {
            let (predicate, args) = self.tables.atoms.spell(atom);
            (GroundAtom { predicate: predicate.into(), args: args.to_vec() }, positive)
        };
        Some(open.map(literal).collect())
    }

    fn applicable(&mut self, state: &State, actions: &mut Vec<ActionId>) -> Result<(), Stop> {
        self.list_actions(state, actions).map_err(as_stop)
    }

    fn is_applicable(&mut self, action: ActionId, state: &State) -> Result<bool, Stop> {
        self.tables.load(state, &mut self.meter).map_err(as_stop)?;
        let operator = self.bind(action);
        let test = &mut self.operators[operator].test;
        test.holds(&mut self.binding, &mut self.tables.database, &mut self.meter).map_err(as_stop)
    }

    fn apply(
        &mut self,
        action: ActionId,
        state: &mut State,
        added: &mut Vec<u32>,
    ) -> Result<(), Stop> {
        self.list_changes(action, state).map_err(as_stop)?;
        for &(atom, _) in self.changes.iter().filter(|it| !it.1) {
            if state.contains(atom as usize) {
                state.remove(atom as usize);
            }
        }
        for &(atom, _) in self.changes.iter().filter(|it| it.1) {
            state.grow((atom as usize + 1).next_multiple_of(usize::BITS as usize));
            added.extend((!state.put(atom as usize)).then_some(atom));
        }
        Ok(())
    }

    fn answer(&mut self, actions: &[ActionId]) -> Result<Option<Answer>, Stop> {
        Ok(Some(Answer::Sequence(actions.iter().map(|&action| self.step(action)).collect())))
    }

    fn effort(&mut self) -> &mut Effort {
        &mut self.effort
    }

    fn effort_so_far(&self) -> u64 {
        self.effort.work() + self.meter.spent()
    }

    fn allow(&mut self, work: u64) {
        self.meter.allow(work);
    }
}
