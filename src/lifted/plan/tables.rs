//! What the lifted engine looks up during search, worked out once.

use super::achievers::{AchieverFinder, Achievers};
use super::additive_costs::AdditiveCosts;
use super::domain_table::DomainTable;
use super::effect_table::{EffectEntry, EffectTableBuilder};
use super::ids::{CONDITION_BITS, Domain, EFFECT_BITS};
use super::operator_index::{EffectIndex, PreconditionIndex};
use super::small_tables::SmallTables;
use super::step_costs::StepCosts;
use crate::lifted::parameter_domains::ParameterDomains;
use crate::limits::{Budget, Poller, Stop, capacity};
use crate::task::schema::{EffectId, Schemas};
use crate::task::{OperatorId, PredicateId, StartIndex, Task};

/// The pruning rules of the paper's further work (section 6.3).
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Pruning {
    /// Drops a way to establish a condition if it leaves a threat that nothing can resolve.
    pub forced_threats: bool,
    /// Keeps static conditions as tables that narrow domains, and not as open conditions.
    pub static_tables: bool,
    /// Binds a variable whose domain has one object.
    pub singletons: bool,
}

impl Pruning {
    #[inline]
    pub(super) fn is_any(self) -> bool {
        self.forced_threats | self.static_tables | self.singletons
    }
}

pub(super) struct OperatorEntry {
    /// By slot: the domain that a variable starts with.
    pub domains: Vec<Domain>,
    pub precondition: PreconditionIndex,
    pub effects: EffectIndex,
    /// The predicates of those effects, each once.
    pub touches: Vec<PredicateId>,
    /// The same as bits, modulo 64.
    pub touch_bits: u64,
}

pub(crate) struct Tables {
    pub(super) schemas: Schemas,
    pub(super) start: StartIndex,
    pub(super) objects: u32,
    pub(super) predicates: usize,
    /// How many words have a bit for each object.
    pub(super) words: usize,
    pub(super) domains: DomainTable,
    pub(super) operators: Vec<OperatorEntry>,
    pub(super) effects: Vec<EffectEntry>,
    /// By literal.
    pub(super) achievers: Vec<Achievers>,
    pub(super) pruning: Pruning,
    pub(super) small: SmallTables,
    /// These two are filled in only for a strategy that needs them.
    pub(super) additive_costs: Option<AdditiveCosts>,
    pub(super) step_costs: StepCosts,
}

impl Tables {
    /// Whether every effect's and every condition's id fits the field that a cell has for it.
    pub fn can_hold(schemas: &Schemas) -> bool {
        let Schemas { effects, literals, disjunctions, fact_calls, .. } = schemas;
        let conditions = literals.len().max(disjunctions.len()).max(fact_calls.len());
        effects.len() <= capacity("effects", 1 << EFFECT_BITS) as usize
            && conditions <= capacity("conditions", 1 << CONDITION_BITS) as usize
    }

    pub fn new(
        task: &Task,
        schemas: Schemas,
        start: StartIndex,
        found: &ParameterDomains,
        pruning: Pruning,
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let (domains, poller) = (&mut DomainTable::default(), &mut Poller::new(budget));
        let (mut operators, mut effects) = (Vec::new(), Vec::new());
        budget.reserve(&mut operators, schemas.operators.len())?;
        for operator in (0..schemas.operators.len()).map(OperatorId::from) {
            let entry = OperatorEntry::new(operator, &schemas, found, domains, poller)?;
            let mut builder =
                EffectTableBuilder { schemas: &schemas, found, domains, poller, budget };
            builder.add(operator, &entry.domains, &mut effects)?;
            operators.push(entry);
        }
        let firing = operators.iter().flat_map(|entry| &entry.effects.all).map(|&(_, id)| id);
        let finder = AchieverFinder::new(&schemas, &start, domains, &effects, firing, budget)?;
        let achievers = finder.find_all(operators.iter().map(|it| &it.domains[..]), poller)?;
        let mut tables = Self {
            schemas,
            start,
            objects: task.objects.len() as u32,
            predicates: task.predicates.len(),
            words: task.objects.len().div_ceil(64).max(1),
            domains: std::mem::take(domains),
            operators,
            effects,
            achievers,
            pruning,
            small: SmallTables::default(),
            additive_costs: None,
            step_costs: StepCosts::default(),
        };
        tables.small = SmallTables::new(&tables);
        Ok(tables)
    }
}

impl OperatorEntry {
    fn new(
        operator: OperatorId,
        schemas: &Schemas,
        found: &ParameterDomains,
        table: &mut DomainTable,
        poller: &mut Poller,
    ) -> Result<Self, Stop> {
        let schema = &schemas.operators[operator.index()];
        let mut domains = Vec::new();
        for slot in &schema.slots {
            poller.tick()?;
            domains.push(table.intern(&slot.objects, poller.budget())?);
        }
        // The primary clause goes last, because the parameters' domains are its own.
        for clause in schema.clauses.clone().rev() {
            for (slot, objects) in found.of(clause.into()).into_iter().flatten() {
                poller.tick()?;
                domains[slot.index()] = table.intern(objects, poller.budget())?;
            }
        }
        // UCPOP keeps an operator's effects in reverse, and plan counts depend on that.
        let effects: Vec<_> = (schema.effects.clone().rev())
            .filter(|&id| found.of(schemas.effects[id].clause).is_some())
            .map(|id| (schemas.effects[id].literal.predicate, EffectId::from(id)))
            .collect();
        let mut touches: Vec<_> = effects.iter().map(|&(predicate, _)| predicate).collect();
        touches.sort_unstable();
        touches.dedup();
        let budget = poller.budget();
        Ok(Self {
            domains,
            precondition: PreconditionIndex::new(schemas.precondition(operator), schemas, budget)?,
            effects: EffectIndex::new(effects, schemas, budget)?,
            touch_bits: touches.iter().fold(0, |bits, predicate| bits | 1 << (predicate.0 % 64)),
            touches,
        })
    }
}
