//! The plots of a matrix.

use super::answer::Improvement;
use super::measures::{COST, CPU, GENERATED, MeasureColumn, whole};
use super::quality::cost;
use super::results::Results;
use crate::experiment::report::figures::time;
use crate::experiment::report::{Axis, Block, Chart, ChartKind, Point, Series};

/// How many tasks get a plot of their own, of cost against time.
const MOST_TASK_PLOTS: usize = 12;

impl<'a> Results<'a> {
    pub(super) fn coverage_over_time(&self) -> Chart {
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
            kind: ChartKind::Steps,
        }
    }

    /// The score of all tasks together, and the costs of those whose plans improved most often.
    pub(super) fn cost_against_time(&self) -> Vec<Block> {
        let improvements = |task| {
            let later = |&strategy| self.history(task, strategy).len().saturating_sub(1);
            self.strategies.iter().map(later).sum::<usize>()
        };
        let mut tasks = Vec::from_iter(self.tasks_in(None).filter(|task| improvements(task) > 0));
        if tasks.is_empty() && self.strategies.len() < 2 {
            return Vec::new();
        }
        tasks.sort_by_cached_key(|task| std::cmp::Reverse(improvements(task)));
        tasks.truncate(MOST_TASK_PLOTS);
        vec![
            Block::Charts(vec![self.quality_over_time()]),
            Block::Charts(tasks.into_iter().map(|task| self.cost_over_time(task)).collect()),
        ]
    }

    /// The plans of a task that counts as solved, from the repeat whose cost is the median.
    fn history(&self, task: &'a str, strategy: &'a str) -> Vec<Improvement> {
        let repeats = self.repeats(task, strategy);
        let Some(median) = repeats.of_solved(COST) else { return Vec::new() };
        let distances = repeats.0.iter().filter_map(|it| Some(((it.cost? - median).abs(), it)));
        distances.min_by(|a, b| a.0.total_cmp(&b.0)).map_or_else(Vec::new, |(_, it)| it.history())
    }

    fn quality_over_time(&self) -> Chart {
        let staircase = |&strategy: &&'a str| {
            // At first `y` is what each plan adds to the score.
            let mut points = Vec::new();
            for task in self.tasks_in(None) {
                let mut before = 0.0;
                for plan in self.history(task, strategy) {
                    let score = self.score(task, plan.cost);
                    let name = format!("{strategy}: {task}, {}", describe(plan));
                    points.push(Point { x: plan.seconds, y: score - before, name });
                    before = score;
                }
            }
            points.sort_by(|a, b| a.x.total_cmp(&b.x));
            for index in 1..points.len() {
                points[index].y += points[index - 1].y;
            }
            Series { name: strategy.to_owned(), points }
        };
        let series = Vec::from_iter(self.strategies.iter().map(staircase));
        Chart {
            title: "Quality score within a given time".to_owned(),
            x: Axis::logarithmic("wall seconds", points_of(&series).map(|point| point.x)),
            y: Axis::count("quality score", self.tasks.len()),
            series,
            kind: ChartKind::Steps,
        }
    }

    fn cost_over_time(&self, task: &'a str) -> Chart {
        let levels = |&strategy: &&'a str| {
            let point = |plan: Improvement| Point {
                x: plan.seconds,
                y: plan.cost,
                name: format!("{strategy}: {}", describe(plan)),
            };
            let points = self.history(task, strategy).into_iter().map(point).collect();
            Series { name: strategy.to_owned(), points }
        };
        let series = Vec::from_iter(self.strategies.iter().map(levels));
        Chart {
            title: format!("Cost of {task}"),
            x: Axis::logarithmic("wall seconds", points_of(&series).map(|point| point.x)),
            y: Axis::linear("best cost so far", points_of(&series).map(|point| point.y)),
            series,
            kind: ChartKind::Levels,
        }
    }

    pub(super) fn scatters(&self) -> Vec<Block> {
        let [first, others @ ..] = &self.strategies[..] else { return Vec::new() };
        let pair = |other: &'a str| {
            let heading = Block::Heading(format!("{other} against {first}"));
            let note = format!(
                "Each point is a task, named when the pointer rests on it. Below the diagonal, \
                 {other} has the lower figure. An orange point at ∞ was not solved by that axis's strategy."
            );
            let columns: [MeasureColumn; 3] = [
                ("Plans generated", GENERATED, whole),
                ("CPU seconds", CPU, time),
                ("Cost", COST, cost),
            ];
            // An outside planner counts no plans.
            let is_known = |&(_, measure, _): &MeasureColumn| {
                let has =
                    |name| self.records().any(|it| it.strategy == name && measure(it).is_some());
                has(*first) && has(other)
            };
            let charts =
                columns.into_iter().filter(is_known).map(|it| self.scatter(it, [first, other]));
            [heading, Block::Paragraph(note), Block::Charts(charts.collect())]
        };
        others.iter().copied().flat_map(pair).collect()
    }

    fn scatter(&self, (title, measure, show): MeasureColumn, pair: [&'a str; 2]) -> Chart {
        let (mut both, mut one) = (Vec::new(), Vec::new());
        for &(task, _) in &self.tasks {
            let repeats = pair.map(|strategy| self.repeats(task, strategy));
            let values = repeats.map(|it| it.of_solved(measure));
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
        Chart { title: title.to_owned(), x, y, series: series.into(), kind: ChartKind::Scatter }
    }
}

fn points_of(series: &[Series]) -> impl Iterator<Item = &Point> {
    series.iter().flat_map(|series| &series.points)
}

fn describe(plan: Improvement) -> String {
    format!("cost {} after {}", cost(plan.cost), time(plan.seconds))
}
