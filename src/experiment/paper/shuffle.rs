//! Section 6.1: does ZLIFO beat LC only because preconditions were written in a good order?

use super::measure::{LEAST_LIMIT, Laboratory, tasks};
use super::order::shuffled;
use super::published::{Plans, Setting};
use super::tables::bound;
use crate::experiment::report::figures::{count, mean, median, rounded};
use crate::experiment::report::{Block, Cell, Table};
use crate::planner::Error;

/// The paper made five, and found them too few to trust.
const SHUFFLES: u64 = 100;

/// The paper's words on ZLIFO's and LC's slowdowns, and its ratio of LC's plans to ZLIFO's.
const PUBLISHED: [(&str, [&str; 2], &str); 2] =
    [("t-of-h1", ["3.3", "2.2"], "22"), ("trains1", ["just under 1", "70 in 2 of 5"], "3.3")];

pub(super) fn section(laboratory: &Laboratory) -> Result<Vec<Block>, Error> {
    let header = ["problem", "flaws", "as written", "least", "median", "mean", "most"];
    let mut spread = Table::new(header.into_iter().chain(["paper slowdown", "zpop slowdown"]));
    let mut advantage = Table::new(["problem", "paper LC/ZLIFO", "zpop LC/ZLIFO", "ZLIFO won"]);
    for (problem, slowdowns, published_advantage) in PUBLISHED {
        let written = tasks(problem).swap_remove(0);
        let mut results = Vec::new();
        for (flaws, published_slowdown) in ["zlifo", "lc"].into_iter().zip(slowdowns) {
            let setting = Setting { problem, flaws, rank: "S+OC", domains: false };
            let search = |task| Ok(laboratory.search(&[task], setting, LEAST_LIMIT)?.plans);
            let unshuffled = search(written.clone())?;
            let searches = (0..SHUFFLES).map(|seed| search(shuffled(&written, seed)));
            let plans = searches.collect::<Result<Vec<Plans>, Error>>()?;

            let mut sorted = plans.clone();
            sorted.sort_by_key(|plans| plans.generated);
            let (least, most) = (sorted[0], sorted[sorted.len() - 1]);
            let middle = median(plans.iter().map(|it| it.generated as f64)).unwrap_or_default();
            let exact = |plans: Plans| bound(plans, count(plans.generated));
            let figures = [
                exact(unshuffled),
                exact(least),
                bound(sorted[sorted.len() / 2], count(middle.round() as u64)),
                bound(most, count(mean_generated(&plans).round() as u64)),
                exact(most),
                published_slowdown.to_owned(),
                bound(most, rounded(mean_generated(&plans) / unshuffled.generated as f64)),
            ];
            spread.push(
                [problem, flaws].map(Cell::text).into_iter().chain(figures.map(Cell::number)),
            );
            results.push(plans);
        }
        let (zlifo, lc) = (&results[0], &results[1]);
        let won = |(zlifo, lc): &(&Plans, &Plans)| {
            zlifo.explored.is_some() && zlifo.generated < lc.generated
        };
        advantage.push([
            Cell::text(problem),
            Cell::number(published_advantage),
            Cell::number(rounded(mean_generated(lc) / mean_generated(zlifo))),
            Cell::number(format!("{} of {SHUFFLES}", zlifo.iter().zip(lc).filter(won).count())),
        ]);
    }
    let note = format!(
        "Plans generated over {SHUFFLES} seeded shuffles of every operator's preconditions; the \
         paper made 5. The slowdown is the mean over the count as written, and LC/ZLIFO is the \
         ratio of the two means. A search that gave up counts as its limit."
    );
    Ok(vec![
        Block::Heading("Section 6.1. Shuffled preconditions (rank S+OC, domains off)".to_owned()),
        Block::Paragraph(note),
        Block::Table(spread),
        Block::Table(advantage),
    ])
}

fn mean_generated(searches: &[Plans]) -> f64 {
    mean(searches.iter().map(|plans| plans.generated as f64)).unwrap_or_default()
}
