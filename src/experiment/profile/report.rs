//! Profiles as tables, with a column for each strategy.

use super::anatomy::{Anatomy, Divergence, charts, icicle, shape_tables, waste_tables};
use super::measure::{Profile, ProfileSet};
use super::share::Share;
use crate::experiment::report::figures::count;
use crate::experiment::report::{Block, Document, Icicle, ReportTable, TableCell};

impl ProfileSet {
    pub fn text(&self) -> String {
        let anatomies = self.anatomies();
        let differences = self.divergences.iter().flat_map(Divergence::blocks).collect();
        let sections = [
            tables(&self.profiles),
            shape_tables(&anatomies),
            waste_tables(&anatomies),
            differences,
        ];
        sections.iter().flatten().map(Block::text).collect()
    }

    /// The same with its pictures.
    pub fn page(&self, title: &str, flames: Option<Icicle>) -> String {
        let (anatomies, mut time) = (self.anatomies(), tables(&self.profiles));
        let note = "Each box is one way to repair a flaw that had several, and is as wide as the \
                    plans that came of it. The boxes with an outline hold the solution. Rest the \
                    pointer on a box for its flaw.";
        let mut document = Document::new(title);
        document.extend([time.remove(0)]);
        document.extend(self.divergences.iter().flat_map(Divergence::blocks));
        document.extend([Block::Heading("The tree".into()), Block::Paragraph(note.into())]);
        document.extend(anatomies.iter().map(icicle));
        document.extend(shape_tables(&anatomies).into_iter().chain([charts(&anatomies)]));
        document.extend(waste_tables(&anatomies));
        let no_flames =
            "No flame graph: a limit came first, or --duration was too short for a sample.";
        let flames = flames.map_or(Block::Paragraph(no_flames.into()), Block::Icicle);
        document.extend([Block::Heading("Time".into()), flames].into_iter().chain(time));
        document.html()
    }

    fn anatomies(&self) -> Vec<(&str, &Anatomy)> {
        self.profiles.iter().map(|profile| (&*profile.flaws, &profile.anatomy)).collect()
    }
}

fn tables(profiles: &[Profile]) -> Vec<Block> {
    let table = |title: &str| Columns {
        profiles,
        table: ReportTable::new(
            [title].into_iter().chain(profiles.iter().map(|p| p.flaws.as_str())),
        ),
    };
    let tables = [
        search(table("Search")),
        time(table("Time (ns a plan generated)")),
        choices(table("Flaws chosen as")),
        pruned(table("Ruled out by domains")),
        measuring(table("Measuring")),
    ];
    tables.into_iter().map(|columns| Block::Table(columns.table)).collect()
}

struct Columns<'a> {
    profiles: &'a [Profile],
    table: ReportTable,
}

impl Columns<'_> {
    fn row(mut self, name: &str, figure: impl Fn(&Profile) -> String) -> Self {
        let figures = self.profiles.iter().map(|profile| TableCell::number(figure(profile)));
        self.table.push([TableCell::text(name)].into_iter().chain(figures));
        self
    }

    /// A row for each name among the shares, with the share's fraction of them all.
    fn shares(
        self,
        of: fn(&Profile) -> &[Share],
        figure: fn(&Profile, u64, f64) -> String,
    ) -> Self {
        let mut names = Vec::new();
        for share in self.profiles.iter().flat_map(of) {
            if !names.contains(&&share.name) {
                names.push(&share.name);
            }
        }
        names.into_iter().fold(self, |columns, name| {
            columns.row(name, |profile| {
                let total = of(profile).iter().map(|share| share.count).sum::<u64>().max(1);
                of(profile).iter().find(|share| share.name == *name).map_or_else(
                    String::new,
                    |share| {
                        let fraction = share.count as f64 / total as f64;
                        format!(
                            "{} {:>5.1}%",
                            figure(profile, share.count, fraction),
                            100.0 * fraction
                        )
                    },
                )
            })
        })
    }
}

fn search(columns: Columns) -> Columns {
    columns
        .row("solved", |p| if p.solved { "yes" } else { "no" }.into())
        .row("plans generated", |p| count(p.generated))
        .row("plans explored", |p| count(p.explored))
        .row("plans built only to cost a flaw", |p| count(p.costed))
        .row("plans a second", |p| count((1e9 / p.nanoseconds_per_plan) as u64))
}

fn time(columns: Columns) -> Columns {
    columns
        .shares(|p| &p.phases, |p, _, fraction| format!("{:.0}", p.nanoseconds_per_plan * fraction))
        .row("all", |p| format!("{:.0} 100.0%", p.nanoseconds_per_plan))
}

fn choices(columns: Columns) -> Columns {
    columns.shares(|p| &p.choices, |_, times, _| count(times))
}

fn pruned(columns: Columns) -> Columns {
    columns
        .row("new steps", |p| count(p.pruned.new_steps))
        .row("steps to reuse", |p| count(p.pruned.reused_steps))
        .row("starting atoms", |p| count(p.pruned.starting_atoms))
        .row("threats never posted", |p| count(p.pruned.threats_never_posted))
        .row("threats found spurious later", |p| count(p.pruned.threats_expired))
}

fn measuring(columns: Columns) -> Columns {
    columns
        .row("plain runs, of which the median is given", |p| count(p.runs as u64))
        .row("samples", |p| count(p.samples))
        .row("a sampled run against a plain one", |p| {
            format!("{:+.1}%", 100.0 * p.sampling_overhead)
        })
        .row("the run for the anatomy against a plain one", |p| {
            format!("{:+.1}%", 100.0 * p.anatomy_overhead)
        })
}
