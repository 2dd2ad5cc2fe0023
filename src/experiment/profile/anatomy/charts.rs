//! Anatomies as pictures.

use super::census::RankPeriod;
use super::tables::Named;
use crate::experiment::report::figures::{count, rounded};
use crate::experiment::report::{Axis, Block, Chart, ChartKind, Icicle, IcicleBox, Point, Series};
use crate::lifted::plan::RepairClass;

const COLOURED: [(RepairClass, &str); 4] = [
    (RepairClass::NewStep, "new step"),
    (RepairClass::Reuse, "reuse of a step"),
    (RepairClass::Start, "link to the start"),
    (RepairClass::Ordering, "ordering"),
];

/// Ranks over time, and plans by depth.
pub(in crate::experiment::profile) fn charts(all: &[Named]) -> Block {
    let ranks = all.iter().map(|&(name, anatomy)| {
        let point = |it: &RankPeriod| {
            let [least, most] = [it.least, it.greatest].map(rounded);
            let name = format!("{name}: ranks {least} to {most} from plan {}", count(it.generated));
            Point { x: it.generated as f64, y: it.mean, name }
        };
        Series { name: name.to_owned(), points: anatomy.census.ranks.iter().map(point).collect() }
    });
    let depths = all.iter().map(|&(name, anatomy)| {
        // A point for each depth would make the page of a very deep search as large as its tree.
        let depths = &anatomy.census.by_depth;
        let points =
            depths.iter().enumerate().step_by(depths.len() / 400 + 1).map(|(depth, it)| {
                let name = format!("{name}: {} at depth {depth}", count(it.refined));
                Point { x: depth as f64, y: it.refined as f64, name }
            });
        Series { name: name.to_owned(), points: points.collect() }
    });
    let [ranks, depths] = [ranks.collect(), depths.collect::<Vec<_>>()];
    let values = |series: &[Series], of: fn(&Point) -> f64| {
        Vec::from_iter(series.iter().flat_map(|series| &series.points).map(of))
    };
    Block::Charts(vec![
        Chart {
            title: "Rank over time".to_owned(),
            x: Axis::logarithmic("plans generated", values(&ranks, |it| it.x)),
            y: Axis::linear("mean rank of the plans refined", values(&ranks, |it| it.y)),
            series: ranks,
            kind: ChartKind::Line,
        },
        Chart {
            title: "Plans by depth".to_owned(),
            x: Axis::linear("depth", values(&depths, |it| it.x)),
            y: Axis::logarithmic("plans refined", values(&depths, |it| it.y)),
            series: depths,
            kind: ChartKind::Line,
        },
    ])
}

pub(in crate::experiment::profile) fn icicle(&(name, anatomy): &Named) -> Block {
    let all = anatomy.generated as f64;
    let boxes = anatomy.icicle.iter().map(|it| IcicleBox {
        level: it.level,
        start: it.start as f64 / all,
        width: it.plans as f64 / all,
        label: without_verb(&it.repair).to_owned(),
        tooltip: format!("{}\n{}\n{} plans", it.flaw, it.repair, count(it.plans)),
        colour: COLOURED
            .iter()
            .position(|(class, _)| *class == it.repair_kind)
            .unwrap_or(COLOURED.len()),
        is_marked: it.holds_solution,
    });
    Block::Icicle(Icicle {
        title: format!("{name}: {} plans", count(anatomy.generated)),
        boxes: boxes.collect(),
        legend: COLOURED.iter().map(|it| it.1).chain(["other"]).collect(),
        grows_upward: false,
    })
}

/// A box has little room, and its colour says what kind of repair it is.
fn without_verb(repair: &str) -> &str {
    let verbs = ["add a step ", "link to the starting atom ", "reuse "];
    verbs.iter().find_map(|verb| repair.strip_prefix(verb)).unwrap_or(repair)
}
