//! Anatomies as tables, with the strategies side by side.

use super::Anatomy;
use super::census::Branching;
use crate::experiment::report::figures::{count, rounded};
use crate::experiment::report::{Block, ReportTable, TableCell};

/// A strategy's name, and the anatomy of its search.
pub(in crate::experiment::profile) type Named<'a> = (&'a str, &'a Anatomy);

const DEPTH_BANDS: usize = 10;
/// Of each strategy, this many of the worst operators and conditions get a row.
const WORST: usize = 6;
/// Of a longer path, the turns that wasted most get a row.
const MOST_TURNS: usize = 20;

pub(in crate::experiment::profile) fn shape_tables(all: &[Named]) -> Vec<Block> {
    let note = "A choice is forced if just one child is not known to be inconsistent, and stuck if none is.";
    let mut blocks =
        vec![Block::Heading("The shape of the tree".into()), Block::Paragraph(note.into())];
    blocks.extend([by_flaw(all), by_depth(all), dead_ends(all), ranks(all)].map(Block::Table));
    blocks
}

pub(in crate::experiment::profile) fn waste_tables(all: &[Named]) -> Vec<Block> {
    let note = "A plan is wasted if it is not on the path to the solution. It lies under the open \
                condition that was repaired last on the way to it.";
    let mut blocks = vec![Block::Heading("Wasted plans".into()), Block::Paragraph(note.into())];
    blocks.extend([conditions(all), operators(all)].map(Block::Table));
    blocks.extend(all.iter().flat_map(path));
    blocks
}

/// A table with some columns for each strategy.
fn side_by_side(title: &str, all: &[Named], columns: &[&str]) -> ReportTable {
    let names = all.iter().flat_map(|(name, _)| {
        let prefixes = [format!("{name}: ")].into_iter().chain(std::iter::repeat(String::new()));
        prefixes.zip(columns).map(|(prefix, column)| prefix + column)
    });
    ReportTable::new([title.to_owned()].into_iter().chain(names))
}

/// Adds a row, with empty cells for a strategy that has no figures for it.
fn add_row<const N: usize>(
    table: &mut ReportTable,
    name: &str,
    all: &[Named],
    figures: impl Fn(&Anatomy) -> Option<[String; N]>,
) {
    let cells = all.iter().flat_map(|(_, anatomy)| {
        figures(anatomy).unwrap_or([const { String::new() }; N]).map(TableCell::number)
    });
    table.push([TableCell::text(name)].into_iter().chain(cells));
}

/// The names that any strategy has, each once.
fn names<'a, I: Iterator<Item = &'a str>>(
    all: &[Named<'a>],
    of: impl Fn(&'a Anatomy) -> I,
) -> Vec<&'a str> {
    let mut names = Vec::new();
    for name in all.iter().flat_map(|(_, anatomy)| of(anatomy)) {
        names.extend((!names.contains(&name)).then_some(name));
    }
    names
}

fn percent(part: u64, whole: u64) -> String {
    format!("{:.1}%", 100.0 * part as f64 / whole.max(1) as f64)
}

fn average(sum: u64, number: u64) -> String {
    format!("{:.2}", sum as f64 / number.max(1) as f64)
}

fn total(parts: &[Branching]) -> Branching {
    parts.iter().copied().fold(Branching::default(), Branching::plus)
}

fn by_flaw(all: &[Named]) -> ReportTable {
    let figures = |it: Branching| {
        let [forced, stuck] = [it.forced, it.stuck].map(|part| percent(part, it.refined));
        [count(it.refined), average(it.children, it.refined), forced, stuck]
    };
    let mut table = side_by_side("Flaw", all, &["refined", "branching", "forced", "stuck"]);
    for kind in names(all, |it| it.census.by_flaw.iter().map(|it| it.flaw_kind)) {
        add_row(&mut table, &kind.replace('-', " "), all, |anatomy| {
            Some(figures(anatomy.census.by_flaw.iter().find(|it| it.flaw_kind == kind)?.branching))
        });
    }
    add_row(&mut table, "all", all, |anatomy| Some(figures(total(&anatomy.census.by_depth))));
    table
}

fn by_depth(all: &[Named]) -> ReportTable {
    let depths = all.iter().map(|(_, it)| it.census.by_depth.len()).max().unwrap_or(0);
    let width = depths.div_ceil(DEPTH_BANDS).max(1);
    let mut table = side_by_side("Depth", all, &["refined", "branching", "forced"]);
    for (band, first) in (0..depths).step_by(width).enumerate() {
        let name = if width == 1 {
            first.to_string()
        } else {
            format!("{first} to {}", first + width - 1)
        };
        add_row(&mut table, &name, all, |anatomy| {
            let it = total(anatomy.census.by_depth.chunks(width).nth(band)?);
            Some([
                count(it.refined),
                average(it.children, it.refined),
                percent(it.forced, it.refined),
            ])
        });
    }
    table
}

fn dead_ends(all: &[Named]) -> ReportTable {
    let mut table = side_by_side("Dead ends", all, &["plans", "of all"]);
    for cause in names(all, |it| it.census.dead_ends.iter().map(|share| &*share.name)) {
        add_row(&mut table, cause, all, |anatomy| {
            let plans = anatomy.census.dead_ends.iter().find(|share| share.name == cause)?.count;
            Some([count(plans), percent(plans, anatomy.generated)])
        });
    }
    table
}

fn ranks(all: &[Named]) -> ReportTable {
    let mut table = side_by_side("Plans generated", all, &["rank"]);
    let most = all.iter().map(|(_, anatomy)| anatomy.generated).max().unwrap_or(0);
    let mean = |rank: f64| [rounded(rank)];
    for plans in
        std::iter::successors(Some(1_u64), |it| it.checked_mul(10)).take_while(|&it| it < most)
    {
        add_row(&mut table, &count(plans), all, |anatomy| {
            let period = anatomy.census.ranks.iter().rfind(|period| period.generated <= plans)?;
            (plans < anatomy.generated).then(|| mean(period.mean))
        });
    }
    add_row(&mut table, "at the end", all, |anatomy| Some(mean(anatomy.census.ranks.last()?.mean)));
    table
}

fn conditions(all: &[Named]) -> ReportTable {
    let mut table = side_by_side("Under the condition", all, &["wasted", "share", "branching"]);
    let worst = names(all, |anatomy| {
        anatomy.conditions.iter().filter(|it| it.wasted > 0).take(WORST).map(|it| &*it.condition)
    });
    for name in worst {
        add_row(&mut table, name, all, |anatomy| {
            let it = anatomy.conditions.iter().find(|it| it.condition == name)?;
            Some([
                count(it.wasted),
                percent(it.wasted, anatomy.wasted),
                average(it.children, it.refined),
            ])
        });
    }
    add_row(&mut table, "all", all, |it| Some([count(it.wasted), String::new(), String::new()]));
    table
}

fn operators(all: &[Named]) -> ReportTable {
    let mut table = side_by_side("With a step of", all, &["as the newest", "anywhere"]);
    for name in names(all, |it| it.operators.iter().take(WORST).map(|it| &*it.operator)) {
        add_row(&mut table, name, all, |anatomy| {
            let it = anatomy.operators.iter().find(|it| it.operator == name)?;
            Some([it.newest, it.holding].map(|plans| percent(plans, anatomy.wasted)))
        });
    }
    table
}

fn path(&(name, anatomy): &Named) -> Vec<Block> {
    let Some(path) = &anatomy.path else { return Vec::new() };
    let mut turns =
        Vec::from_iter(path.iter().enumerate().filter(|(_, it)| !it.wrong_turns.is_empty()));
    let mut note = format!("Refinements: {}, of which {} had a choice.", path.len(), turns.len());
    if turns.len() > MOST_TURNS {
        turns.sort_by_key(|(_, turn)| std::cmp::Reverse(turn.wasted));
        turns.truncate(MOST_TURNS);
        turns.sort_by_key(|&(depth, _)| depth);
        note += &format!(" These {MOST_TURNS} wasted most.");
    }
    let mut table =
        ReportTable::new(["depth", "wasted", "flaw, then the right turn and the worst wrong one"]);
    let most = turns.iter().map(|(_, turn)| turn.wasted).max();
    for (depth, turn) in turns {
        let (wasted, worst) = (TableCell::number(count(turn.wasted)), &turn.wrong_turns[0]);
        table.push([
            TableCell::number(depth),
            wasted.strong_if(Some(turn.wasted) == most),
            TableCell::text(&turn.flaw),
        ]);
        let wrong = format!("wrong: {} ({})", worst.repair, count(worst.plans));
        let ways = TableCell::text(format!("  right: {}; {wrong}", turn.repair)).faint_if(true);
        table.push([TableCell::default(), TableCell::default(), ways]);
    }
    let heading = Block::Heading(format!("The path to the plan, with {name}"));
    [heading, Block::Paragraph(note)].into_iter().chain(most.map(|_| Block::Table(table))).collect()
}
