//! And-or graphs, laid out for finding additive costs quickly.
//!
//! A *node* is reached once any rule gives it, and a *rule* fires once all that it needs is reached.

use crate::forward::space::Effort;
use crate::ground::Lists;
use crate::limits::Stop;
use rustc_hash::FxBuildHasher;
use std::hash::BuildHasher;

/// The places in the table of known rules that one hash may take.
const KNOWN_WAYS: usize = 8;

pub(super) type NodeId = u32;
pub(super) type RuleId = u32;

/// A rule's state while the graph is explored: how many of its needs are missing, in the low byte,
/// and above that the cost so far. One addition updates both.
#[derive(Clone, Copy, Default)]
pub(super) struct Counter(u32);

impl Counter {
    pub const MOST_NEEDS: usize = 127;
    /// Costs stop growing here, so that the sum of a rule's needs fits.
    const MOST_COST: u32 = (1 << 17) - 1;

    #[inline]
    pub fn is_complete(self) -> bool {
        self.0 as u8 == 0
    }

    #[inline]
    pub fn cost(self) -> u32 {
        (self.0 >> 8).min(Self::MOST_COST)
    }

    /// One more need is reached, at this cost.
    #[inline]
    pub fn reach(&mut self, cost: u32) {
        self.0 = self.0.wrapping_add((cost << 8).wrapping_sub(1));
    }

    /// A need that was reached at no cost is missing again.
    #[inline]
    pub fn lose(&mut self) {
        self.0 += 1;
    }
}

/// An edge from a rule to a node that it gives. What its label means is up to the graph's maker.
#[derive(Clone, Copy, Default)]
pub(super) struct RuleEffect {
    pub node: NodeId,
    pub label: u32,
}

pub(super) struct AndOrGraph {
    /// By rule. None is empty.
    pub needs: Lists<NodeId>,
    pub effects: Lists<RuleEffect>,
    /// By rule, before anything is reached.
    pub counters: Vec<Counter>,
    /// By node: the rules that need it.
    pub users: Lists<RuleId>,
}

impl AndOrGraph {
    pub fn node_count(&self) -> usize {
        self.users.len()
    }

    /// About the work of exploring all of it.
    pub fn size(&self) -> usize {
        let (needs, effects) = (self.needs.items().len(), self.effects.items().len());
        4 * self.node_count() + self.counters.len() + needs / 3 + effects / 2
    }
}

#[derive(Clone, Copy, Default)]
struct KnownRule {
    /// Odd, unless the place is empty.
    hash: u32,
    rule: RuleId,
}

pub(super) struct GraphBuilder<'a> {
    pub effort: &'a mut Effort,
    nodes: NodeId,
    needs: Lists<NodeId>,
    counters: Vec<Counter>,
    /// A hash table of rules by their needs. It is only a cache: a rule that is lost from it is
    /// made again.
    known: Vec<KnownRule>,
    edges: Vec<(RuleId, RuleEffect)>,
}

impl<'a> GraphBuilder<'a> {
    /// Begins with some nodes. Fails if about so many rules, needs and effects would not fit in memory,
    /// or their numbers in 32 bits. About the last `shared` rules are known when asked for again.
    pub fn new(
        nodes: usize,
        [rules, needs, effects]: [usize; 3],
        shared: usize,
        effort: &'a mut Effort,
    ) -> Result<Self, Stop> {
        if nodes + rules + needs + effects > u32::MAX as usize / 4 {
            return Err(Stop::Memory);
        }
        effort.budget().room_for(12 * rules + 8 * needs + 12 * effects + 16 * shared)?;
        let known = vec![KnownRule::default(); shared.max(KNOWN_WAYS).next_power_of_two()];
        let (needs, counters, edges) = (Lists::default(), Vec::new(), Vec::with_capacity(effects));
        Ok(Self { effort, nodes: nodes as NodeId, needs, counters, known, edges })
    }

    pub fn node(&mut self) -> NodeId {
        self.nodes += 1;
        self.nodes - 1
    }

    /// The rule with these needs and this cost of its own, which is made unless there is one.
    pub fn rule(&mut self, needs: &[NodeId], cost: u32) -> Result<RuleId, Stop> {
        debug_assert!((1..=Counter::MOST_NEEDS).contains(&needs.len()));
        self.effort.spend(12 + 2 * needs.len())?;
        let hash = FxBuildHasher.hash_one((needs, cost)) as u32 | 1;
        let first = (hash as usize >> 1).wrapping_mul(KNOWN_WAYS) & (self.known.len() - 1);
        let places = &mut self.known[first..][..KNOWN_WAYS];
        for rule in places.iter().filter(|it| it.hash == hash).map(|it| it.rule as usize) {
            if self.needs.get(rule) == needs && self.counters[rule].cost() == cost {
                return Ok(rule as RuleId);
            }
        }
        places.copy_within(..KNOWN_WAYS - 1, 1);
        places[0] = KnownRule { hash, rule: self.counters.len() as RuleId };
        self.counters.push(Counter(cost << 8 | needs.len() as u32));
        Ok(self.needs.push(needs.iter().copied()))
    }

    pub fn give(&mut self, rule: RuleId, node: NodeId, label: u32) -> Result<(), Stop> {
        self.effort.budget().reserve(&mut self.edges, 1)?;
        self.edges.push((rule, RuleEffect { node, label }));
        Ok(())
    }

    pub fn finish(self) -> Result<AndOrGraph, Stop> {
        let Self { effort, nodes, needs, counters, known, edges } = self;
        drop(known);
        let effects = edges.iter().map(|&(rule, effect)| (rule as usize, effect));
        let effects = grouped(counters.len(), edges.len(), effects, effort)?;
        drop(edges);
        let users = (0..counters.len()).flat_map(|rule| {
            needs.get(rule).iter().map(move |&need| (need as usize, rule as RuleId))
        });
        let users = grouped(nodes as usize, needs.items().len(), users, effort)?;
        Ok(AndOrGraph { needs, effects, counters, users })
    }
}

/// Sorts `len` items into `count` lists, if the limits allow.
pub(super) fn grouped<T: Copy + Default>(
    count: usize,
    len: usize,
    items: impl Iterator<Item = (usize, T)> + Clone,
    effort: &mut Effort,
) -> Result<Lists<T>, Stop> {
    effort.spend(3 * len)?;
    effort.budget().room_for(len * size_of::<T>() + count * size_of::<u32>())?;
    Ok(Lists::grouped(count, items))
}
