//! The first plan in which two strategies choose different flaws.

use super::top::{ROOT, Replay, TreeTop};
use crate::experiment::profile::run::Unprofiled;
use crate::experiment::report::figures::count;
use crate::experiment::report::{Block, ReportTable, TableCell};
use crate::lifted::Lifted;
use crate::lifted::plan::Refinement;
use serde::Serialize;

#[derive(Serialize)]
pub(crate) struct Divergence {
    strategies: [String; 2],
    /// `None` if they agree in every plan that both refined, as far as the trees are kept.
    first_difference: Option<Fork>,
}

#[derive(Serialize)]
struct Fork {
    depth: usize,
    steps: Vec<String>,
    choices: [ForkChoice; 2],
}

#[derive(Serialize)]
struct ForkChoice {
    flaw: String,
    chosen_as: String,
    live_children: usize,
    plans_below: u64,
}

/// A plan that both searches have come to.
struct SharedPlan {
    nodes: [usize; 2],
    /// Its parent's place among such plans, and the way from there.
    from: Option<(usize, Refinement)>,
}

impl Divergence {
    /// The strategies differ only in how they choose flaws, so a path means the same plan in both.
    pub(in crate::experiment::profile) fn between(
        searches: [&Lifted; 2],
        tops: [&TreeTop; 2],
    ) -> Result<Self, Unprofiled> {
        let fork = shallowest_fork(tops).map(|(path, nodes)| {
            let mut plan = Replay::new(searches[0])?;
            path.iter().try_for_each(|&edge| plan.descend(edge))?;
            let described = plan.0.described();
            let choice = |side: usize| {
                let (top, node) = (tops[side], nodes[side]);
                ForkChoice {
                    flaw: top.node(node).flaw.map(|it| described.flaw(it)).unwrap_or_default(),
                    chosen_as: top.preference(node).to_owned(),
                    live_children: top.children(node).len(),
                    plans_below: top.node(node).below,
                }
            };
            let steps = plan.0.steps().map(|step| described.step(step)).collect();
            Ok::<_, Unprofiled>(Fork { depth: path.len(), steps, choices: [0, 1].map(choice) })
        });
        let strategies = searches.map(|lifted| lifted.settings.flaws.to_string());
        Ok(Self { strategies, first_difference: fork.transpose()? })
    }

    pub(in crate::experiment::profile) fn blocks(&self) -> Vec<Block> {
        let [first, second] = &self.strategies;
        let heading = Block::Heading(format!("Where {first} and {second} first differ"));
        let Some(Fork { depth, steps, choices }) = &self.first_difference else {
            let note = "They chose the same flaw in every plan that both refined, as far as the \
                        top of each tree shows.";
            return vec![heading, Block::Paragraph(note.into())];
        };
        let mut table = ReportTable::new(["strategy", "flaw", "chosen as", "ways", "plans below"]);
        for (strategy, choice) in self.strategies.iter().zip(choices) {
            let words = [strategy, &choice.flaw, &choice.chosen_as].map(TableCell::text);
            let figures = [choice.live_children as u64, choice.plans_below].map(count);
            table.push(words.into_iter().chain(figures.map(TableCell::number)));
        }
        let steps = if steps.is_empty() { "none".to_owned() } else { steps.join(", ") };
        let note = format!("In a plan at depth {depth}. Its steps: {steps}.");
        vec![heading, Block::Paragraph(note), Block::Table(table)]
    }
}

/// The path to that plan, and its node in each tree.
fn shallowest_fork(tops: [&TreeTop; 2]) -> Option<(Vec<Refinement>, [usize; 2])> {
    let mut shared = vec![SharedPlan { nodes: [ROOT; 2], from: None }];
    for place in 0.. {
        let nodes @ [a, b] = shared.get(place)?.nodes;
        match (tops[0].node(a).flaw, tops[1].node(b).flaw) {
            (Some(one), Some(other)) if one != other => {
                let up =
                    std::iter::successors(shared[place].from, |&(parent, _)| shared[parent].from);
                let mut path = Vec::from_iter(up.map(|(_, edge)| edge));
                path.reverse();
                return Some((path, nodes));
            }
            _ => shared.extend(tops[0].children(a).filter_map(|child| {
                let edge = tops[0].node(child).edge?;
                Some(SharedPlan {
                    nodes: [child, tops[1].child(b, edge)?],
                    from: Some((place, edge)),
                })
            })),
        }
    }
    None
}
