//! The tables and plots of a matrix.

use super::Record;
use super::results::{Results, distinct};
use crate::experiment::report::figures::{count, geometric_mean, mean, rounded, time};
use crate::experiment::report::{Axis, Block, Cell, Chart, Document, Point, Series, Style, Table};
use serde_json::Value;

type Measure = fn(&Record) -> Option<f64>;
/// A measure with its name and the way to print it.
type Column = (&'static str, Measure, fn(f64) -> String);

const STEPS: Measure = |record| record.steps.map(|steps| steps as f64);
const GENERATED: Measure = |record| record.stat("generated");
const EXPLORED: Measure = |record| record.stat("explored");
const CPU: Measure = |record| Some(record.cpu_seconds);
const WALL: Measure = |record| Some(record.wall_seconds);
const MEMORY: Measure = |record| record.stat("peak_memory_bytes");

fn whole(number: f64) -> String {
    count(number.round() as u64)
}

impl<'a> Results<'a> {
    /// The summary comes last, where it stays on the screen.
    pub fn text(&self) -> String {
        let sections = [self.each_task(), self.failures(), self.coverage(), self.summary()];
        sections.iter().flatten().map(Block::text).collect()
    }

    pub fn page(&self, title: &str) -> String {
        let mut document = Document::new(title);
        document.extend(self.summary());
        document.extend([Block::Charts(vec![self.coverage_over_time()])]);
        for section in
            [self.coverage(), self.scatters(), self.failures(), self.each_task(), self.setup()]
        {
            document.extend(section);
        }
        document.html()
    }

    /// One row a run, with a column for each number among the statistics.
    pub fn table_of_runs(&self) -> Table {
        let stats = self.records().flat_map(|record| &record.stats);
        let stats = distinct(stats.filter(|(_, value)| value.is_number()).map(|(name, _)| &**name));
        let before = ["domain", "task", "strategy", "repeat", "status", "steps", "cost"];
        let times = ["cpu_seconds", "wall_seconds"];
        let after = ["exit_code", "message", "options", "host", "build", "finished"];
        let mut table = Table::new([&before[..], &times, &stats, &after].concat());
        for it in self.records() {
            let mut row = Vec::from([&it.domain, &it.task, &it.strategy].map(Cell::text));
            row.extend([Cell::number(it.repeat), Cell::text(&it.status)]);
            row.extend([STEPS(it), it.cost, CPU(it), WALL(it)].map(Cell::optional));
            row.extend(
                stats
                    .iter()
                    .map(|&name| Cell::optional(it.stats.get(name).and_then(Value::as_number))),
            );
            row.extend([Cell::optional(it.exit_code), Cell::text(message(it))]);
            row.extend([&it.options.join(" "), &it.host, &it.build, &it.finished].map(Cell::text));
            table.push(row);
        }
        table
    }

    /// The names of the tasks that a strategy solved.
    fn solved(&self, strategy: &'a str) -> impl Iterator<Item = &'a str> {
        let tasks = self.tasks.iter().map(|&(task, _)| task);
        tasks.filter(move |task| self.repeats(task, strategy).is_solved())
    }

    fn summary(&self) -> Vec<Block> {
        let by_all =
            |task: &&'a str| self.strategies.iter().all(|s| self.repeats(task, s).is_solved());
        let common: Vec<&str> = self.tasks.iter().map(|&(task, _)| task).filter(by_all).collect();
        let mut others =
            distinct(self.records().filter(|it| !it.is_solved()).map(|it| &*it.status));
        others.sort_unstable();
        let most = self.strategies.iter().map(|strategy| self.solved(strategy).count()).max();

        let header = [&["strategy", "solved"][..], &others, &["generated", "CPU time", "steps"]];
        let mut table = Table::new(header.concat());
        for &strategy in &self.strategies {
            let solved = self.solved(strategy).count();
            let mut row = vec![Cell::text(strategy), self.best(solved, most)];
            for &status in &others {
                let runs =
                    self.records().filter(|it| it.strategy == strategy && it.status == status);
                row.push(Cell::number(runs.count()));
            }
            let values = |of: Measure| {
                common.iter().filter_map(move |task| self.repeats(task, strategy).median(of))
            };
            row.push(Cell::optional(geometric_mean(values(GENERATED)).map(whole)));
            row.push(Cell::optional(geometric_mean(values(CPU)).map(time)));
            row.push(Cell::optional(mean(values(STEPS)).map(rounded)));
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

    fn best(&self, solved: usize, most: Option<usize>) -> Cell {
        let is_best = self.strategies.len() > 1 && solved > 0 && Some(solved) == most;
        Cell::number(solved).strong_if(is_best).faint_if(solved == 0)
    }

    fn coverage(&self) -> Vec<Block> {
        let mut table = Table::new([&["domain", "tasks"][..], &self.strategies].concat());
        let domains = distinct(self.tasks.iter().map(|&(_, domain)| domain));
        for domain in domains.into_iter().map(Some).chain([None]) {
            let tasks =
                self.tasks.iter().filter(|task| domain.is_none_or(|domain| task.1 == domain));
            let solved =
                |s| tasks.clone().filter(|(task, _)| self.repeats(task, s).is_solved()).count();
            let counts: Vec<usize> = self.strategies.iter().copied().map(solved).collect();
            // Where all are level, none stands out.
            let most =
                counts.iter().copied().max().filter(|most| counts.iter().any(|it| it < most));
            let head = [Cell::text(domain.unwrap_or("total")), Cell::number(tasks.count())];
            table.push(head.into_iter().chain(counts.iter().map(|&it| self.best(it, most))));
        }
        vec![Block::Heading("Tasks solved, by domain".into()), Block::Table(table)]
    }

    fn each_task(&self) -> Vec<Block> {
        let memory = |bytes: f64| format!("{} MiB", rounded(bytes / f64::from(1 << 20)));
        let columns: [Column; 6] = [
            ("steps", STEPS, whole),
            ("generated", GENERATED, whole),
            ("explored", EXPLORED, whole),
            ("CPU time", CPU, time),
            ("wall time", WALL, time),
            ("memory", MEMORY, memory),
        ];
        let mut table =
            Table::new(["task", "strategy", "status"].into_iter().chain(columns.map(|it| it.0)));
        for &(task, _) in &self.tasks {
            for &strategy in &self.strategies {
                let repeats = self.repeats(task, strategy);
                let figures =
                    columns.map(|(_, of, show)| Cell::optional(repeats.median(of).map(show)));
                let cells =
                    [task, strategy, &repeats.status()].map(Cell::text).into_iter().chain(figures);
                if !repeats.0.is_empty() {
                    table.push(cells.map(|cell| cell.faint_if(!repeats.is_solved())));
                }
            }
        }
        vec![Block::Heading("Each task".into()), Block::Table(table)]
    }

    fn failures(&self) -> Vec<Block> {
        let mut failures = self.records().filter(|record| record.is_failure()).peekable();
        if failures.peek().is_none() {
            return Vec::new();
        }
        let mut table = Table::new(["task", "strategy", "status", "cause"]);
        for it in failures {
            table.push([&it.task, &it.strategy, &it.status, &message(it)].map(Cell::text));
        }
        vec![Block::Heading("Runs that failed".into()), Block::Table(table)]
    }

    fn setup(&self) -> Vec<Block> {
        let mut table = Table::new(["strategy", "options of zpop solve", "build", "machines"]);
        for &strategy in &self.strategies {
            let records = || self.records().filter(|record| record.strategy == strategy);
            let options = distinct(records().filter(|it| it.repeat == 1).map(|it| &it.options));
            let options: Vec<String> = options.iter().map(|options| options.join(" ")).collect();
            let builds = distinct(records().map(|record| &*record.build)).join(", ");
            let hosts = distinct(records().map(|record| &*record.host)).join(", ");
            table.push([strategy, &options.join("; "), &builds, &hosts].map(Cell::text));
        }
        vec![Block::Heading("How it was run".into()), Block::Table(table)]
    }

    fn coverage_over_time(&self) -> Chart {
        let staircase = |&strategy: &&'a str| {
            let timed = |task| Some((self.repeats(task, strategy).median(CPU)?, task));
            let mut times: Vec<_> = self.solved(strategy).filter_map(timed).collect();
            times.sort_by(|a, b| a.0.total_cmp(&b.0));
            let point = |(solved, (x, task))| Point {
                x,
                y: f64::from(solved),
                name: format!("{strategy}: {task} in {}", time(x)),
            };
            Series { name: strategy.to_owned(), points: (1..).zip(times).map(point).collect() }
        };
        Chart {
            title: "Tasks solved within a given time".to_owned(),
            x: Axis::logarithmic("CPU seconds", self.records().filter_map(CPU)),
            y: Axis::count("tasks solved", self.tasks.len()),
            series: self.strategies.iter().map(staircase).collect(),
            style: Style::Steps,
        }
    }

    fn scatters(&self) -> Vec<Block> {
        let [first, others @ ..] = &self.strategies[..] else { return Vec::new() };
        let pair = |other| {
            let heading = Block::Heading(format!("{other} against {first}"));
            let note = format!(
                "Each point is a task, named when the pointer rests on it. Below the diagonal, \
                 {other} did better. An orange point at ∞ was not solved by that axis's strategy."
            );
            let charts: [Column; 2] =
                [("Plans generated", GENERATED, whole), ("CPU seconds", CPU, time)];
            let charts = charts.map(|column| self.scatter(column, [first, other]));
            [heading, Block::Paragraph(note), Block::Charts(charts.into())]
        };
        others.iter().copied().flat_map(pair).collect()
    }

    fn scatter(&self, (title, measure, show): Column, pair: [&'a str; 2]) -> Chart {
        let (mut both, mut one) = (Vec::new(), Vec::new());
        for &(task, _) in &self.tasks {
            let repeats = pair.map(|strategy| self.repeats(task, strategy));
            let values = repeats.map(|it| it.median(measure).filter(|_| it.is_solved()));
            if values == [None; 2] || repeats.iter().any(|it| it.0.is_empty()) {
                continue;
            }
            let [a, b] = [0, 1].map(|i| values[i].map_or_else(|| repeats[i].status(), show));
            let name = format!("{task}: {a} with {}, {b} with {}", pair[0], pair[1]);
            let [x, y] = values.map(|value| value.unwrap_or(f64::INFINITY));
            if values.contains(&None) { &mut one } else { &mut both }.push(Point { x, y, name });
        }
        let values = both.iter().chain(&one).flat_map(|point| [point.x, point.y]);
        let [x, y] =
            pair.map(|name| Axis::logarithmic(name, values.clone().filter(|it| it.is_finite())));
        let series = [both, one].map(|points| Series { name: String::new(), points });
        Chart { title: title.to_owned(), x, y, series: series.into(), style: Style::Scatter }
    }
}

/// The cause and its place, on one line and without the excerpt of the source.
fn message(record: &Record) -> String {
    let lines = record.message.as_deref().unwrap_or_default().lines().take(3).map(str::trim);
    lines.filter(|&line| line != "|").collect::<Vec<_>>().join(" ")
}
