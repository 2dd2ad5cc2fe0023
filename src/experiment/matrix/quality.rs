//! Plan costs set against each other, and the competitions' quality score.

use super::measures::COST;
use super::results::Results;
use crate::experiment::report::figures::rounded;
use crate::experiment::report::{Block, ReportTable, TableCell};

/// How many times worse `cost` is than `reference`. There is no saying where they differ in sign, or
/// just one is zero.
pub(super) fn times_worse(cost: f64, reference: f64, maximize: bool) -> Option<f64> {
    if cost == reference {
        return Some(1.0);
    }
    let larger_is_worse = maximize == (cost < 0.0);
    let ratio = if larger_is_worse { cost / reference } else { reference / cost };
    (ratio.is_finite() && ratio > 0.0).then_some(ratio)
}

impl<'a> Results<'a> {
    pub(super) fn maximizes(&self, task: &'a str) -> bool {
        self.records_of(task).any(|record| record.maximize)
    }

    /// The best that any run has found.
    fn best_cost(&self, task: &'a str) -> Option<f64> {
        let better = if self.maximizes(task) { f64::max } else { f64::min };
        self.records_of(task).filter_map(COST).reduce(better)
    }

    /// 1 for the best cost known, and less in proportion for a worse one.
    pub(super) fn score(&self, task: &'a str, cost: f64) -> f64 {
        let worse = |best| times_worse(cost, best, self.maximizes(task));
        self.best_cost(task).and_then(worse).map_or(0.0, |times| times.recip().min(1.0))
    }

    /// The sum of a strategy's scores, over one domain or all. A task without a plan scores 0.
    pub(super) fn quality(&self, strategy: &'a str, domain: Option<&str>) -> f64 {
        let score = |task| {
            let cost = self.repeats(task, strategy).of_solved(COST);
            cost.map_or(0.0, |cost| self.score(task, cost))
        };
        self.tasks_in(domain).map(score).fold(0.0, |sum, score| sum + score)
    }

    pub(super) fn quality_by_domain(&self) -> Vec<Block> {
        if self.strategies.len() < 2 {
            return Vec::new();
        }
        let figure = |strategy, domain| self.quality(strategy, domain);
        let note = "A plan scores the best cost that any run has found, over its own cost; for a \
                    metric to maximize, the other way round. A task without a plan scores 0.";
        vec![
            Block::Heading("Quality score, by domain".into()),
            Block::Paragraph(note.into()),
            Block::Table(self.by_domain(figure, |score| format!("{score:.2}"))),
        ]
    }

    /// A figure for each strategy in each domain, and in all together. The highest stands out.
    pub(super) fn by_domain(
        &self,
        figure: impl Fn(&'a str, Option<&'a str>) -> f64,
        show: fn(f64) -> String,
    ) -> ReportTable {
        let mut table = ReportTable::new([&["domain", "tasks"][..], &self.strategies].concat());
        for domain in self.domains().into_iter().map(Some).chain([None]) {
            let figures: Vec<f64> = self.strategies.iter().map(|s| figure(s, domain)).collect();
            let most = show(figures.iter().copied().fold(0.0, f64::max));
            // Where all are level, none stands out.
            let are_level = figures.iter().all(|&it| show(it) == most);
            let cell = |&it: &f64| {
                let is_best = !are_level && show(it) == most;
                TableCell::number(show(it)).strong_if(is_best).faint_if(it == 0.0)
            };
            let tasks = TableCell::number(self.tasks_in(domain).count());
            let head = [TableCell::text(domain.unwrap_or("total")), tasks];
            table.push(head.into_iter().chain(figures.iter().map(cell)));
        }
        table
    }
}

/// A cost with up to three decimals, or three digits if it is smaller than that.
pub(super) fn cost(value: f64) -> String {
    if value != 0.0 && value.abs() < 0.1 {
        return format!("{}{}", if value < 0.0 { "-" } else { "" }, rounded(value.abs()));
    }
    format!("{value:.3}").trim_end_matches('0').trim_end_matches('.').to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn worse_follows_the_direction_and_the_sign_of_the_metric() {
        for (cost, best, maximize) in
            [(8.0, 4.0, false), (4.0, 8.0, true), (-4.0, -8.0, false), (-8.0, -4.0, true)]
        {
            assert_eq!(times_worse(cost, best, maximize), Some(2.0));
        }
        assert_eq!(times_worse(0.0, 0.0, false), Some(1.0));
        assert_eq!([0.0, -1.0].map(|best| times_worse(3.0, best, false)), [None, None]);
        assert_eq!(
            [100.0, 0.0, 34.001000005, -0.0125].map(cost),
            ["100", "0", "34.001", "-0.0125"]
        );
    }
}
