//! How far the repeats of a run differ.

use super::measures::{COST, CPU, GENERATED, MeasureColumn, whole};
use super::quality::cost;
use super::results::Results;
use crate::experiment::report::figures::{geometric_mean, time};
use crate::experiment::report::{Block, ReportTable, TableCell};

const COLUMNS: [MeasureColumn; 3] =
    [("generated", GENERATED, whole), ("CPU time", CPU, time), ("cost", COST, cost)];

impl Results<'_> {
    /// Empty without repeats.
    pub(super) fn spread(&self) -> Vec<Block> {
        let Some(last @ 2..) = self.records().map(|record| record.repeat).max() else {
            return Vec::new();
        };
        let names = COLUMNS.map(|column| column.0);
        let mut each = ReportTable::new([&["task", "strategy", "solved"][..], &names].concat());
        for (task, strategy, repeats) in self.cells() {
            let solved = repeats.0.iter().filter(|record| record.is_solved()).count();
            let solved = TableCell::number(format!("{solved} of {}", repeats.0.len()));
            let ranges = COLUMNS.map(|(_, measure, show)| {
                TableCell::optional(repeats.range(measure).map(|ends| between(ends.map(show))))
            });
            let head = [TableCell::text(task), TableCell::text(strategy), solved];
            each.push(head.into_iter().chain(ranges));
        }

        let mut all = ReportTable::new([&["strategy", "solved"][..], &names].concat());
        for &strategy in &self.strategies {
            let mut solved = vec![None; last as usize + 1];
            for record in self.records().filter(|record| record.strategy == strategy) {
                *solved[record.repeat as usize].get_or_insert(0) += u32::from(record.is_solved());
            }
            let solved = solved.iter().flatten();
            let ends = solved.clone().min().zip(solved.max());
            let solved = ends.map(|(least, most)| between([least, most].map(u32::to_string)));
            let ratios = COLUMNS.map(|(_, measure, _)| {
                let ranges =
                    self.solved(strategy).map(|it| self.repeats(it, strategy).range(measure));
                let ratios = ranges.flatten().filter(|it| it[0] > 0.0).map(|it| it[1] / it[0]);
                TableCell::optional(geometric_mean(ratios).map(|ratio| format!("{ratio:.2}")))
            });
            all.push(
                [TableCell::text(strategy), TableCell::optional(solved)].into_iter().chain(ratios),
            );
        }
        let note = "For each task, the least and the greatest among the repeats that found a plan. \
                    For each strategy, the fewest and the most tasks that one repeat solved, and \
                    the greatest over the least, as a geometric mean over the tasks that it solved.";
        vec![
            Block::Heading("Spread over repeats".into()),
            Block::Paragraph(note.into()),
            Block::Table(each.compact()),
            Block::Table(all.compact()),
        ]
    }
}

fn between([least, greatest]: [String; 2]) -> String {
    if least == greatest { least } else { format!("{least} to {greatest}") }
}
