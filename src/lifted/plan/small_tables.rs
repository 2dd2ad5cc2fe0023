//! The tables of a small task, in the form that `small_plan.rs` reads.

use super::domain_table::DomainTable;
use super::effect_table::{EffectArg, EffectEntry};
use super::ids::{Domain, VariableFrame};
use super::store::NEAR;
use super::tables::Tables;
use crate::limits::capacity;
use crate::task::schema::{Arg, EffectId};
use crate::task::{OperatorId, PredicateId};

/// No table here has more entries, so none needs room from the memory limit.
const MOST_ENTRIES: usize = 1 << 12;

/// An operator with more effects is better served by its index.
const MOST_EFFECTS_AN_OPERATOR: usize = 32;

/// The first two arguments of a literal. The first object stands in for any that it lacks.
#[derive(Clone, Copy, Default)]
pub(super) struct ArgPair {
    /// An object, or a slot.
    numbers: [u8; 2],
    /// All ones for a slot, and zero for an object.
    frame_masks: [u8; 2],
}

impl ArgPair {
    /// A slot that does not fit a byte belongs to no step of a small plan.
    fn new(args: &[Arg]) -> Self {
        let mut pair = Self::default();
        for (position, arg) in args.iter().take(2).enumerate() {
            pair.numbers[position] = arg.number(0) as u8;
            pair.frame_masks[position] = if arg.slot().is_some() { u8::MAX } else { 0 };
        }
        pair
    }

    #[inline(always)]
    pub fn term(&self, position: usize, frame: VariableFrame) -> u8 {
        self.numbers[position].wrapping_add(frame.0 as u8 & self.frame_masks[position])
    }
}

/// How much of an effect's unifier its [`ArgPair`] decides.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum EffectShape {
    Pair,
    /// Its clause has smaller domains too.
    Narrowed,
    /// It has more arguments.
    Long,
    /// Some of its arguments are no variables of the step.
    Universal,
}

#[derive(Clone, Copy)]
pub(super) struct ShortEffect {
    pub id: EffectId,
    pub args: ArgPair,
    pub positive: bool,
    pub shape: EffectShape,
}

/// The objects that an effect of a new step allows at its first two arguments.
#[derive(Clone, Copy)]
pub(super) struct AllowedObjects {
    pub by_domains: [u64; 2],
    pub by_types: [u64; 2],
    /// Whether there is nothing more to unification: no more arguments, none that depends on another.
    pub decide: bool,
}

/// The starting atoms of a predicate that has at most 64, as bits.
#[derive(Clone, Copy)]
pub(super) struct SmallRelation {
    pub rows: u64,
    /// Where its first argument's part of [`SmallTables::rows_by_object`] starts.
    pub first: u32,
}

/// Empty for a task that is not small.
#[derive(Default)]
pub(super) struct SmallTables {
    /// How many terms a small plan may have.
    pub most_terms: u32,
    pub literals: Vec<ArgPair>,
    pub effects: Vec<ShortEffect>,
    /// By effect.
    pub allowed: Vec<AllowedObjects>,
    /// The effects that can fire: by operator, then by predicate, then in the order that they are tried.
    grouped: Vec<ShortEffect>,
    group_starts: Vec<u16>,
    predicates: usize,
    /// By predicate.
    pub relations: Vec<Option<SmallRelation>>,
    /// For each argument of a relation: by object, the rows that have it there. Then the set of the
    /// objects that any row has there.
    pub rows_by_object: Vec<u64>,
}

impl SmallTables {
    pub fn new(tables: &Tables) -> Self {
        let Tables { schemas, operators, predicates, .. } = tables;
        let sizes = [schemas.literals.len(), tables.effects.len(), operators.len() * predicates];
        if !(1..=64).contains(&tables.objects)
            || sizes.iter().any(|&size| size > MOST_ENTRIES)
            || operators.iter().any(|it| it.effects.all.len() > MOST_EFFECTS_AN_OPERATOR)
        {
            return Self::default();
        }
        let short = |(id, entry): (usize, &EffectEntry)| ShortEffect {
            id: id.into(),
            args: ArgPair::new(&schemas.effects[id].literal.args),
            positive: entry.positive,
            shape: EffectShape::of(entry),
        };
        let mut small = Self {
            most_terms: capacity("small plan", NEAR as u32),
            literals: schemas.literals.iter().map(|it| ArgPair::new(&it.args)).collect(),
            effects: tables.effects.iter().enumerate().map(short).collect(),
            allowed: tables
                .effects
                .iter()
                .map(|it| AllowedObjects::of(it, &tables.domains))
                .collect(),
            group_starts: vec![0],
            predicates: *predicates,
            ..Self::default()
        };
        for operator in operators {
            for predicate in (0..*predicates).map(PredicateId::from) {
                let group = operator.effects.all.iter().filter(|effect| effect.0 == predicate);
                small.grouped.extend(group.map(|effect| small.effects[effect.1.index()]));
                small.group_starts.push(small.grouped.len() as u16);
            }
        }
        (0..*predicates).for_each(|predicate| small.add_relation(predicate.into(), tables));
        small
    }

    fn add_relation(&mut self, predicate: PredicateId, tables: &Tables) {
        let (relation, objects) = (tables.start.relation(predicate), tables.objects as usize);
        let (rows, first) = (relation.candidates(std::iter::empty()), self.rows_by_object.len());
        let arity = rows.first().map_or(0, |&row| relation.row(row).len());
        let end = first + arity * (objects + 1);
        if rows.len() > 64 || end > MOST_ENTRIES {
            return self.relations.push(None);
        }
        self.rows_by_object.resize(end, 0);
        for &row in rows {
            let arguments = self.rows_by_object[first..].chunks_exact_mut(objects + 1);
            for (by_object, object) in arguments.zip(relation.row(row)) {
                by_object[object.index()] |= 1 << row;
                by_object[objects] |= 1 << object.0;
            }
        }
        let rows = rows.iter().fold(0, |bits, row| bits | 1 << row);
        self.relations.push(Some(SmallRelation { rows, first: first as u32 }));
    }

    #[inline(always)]
    pub fn effects_on(&self, predicate: PredicateId, operator: OperatorId) -> &[ShortEffect] {
        let group = operator.index() * self.predicates + predicate.index();
        let ends = &self.group_starts[group..group + 2];
        &self.grouped[ends[0].into()..ends[1].into()]
    }
}

impl EffectShape {
    fn of(effect: &EffectEntry) -> Self {
        match effect {
            EffectEntry { is_universal: true, .. } => Self::Universal,
            EffectEntry { args, .. } if args.len() > 2 => Self::Long,
            EffectEntry { is_plain: false, .. } => Self::Narrowed,
            _ => Self::Pair,
        }
    }
}

impl AllowedObjects {
    fn of(EffectEntry { args, .. }: &EffectEntry, domains: &DomainTable) -> Self {
        let objects = |of: fn(&EffectArg) -> Domain| {
            [0, 1].map(|at| args.get(at).map_or(u64::MAX, |arg| domains.first_word(of(arg))))
        };
        let is_free = |arg: &EffectArg| arg.arg.slot().is_some() && arg.repeats.is_none();
        Self {
            by_domains: objects(|arg| arg.domain),
            by_types: objects(|arg| arg.range),
            decide: match &args[..] {
                [] | [_] => true,
                [first, second] => is_free(second) || is_free(first) && second.repeats.is_none(),
                _ => false,
            },
        }
    }
}
