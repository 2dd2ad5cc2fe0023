//! The tables of a matrix, and the reports that they make up.

use super::measures::{
    COST, CPU, EXPLORED, GENERATED, MEMORY, MeasureColumn, RecordMeasure, STEPS, WALL, whole,
};
use super::quality::{cost, times_worse};
use super::record::Record;
use super::results::{Results, distinct};
use crate::experiment::report::figures::{geometric_mean, mean, rounded, time};
use crate::experiment::report::{Block, Document, ReportTable, TableCell};
use serde_json::Value;

impl<'a> Results<'a> {
    /// The summary comes last, where it stays on the screen.
    pub fn text(&self) -> String {
        let sections = [
            self.each_task(),
            self.spread(),
            self.failures(),
            self.exits_without_plan(),
            self.quality_by_domain(),
            self.coverage(),
            self.against_first(),
            self.summary(),
        ];
        sections.iter().flatten().map(Block::text).collect()
    }

    pub fn document(&self, title: &str) -> Document {
        let mut document = Document::new(title);
        let sections = [
            self.summary(),
            vec![Block::Charts(vec![self.coverage_over_time()])],
            self.against_first(),
            self.coverage(),
            self.quality_by_domain(),
            self.cost_against_time(),
            self.scatters(),
            self.spread(),
            self.failures(),
            self.exits_without_plan(),
            self.each_task(),
            self.setup(),
        ];
        document.extend(sections.into_iter().flatten());
        document
    }

    /// One row a run, with a column for each number among the statistics.
    pub fn table_of_runs(&self) -> ReportTable {
        let stats = self.records().flat_map(|record| &record.stats);
        let stats = distinct(stats.filter(|(_, value)| value.is_number()).map(|(name, _)| &**name));
        let before = ["domain", "task", "strategy", "repeat", "status", "steps", "cost"];
        let times = ["cpu_seconds", "wall_seconds"];
        let after = ["exit_code", "message", "options", "host", "build", "finished"];
        let later = ["command", "found_by", "optimal", "bound", "flex", "quality"];
        let mut table = ReportTable::new([&before[..], &times, &stats, &after, &later].concat());
        for it in self.records() {
            let mut row = Vec::from([&it.domain, &it.task, &it.strategy].map(TableCell::text));
            row.extend([TableCell::number(it.repeat), TableCell::text(&it.status)]);
            row.extend([STEPS(it), it.cost, CPU(it), WALL(it)].map(TableCell::optional));
            row.extend(
                stats.iter().map(|&name| {
                    TableCell::optional(it.stats.get(name).and_then(Value::as_number))
                }),
            );
            row.extend([TableCell::optional(it.exit_code), TableCell::text(it.cause())]);
            row.extend(
                [&it.options.join(" "), &it.host, &it.build, &it.finished].map(TableCell::text),
            );
            let found_by = it.found_by.clone().unwrap_or_default();
            row.extend([command_line(it), found_by, it.optimal.to_string()].map(TableCell::text));
            let quality = it.cost.map_or(0.0, |cost| self.score(&it.task, cost));
            row.extend([it.bound, it.flex, Some(quality)].map(TableCell::optional));
            table.push(row);
        }
        table
    }

    fn summary(&self) -> Vec<Block> {
        let by_all =
            |task: &&'a str| self.strategies.iter().all(|s| self.repeats(task, s).is_solved());
        let common: Vec<&str> = self.tasks.iter().map(|&(task, _)| task).filter(by_all).collect();
        let mut others =
            distinct(self.records().filter(|it| !it.is_solved()).map(|it| &*it.status));
        others.sort_unstable();
        let most = self.strategies.iter().map(|strategy| self.solved(strategy).count()).max();

        let figures = ["generated", "CPU time", "steps", "quality", "optimal"];
        let header = [&["strategy", "solved"][..], &others, &figures];
        let mut table = ReportTable::new(header.concat());
        for &strategy in &self.strategies {
            let solved = self.solved(strategy).count();
            let mut row = vec![TableCell::text(strategy), self.best(solved, most)];
            for &status in &others {
                let runs =
                    self.records().filter(|it| it.strategy == strategy && it.status == status);
                row.push(TableCell::number(runs.count()));
            }
            let values = |of: RecordMeasure| {
                common.iter().filter_map(move |task| self.repeats(task, strategy).median(of))
            };
            row.push(TableCell::optional(geometric_mean(values(GENERATED)).map(whole)));
            row.push(TableCell::optional(geometric_mean(values(CPU)).map(time)));
            row.push(TableCell::optional(mean(values(STEPS)).map(rounded)));
            let quality = format!("{:.2}", self.quality(strategy, None));
            row.push(TableCell::optional((self.strategies.len() > 1).then_some(quality)));
            let is_proved =
                |task: &&'a str| self.repeats(task, strategy).0.iter().any(|it| it.optimal);
            let optimal = self.solved(strategy).filter(is_proved).count();
            row.push(TableCell::optional((optimal > 0).then_some(optimal)));
            table.push(row);
        }

        let mut note = format!(
            "Tasks: {}. Solved by every strategy: {}; over these, plans generated and CPU time are \
             geometric means and steps are a mean.",
            self.tasks.len(),
            common.len()
        );
        if self.records().any(|record| record.repeat > 1) {
            note += " A task is solved if most of its repeats are, and its figures are medians. \
                     Other statuses count runs.";
        }
        if self.missing > 0 {
            note += &format!(" Runs still to do: {}.", self.missing);
        }
        vec![
            Block::Heading("Summary".into()),
            Block::Paragraph(note),
            Block::Table(table.compact()),
        ]
    }

    /// One weak strategy leaves few tasks that all solve, so each is also compared on its own.
    fn against_first(&self) -> Vec<Block> {
        let [first, others @ ..] = &self.strategies[..] else { return Vec::new() };
        if others.is_empty() {
            return Vec::new();
        }
        let mut table = ReportTable::new([
            "strategy",
            "both",
            "gained",
            "lost",
            "generated",
            "CPU time",
            "steps",
            "wall time",
            "cost",
        ]);
        for &other in others {
            let (both, gained): (Vec<_>, Vec<_>) = self
                .solved(other)
                .filter(|task| !self.repeats(task, first).0.is_empty())
                .partition(|task| self.repeats(task, first).is_solved());
            let ratio = |(of, is_metric): (RecordMeasure, bool)| {
                let ratios = both.iter().filter_map(|task| {
                    let [new, old] = [other, first].map(|it| self.repeats(task, it).median(of));
                    times_worse(new?, old?, is_metric && self.maximizes(task))
                });
                TableCell::optional(geometric_mean(ratios).map(|ratio| format!("{ratio:.2}")))
            };
            let is_lost = |task: &&'a str| {
                let repeats = self.repeats(task, other);
                !repeats.0.is_empty() && !repeats.is_solved()
            };
            let counts = [both.len(), gained.len(), self.solved(first).filter(is_lost).count()];
            let ratios = [GENERATED, CPU, STEPS, WALL].map(|of| ratio((of, false)));
            let figures = counts.map(TableCell::number).into_iter().chain(ratios);
            let figures = figures.chain([ratio((COST, true))]);
            table.push([TableCell::text(other)].into_iter().chain(figures));
        }
        let note = format!(
            "The tasks that both solve, and those gained and lost. The other figures are ratios to \
             {first}, as geometric means over the tasks that both solve. Times are of the whole \
             process. Above 1, {first} is the better."
        );
        vec![
            Block::Heading(format!("Against {first}")),
            Block::Paragraph(note),
            Block::Table(table.compact()),
        ]
    }

    fn best(&self, solved: usize, most: Option<usize>) -> TableCell {
        let is_best = self.strategies.len() > 1 && solved > 0 && Some(solved) == most;
        TableCell::number(solved).strong_if(is_best).faint_if(solved == 0)
    }

    fn coverage(&self) -> Vec<Block> {
        let solved = |strategy, domain| {
            let tasks = self.tasks_in(domain);
            tasks.filter(|task| self.repeats(task, strategy).is_solved()).count() as f64
        };
        vec![
            Block::Heading("Tasks solved, by domain".into()),
            Block::Table(self.by_domain(solved, whole)),
        ]
    }

    fn each_task(&self) -> Vec<Block> {
        let memory = |bytes: f64| format!("{} MiB", rounded(bytes / f64::from(1 << 20)));
        let columns: [MeasureColumn; 7] = [
            ("steps", STEPS, whole),
            ("generated", GENERATED, whole),
            ("explored", EXPLORED, whole),
            ("CPU time", CPU, time),
            ("wall time", WALL, time),
            ("memory", MEMORY, memory),
            ("cost", COST, cost),
        ];
        let mut table = ReportTable::new(
            ["task", "strategy", "status"].into_iter().chain(columns.map(|it| it.0)),
        );
        for (task, strategy, repeats) in self.cells() {
            let figures =
                columns.map(|(_, of, show)| TableCell::optional(repeats.median(of).map(show)));
            let cells = [task, strategy, &repeats.status()].map(TableCell::text).into_iter();
            table.push(cells.chain(figures).map(|cell| cell.faint_if(!repeats.is_solved())));
        }
        vec![Block::Heading("Each task".into()), Block::Table(table)]
    }

    fn failures(&self) -> Vec<Block> {
        let mut failures = self.records().filter(|record| record.is_failure()).peekable();
        if failures.peek().is_none() {
            return Vec::new();
        }
        let mut table = ReportTable::new(["task", "strategy", "status", "cause"]);
        for it in failures {
            table.push([&it.task, &it.strategy, &it.status, &it.cause()].map(TableCell::text));
        }
        vec![Block::Heading("Runs that failed".into()), Block::Table(table)]
    }

    /// Only a planner's own manual says what its exit codes mean. A command that is wrong shows here.
    fn exits_without_plan(&self) -> Vec<Block> {
        let records = || self.records().filter(|record| record.gave_up());
        let kinds = distinct(records().map(|record| (&*record.strategy, record.exit_code)));
        if kinds.is_empty() {
            return Vec::new();
        }
        let mut table = ReportTable::new(["strategy", "runs", "the first of them", "how it ended"]);
        for kind in kinds {
            let runs = Vec::from_iter(records().filter(|it| (&*it.strategy, it.exit_code) == kind));
            let example = [&runs[0].task, &runs[0].cause()].map(TableCell::text);
            table.push(
                [TableCell::text(kind.0), TableCell::number(runs.len())].into_iter().chain(example),
            );
        }
        vec![
            Block::Heading("Outside planners that ended without a plan".into()),
            Block::Table(table),
        ]
    }

    fn setup(&self) -> Vec<Block> {
        let mut table = ReportTable::new(["strategy", "command", "options", "build", "machines"]);
        for &strategy in &self.strategies {
            let records = || self.records().filter(|record| record.strategy == strategy);
            let options = distinct(records().filter(|it| it.repeat == 1).map(|it| &it.options));
            let options: Vec<String> = options.iter().map(|options| options.join(" ")).collect();
            let builds = distinct(records().map(|record| &*record.build)).join(", ");
            let hosts = distinct(records().map(|record| &*record.host)).join(", ");
            let command = records().next().map(command_line).unwrap_or_default();
            let cells = [strategy, &command, &options.join("; "), &builds, &hosts];
            table.push(cells.map(TableCell::text));
        }
        vec![Block::Heading("How it was run".into()), Block::Table(table)]
    }
}

fn command_line(record: &Record) -> String {
    let quoted = |word: &String| match word.contains(char::is_whitespace) {
        true => shlex::try_quote(word).map_or_else(|_| word.clone(), String::from),
        false => word.clone(),
    };
    let line = |words: &Vec<String>| Vec::from_iter(words.iter().map(quoted)).join(" ");
    record.command.as_ref().map_or_else(|| "zpop solve".to_owned(), line)
}
