//! Finding the additive costs: each clause is matched against the atoms so far, until none improves.
//!
//! The ground task will not serve. It leaves out static and irrelevant atoms, and a lifted plan has
//! conditions on both.

use super::additive_costs::{AdditiveCost, AdditiveCosts, Arguments};
use super::tables::Tables;
use crate::limits::{Budget, Poller, Stop};
use crate::task::schema::{Arg, ClauseId, Conjunct, Literal, Schema, Slot};
use crate::task::{ObjectId, Task};
use rustc_hash::{FxHashMap, FxHashSet};

impl Tables {
    /// For the strategies that need them.
    pub fn add_additive_costs(&mut self, task: &Task, budget: &Budget) -> Result<(), Stop> {
        let poller = &mut Poller::new(budget);
        let mut costs = AdditiveCosts::at_start(task, self, poller)?;
        let mut rules = Rule::all(self, poller)?;
        let (mut turn, mut is_stable) = (0, false);
        while !std::mem::replace(&mut is_stable, true) {
            for rule in &mut rules {
                poller.tick()?;
                let has_news =
                    |since| rule.needs.iter().any(|it| costs.like(it).improved_in >= since);
                if !rule.fired_in.is_none_or(has_news) {
                    continue;
                }
                turn += 1;
                rule.fired_in = Some(turn);
                for ((effect, args), cost) in rule.fire(&costs, task, self, poller)? {
                    poller.tick()?;
                    let literals = costs.like_mut(rule.effects[effect]);
                    if literals.offer(args, cost, budget)? {
                        (literals.improved_in, is_stable) = (turn, false);
                    }
                }
            }
        }
        costs.put_cheapest_first(poller)?;
        self.additive_costs = Some(costs);
        Ok(())
    }
}

/// One clause: its effects follow from its condition together with its operator's precondition.
struct Rule<'t> {
    schema: &'t Schema,
    conditions: [&'t [Conjunct]; 2],
    effects: Vec<&'t Literal>,
    /// Every literal in the conditions, however deep.
    needs: Vec<&'t Literal>,
    /// The slots that must have an object for a cost to be told. Others may be anything.
    slots: Vec<Slot>,
    fired_in: Option<u64>,
}

/// By an effect's place in its rule and its arguments, the least cost.
type Consequences = FxHashMap<(usize, Arguments), AdditiveCost>;

impl<'t> Rule<'t> {
    fn all(tables: &'t Tables, poller: &mut Poller) -> Result<Vec<Self>, Stop> {
        let (schemas, mut rules) = (&tables.schemas, Vec::new());
        poller.budget().reserve(&mut rules, schemas.clauses.len())?;
        for (id, clause) in schemas.clauses.iter().enumerate() {
            let id = ClauseId::from(id);
            let conditions = [schemas.precondition(clause.operator), schemas.extra_condition(id)];
            let (effects, needs, slots) = Default::default();
            rules.push(Self {
                schema: schemas.owner(id),
                conditions,
                effects,
                needs,
                slots,
                fired_in: None,
            });
        }
        for effect in &schemas.effects {
            rules[effect.clause.index()].effects.push(&effect.literal);
        }
        rules.retain(|rule| !rule.effects.is_empty());
        rules.iter_mut().try_for_each(|rule| rule.survey(tables, poller))?;
        Ok(rules)
    }

    fn survey(&mut self, tables: &'t Tables, poller: &mut Poller) -> Result<(), Stop> {
        let schemas = &tables.schemas;
        let (mut mentioned, mut inner) = (Vec::<Arg>::new(), FxHashSet::default());
        let mut unread = Vec::from(self.conditions.map(|it| (it, false)));
        while let Some((conjuncts, is_inner)) = unread.pop() {
            for conjunct in conjuncts {
                poller.tick()?;
                match *conjunct {
                    Conjunct::Literal(id) => self.needs.push(&schemas.literals[id.index()]),
                    Conjunct::Or(id) => {
                        unread.extend(
                            schemas.disjunctions[id.index()].iter().map(|it| (&it[..], true)),
                        );
                    }
                    Conjunct::Equal(a, b) | Conjunct::Unequal(a, b) => mentioned.extend([a, b]),
                    Conjunct::Exists(slot) if is_inner => _ = inner.insert(slot),
                    _ => {}
                }
            }
        }
        let in_literals = self.needs.iter().chain(&self.effects).flat_map(|it| &it.args);
        let slots = in_literals.chain(&mentioned).filter_map(|arg| arg.slot());
        let slots: FxHashSet<_> = slots.filter(|slot| !inner.contains(slot)).collect();
        self.slots = slots.into_iter().collect();
        self.slots.sort_unstable();
        Ok(())
    }

    fn fire(
        &self,
        costs: &AdditiveCosts,
        task: &Task,
        tables: &Tables,
        poller: &mut Poller,
    ) -> Result<Consequences, Stop> {
        let (mut found, budget) = (Consequences::default(), poller.budget().clone());
        let objects = vec![None; self.schema.slots.len()];
        let mut matcher =
            ClauseMatcher { costs, task, tables, schema: self.schema, objects, poller };
        matcher.instances(self.conditions, &self.slots, &mut |matcher, cost| {
            let cost = cost + AdditiveCost::ONE_STEP;
            for (place, effect) in self.effects.iter().enumerate() {
                let args = matcher.ground(effect).expect("an effect's slots have objects");
                let is_given = !effect.positive && !tables.start.contains(effect.predicate, &args);
                if !is_given && costs.like(effect).get(&args).is_none_or(|old| cost < old) {
                    budget.room_for_entry(&found)?;
                    let least = found.entry((place, args)).or_insert(cost);
                    *least = cost.min(*least);
                }
            }
            Ok(())
        })?;
        Ok(found)
    }
}

/// Finds the objects for an operator's slots with which a condition has a cost.
struct ClauseMatcher<'a> {
    costs: &'a AdditiveCosts,
    task: &'a Task,
    tables: &'a Tables,
    schema: &'a Schema,
    /// By slot.
    objects: Vec<Option<ObjectId>>,
    poller: &'a mut Poller,
}

type VisitInstance<'v> = &'v mut dyn FnMut(&ClauseMatcher, AdditiveCost) -> Result<(), Stop>;

impl ClauseMatcher<'_> {
    fn object(&self, arg: Arg) -> Option<ObjectId> {
        arg.object().or_else(|| self.objects[arg.slot()?.index()])
    }

    fn ground(&self, literal: &Literal) -> Option<Arguments> {
        literal.args.iter().map(|&arg| self.object(arg)).collect()
    }

    /// Visits each way to give `slots` objects. Facts and created objects are taken to be no
    /// obstacle, so that a literal without a cost is certainly out of reach.
    fn instances(
        &mut self,
        conditions: [&[Conjunct]; 2],
        slots: &[Slot],
        visit: VisitInstance,
    ) -> Result<(), Stop> {
        self.poller.tick()?;
        let (costs, tables, schema) = (self.costs, self.tables, self.schema);
        let conjuncts = || conditions.into_iter().flatten();
        let (mut sum, mut narrowest) = (AdditiveCost::default(), None);
        for &conjunct in conjuncts() {
            match conjunct {
                Conjunct::Literal(id) => {
                    let literal = &tables.schemas.literals[id.index()];
                    if let Some(args) = self.ground(literal) {
                        let Some(cost) = costs.of(literal, &args, tables) else { return Ok(()) };
                        sum = sum + cost;
                    } else if literal.positive {
                        let known = literal.args.iter().map(|&arg| self.object(arg));
                        let count = costs.like(literal).candidates(known).len();
                        narrowest = narrowest
                            .filter(|&(least, _)| least <= count)
                            .or(Some((count, literal)));
                    }
                }
                Conjunct::Equal(a, b) | Conjunct::Unequal(a, b) => {
                    let Some((a, b)) = self.object(a).zip(self.object(b)) else { continue };
                    // One placeholder stands for many objects.
                    let holds = match conjunct {
                        Conjunct::Equal(..) => a == b,
                        _ => a != b || self.task.placeholders.contains(a),
                    };
                    if !holds {
                        return Ok(());
                    }
                }
                Conjunct::False => return Ok(()),
                _ => {}
            }
        }
        if let Some((_, literal)) = narrowest {
            let known: Vec<_> = literal.args.iter().map(|&arg| self.object(arg)).collect();
            for (args, _) in costs.like(literal).candidates(known.iter().copied()) {
                self.poller.tick()?;
                if literal.args.iter().zip(args).all(|(&arg, &object)| self.bind(arg, object)) {
                    self.instances(conditions, slots, visit)?;
                }
                for (slot, &before) in literal.args.iter().map(|arg| arg.slot()).zip(&known) {
                    slot.into_iter().for_each(|slot| self.objects[slot.index()] = before);
                }
            }
            return Ok(());
        }
        if let Some(slot) = slots.iter().find(|slot| self.objects[slot.index()].is_none()) {
            for object in schema.slots[slot.index()].objects.iter() {
                self.objects[slot.index()] = Some(object);
                self.instances(conditions, slots, visit)?;
            }
            self.objects[slot.index()] = None;
            return Ok(());
        }
        for conjunct in conjuncts() {
            if let Conjunct::Or(id) = conjunct {
                let disjuncts = &tables.schemas.disjunctions[id.index()];
                let Some(cost) = self.cheapest(disjuncts)? else { return Ok(()) };
                sum = sum + cost;
            }
        }
        visit(self, sum)
    }

    fn bind(&mut self, arg: Arg, object: ObjectId) -> bool {
        let Some(slot) = arg.slot() else { return arg.object() == Some(object) };
        *self.objects[slot.index()].get_or_insert(object) == object
            && self.schema.slots[slot.index()].objects.contains(object)
    }

    fn cheapest(&mut self, disjuncts: &[Vec<Conjunct>]) -> Result<Option<AdditiveCost>, Stop> {
        let mut least: Option<AdditiveCost> = None;
        for disjunct in disjuncts {
            let own_slot = |conjunct: &Conjunct| match *conjunct {
                Conjunct::Exists(slot) => Some(slot),
                _ => None,
            };
            let slots: Vec<_> = disjunct.iter().filter_map(own_slot).collect();
            self.instances([disjunct, &[]], &slots, &mut |_, cost| {
                least = Some(least.map_or(cost, |it| it.min(cost)));
                Ok(())
            })?;
        }
        Ok(least)
    }
}
