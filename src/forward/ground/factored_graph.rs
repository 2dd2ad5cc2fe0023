//! A smaller graph with the same additive costs.
//!
//! Ground actions are products of a few independent choices: a parcel is loaded at any place, with
//! any amount of room left. So the ways to a node can be factored, as `ab + ac` is into `a(b + c)`,
//! and many nodes turn out to have the same *factor* `b + c`, which is then explored once. Sums
//! distribute over minima, so no cost changes.
//!
//! A node's *derivations* are its ways down through factors, and each stands for one achiever of the
//! relaxed graph. They are numbered by adding up the labels on the way.

use super::and_or::{AndOrGraph, GraphBuilder, NodeId, RuleId};
use super::relaxed_graph::{Achiever, RelaxedGraph};
use crate::forward::space::Effort;
use crate::ground::Lists;
use crate::limits::Stop;
use crate::task::ones;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use std::hash::BuildHasher;

/// Fewer ways than this are not worth a node of their own.
const FEWEST_WAYS: usize = 4;

/// How many products there are in a run, on average.
const MEAN_RUN: u64 = 12;

pub(super) struct FactoredGraph {
    /// The relaxed graph's nodes, and then the factors. A rule needs at most one factor, last. Each
    /// effect is labelled with the number of derivations that its node has by earlier rules.
    pub rules: AndOrGraph,
    /// By node of the relaxed graph.
    derivations: Lists<Achiever>,
}

impl FactoredGraph {
    /// `None` if it would not be much smaller.
    pub fn new(relaxed: &RelaxedGraph, effort: &mut Effort) -> Result<Option<Self>, Stop> {
        let (plain, nodes) = (&relaxed.rules, relaxed.rules.node_count());
        effort.budget().room_for(16 * nodes + 24 * plain.effects.items().len())?;
        let size = [plain.counters.len(), plain.needs.items().len(), plain.effects.items().len()];
        let mut factoring = Factoring {
            plain,
            graph: GraphBuilder::new(nodes, size.map(|it| it / 2), 2 * size[0], effort)?,
            factors: FxHashMap::default(),
            runs: FxHashSet::default(),
            is_taken: vec![false; nodes],
            tallies: vec![NeedTally::default(); nodes],
            derivations: Vec::new(),
            needs: Vec::new(),
        };
        let (mut derivations, mut ways, mut products) = (Lists::default(), Vec::new(), Vec::new());
        for node in 0..nodes {
            ways.clear();
            ways.extend(
                relaxed.achievers.get(node).iter().map(|&achiever| Way { achiever, key: 0 }),
            );
            let cost = |way: &Way| plain.counters[way.achiever.rule as usize].cost();
            ways.sort_by_key(cost);
            for ways in ways.chunk_by_mut(|a, b| cost(a) == cost(b)) {
                factoring.factor(ways, cost(&ways[0]), &mut products)?;
            }
            factoring.give(node as NodeId, &products)?;
            products.clear();
            derivations.push(factoring.derivations.drain(..));
        }
        let rules = factoring.graph.finish()?;
        Ok((5 * rules.size() < 4 * plain.size()).then_some(Self { rules, derivations }))
    }

    /// The achiever of a node, given the rule and label of the effect that each node was reached by.
    #[inline]
    pub fn achiever(&self, node: NodeId, reached_by: impl Fn(NodeId) -> (RuleId, u32)) -> Achiever {
        let (mut at, mut derivation) = (node, 0);
        loop {
            let (rule, label) = reached_by(at);
            derivation += label as usize;
            match self.rules.needs.get(rule as usize) {
                [.., factor] if *factor as usize >= self.derivations.len() => at = *factor,
                _ => return self.derivations.get(node as usize)[derivation],
            }
        }
    }
}

#[derive(Clone, Copy)]
struct Way {
    achiever: Achiever,
    /// The need that it saves most to factor out.
    key: NodeId,
}

/// What the ways at hand have in common, of those that need one node.
#[derive(Clone, Copy, Default)]
struct NeedTally {
    ways: u32,
    /// The rule of the first, and a bit for each of its needs that all the others have too.
    first: RuleId,
    companions: u32,
}

impl NeedTally {
    /// How many needs fewer there are if these ways become one product.
    fn saving(self) -> u64 {
        u64::from(self.ways - 1) * u64::from(self.companions.count_ones().max(1))
    }
}

/// One of the alternatives of a node or a factor.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Product {
    rule: RuleId,
    derivations: u32,
}

struct Factoring<'a> {
    plain: &'a AndOrGraph,
    graph: GraphBuilder<'a>,
    factors: FxHashMap<Vec<Product>, NodeId>,
    /// The hashes of the runs of products that have been met.
    runs: FxHashSet<u64>,
    /// By node: whether it has been factored out of the ways at hand.
    is_taken: Vec<bool>,
    /// By node. None has any ways between uses.
    tallies: Vec<NeedTally>,
    /// Of the node at hand, in order.
    derivations: Vec<Achiever>,
    needs: Vec<NodeId>,
}

impl<'a> Factoring<'a> {
    /// Adds products for some ways, each of which has a need that is not taken.
    fn factor(
        &mut self,
        ways: &mut [Way],
        cost: u32,
        products: &mut Vec<Product>,
    ) -> Result<(), Stop> {
        if ways.len() < FEWEST_WAYS {
            for way in ways {
                self.needs.clear();
                self.needs.extend(needs_left(self.plain, &self.is_taken, way));
                products
                    .push(Product { rule: self.graph.rule(&self.needs, cost)?, derivations: 1 });
                self.derivations.push(way.achiever);
            }
            return Ok(());
        }
        let mut common = self.compare(ways)?;
        if common.is_empty() {
            ways.sort_by_key(|way| way.key);
            let mut groups = ways.chunk_by_mut(|a, b| a.key == b.key);
            return groups.try_for_each(|group| self.factor(group, cost, products));
        }

        let (taken, before) = (common.len(), self.derivations.len());
        common.iter().for_each(|&need| self.is_taken[need as usize] = true);
        // A way that needs nothing more is never dearer than the others.
        match ways.iter().find(|way| needs_left(self.plain, &self.is_taken, way).next().is_none()) {
            Some(cheapest) => self.derivations.push(cheapest.achiever),
            None => {
                let mut inner = Vec::new();
                self.factor(ways, 0, &mut inner)?;
                common.push(self.factor_of(&inner)?);
            }
        }
        common[..taken].iter().for_each(|&need| self.is_taken[need as usize] = false);
        let derivations = (self.derivations.len() - before) as u32;
        products.push(Product { rule: self.graph.rule(&common, cost)?, derivations });
        Ok(())
    }

    /// Returns the needs that all ways have. If there are none, it sets each way's key.
    fn compare(&mut self, ways: &mut [Way]) -> Result<Vec<NodeId>, Stop> {
        let Self { plain, is_taken, tallies, graph, .. } = self;
        let all_needs = |rule: RuleId| plain.needs.get(rule as usize);
        let mut work = 10 * ways.len();
        for way in &*ways {
            let own = all_needs(way.achiever.rule);
            for need in needs_left(plain, is_taken, way) {
                let tally = &mut tallies[need as usize];
                if tally.ways == 0 {
                    let places =
                        own.iter().take(32).enumerate().filter(|(_, it)| !is_taken[**it as usize]);
                    tally.companions = places.fold(0, |places, (place, _)| places | 1 << place);
                    tally.first = way.achiever.rule;
                } else if tally.companions.count_ones() > 1 {
                    for place in ones(tally.companions.into()) {
                        tally.companions ^=
                            u32::from(!own.contains(&all_needs(tally.first)[place])) << place;
                        work += 2;
                    }
                }
                tally.ways += 1;
                work += 4;
            }
        }
        let is_common = |&need: &NodeId| tallies[need as usize].ways as usize == ways.len();
        let common = needs_left(plain, is_taken, &ways[0]).filter(is_common).collect();
        for way in &mut *ways {
            let key = needs_left(plain, is_taken, way)
                .max_by_key(|&need| tallies[need as usize].saving());
            way.key = key.expect("a need is left");
        }
        for need in ways.iter().flat_map(|way| needs_left(plain, is_taken, way)) {
            tallies[need as usize].ways = 0;
        }
        graph.effort.spend(work).map(|()| common)
    }

    fn factor_of(&mut self, products: &[Product]) -> Result<NodeId, Stop> {
        if let Some(&factor) = self.factors.get(products) {
            return Ok(factor);
        }
        let factor = self.graph.node();
        self.give(factor, products)?;
        self.factors.insert(products.to_vec(), factor);
        Ok(factor)
    }

    /// Gives a node its products. Many long lists differ in just a product or two, such as all the places
    /// but one. So a list is cut into runs at the same products in each, and a run that has been met
    /// before becomes a factor.
    fn give(&mut self, node: NodeId, products: &[Product]) -> Result<(), Stop> {
        let mut earlier = 0;
        let ends_run = |product: &Product| {
            (FxBuildHasher.hash_one(product.rule) >> 8).is_multiple_of(MEAN_RUN)
        };
        for run in products.split_inclusive(ends_run) {
            self.graph.effort.spend(8 + run.len())?;
            let is_worth_it = run.len() >= FEWEST_WAYS && run.len() < products.len();
            if is_worth_it && !self.runs.insert(FxBuildHasher.hash_one(run)) {
                let factor = self.factor_of(run)?;
                let rule = self.graph.rule(&[factor], 0)?;
                self.graph.give(rule, node, earlier)?;
                earlier += run.iter().map(|product| product.derivations).sum::<u32>();
                continue;
            }
            for product in run {
                self.graph.give(product.rule, node, earlier)?;
                earlier += product.derivations;
            }
        }
        Ok(())
    }
}

fn needs_left<'g>(
    plain: &'g AndOrGraph,
    is_taken: &'g [bool],
    way: &Way,
) -> impl Iterator<Item = NodeId> + use<'g> {
    plain
        .needs
        .get(way.achiever.rule as usize)
        .iter()
        .copied()
        .filter(|&need| !is_taken[need as usize])
}
