//! The picture as SVG.

use super::card::{Card, LINE, text, width};
use super::chart::Gantt;
use super::chart_svg::{self, Sheet};
use super::escape::xml;
use super::explain::Accounts;
use super::layout::{Layout, Route};
use super::picture::{Arrow, ArrowKind, Picture};
use crate::limits::{Budget, Poller, Stop};
use std::fmt::{self, Display, Formatter};

pub(super) const STYLE: &str = include_str!("plan.css");
const MARGIN: f64 = 16.0;
/// How far above its card an arrow that is cut short begins.
const STUB: f64 = 24.0;
/// Somewhat more than laying out takes for each step, link and ordering.
const BYTES_PER_PART: usize = 192;

/// A picture in which everything has its place. Writing it out takes little more memory.
pub(crate) struct Drawing<'a> {
    pub(super) picture: Picture<'a>,
    pub(super) accounts: Option<Accounts<'a>>,
    /// If this is set, there are no cards to lay out.
    pub(super) chart: Option<Gantt<'a>>,
    layout: Layout,
}

impl<'a> Picture<'a> {
    pub fn lay_out(self, budget: &Budget) -> Result<Drawing<'a>, Stop> {
        let Some(plan) = self.plan else {
            return Ok(Drawing {
                picture: self,
                accounts: None,
                chart: None,
                layout: Layout::default(),
            });
        };
        let parts = plan.steps.len() + plan.links.len() + plan.orderings.len();
        let parts = parts + plan.dependencies.len() + 2 * plan.reasons.len();
        budget.room_for(parts * BYTES_PER_PART)?;
        let accounts = Accounts::new(plan);
        if self.has_rows(plan) {
            budget.check()?;
            let (chart, layout) = (Some(Gantt::new(&accounts, self.lanes)), Layout::default());
            budget.check()?;
            return Ok(Drawing { picture: self, accounts: Some(accounts), chart, layout });
        }
        // The start is in row 0, each stage has a row, and the goal is alone in the last.
        let stages = plan.stages();
        let goal = stages.iter().max().map_or(1, |last| last + 2);
        let rows = [0].into_iter().chain(stages.iter().map(|stage| stage + 1)).chain([goal]);
        let (mut cards, mut poller) = (Vec::with_capacity(plan.nodes()), Poller::new(budget));
        for (node, row) in rows.enumerate() {
            poller.tick()?;
            cards.push(Card::new(plan, node).slot(row));
        }
        let layout = Layout::new(cards, &accounts.arrows(), &mut poller)?;
        Ok(Drawing { picture: self, accounts: Some(accounts), chart: None, layout })
    }
}

impl Drawing<'_> {
    pub fn svg(&self) -> impl Display {
        let Picture { title, notes, .. } = &self.picture;
        let mut caption: Vec<_> = [title].into_iter().chain(notes).map(String::as_str).collect();
        caption.extend(self.legend());
        fmt::from_fn(move |f| self.draw(&caption, f))
    }

    pub(super) fn legend(&self) -> Vec<&'static str> {
        if let Some(chart) = &self.chart {
            return chart.legend();
        }
        let arrows = match self.picture.plan.is_some_and(|plan| !plan.reasons.is_empty()) {
            true => {
                "Solid arrows are causal links; dashed ones are forced by a threat or a number."
            }
            false => {
                "Solid arrows are causal links; dashed ones are orderings that a threat forced."
            }
        };
        let stubs = "The longest arrows are cut short: their tooltips say where they come from.";
        let has_stubs = self.layout.routes.iter().any(|route| route.lane.is_none());
        self.picture.plan.map(|_| arrows).into_iter().chain(has_stubs.then_some(stubs)).collect()
    }

    /// The chart, or the cards and arrows, under some lines of caption.
    pub(super) fn draw(&self, caption: &[&str], f: &mut Formatter) -> fmt::Result {
        let (layout, sheet) = (&self.layout, self.chart.as_ref().map(Sheet::new));
        let cards = (layout.width, layout.bands.last().map_or(0.0, |band| band.1));
        let (across, down) = sheet.as_ref().map_or(cards, |sheet| (sheet.width, sheet.height));
        let more_style = if sheet.is_some() { chart_svg::STYLE } else { "" };
        let top = MARGIN + (caption.len() + caption.len().min(1)) as f64 * LINE;
        let inner = caption.iter().map(|line| width(line)).fold(across, f64::max);
        let left = (MARGIN + if sheet.is_some() { 0.0 } else { (inner - across) / 2.0 }).round();
        let wide = (inner + 2.0 * MARGIN).ceil();
        let high = top + down + MARGIN;
        write!(
            f,
            "<svg xmlns='http://www.w3.org/2000/svg' class='plan' width='{wide}' height='{high}' \
             viewBox='0 0 {wide} {high}' aria-label='{}'>\n<style>\n{STYLE}{more_style}</style>\n",
            xml(&self.picture.title)
        )?;
        for class in ["link", "given", "ordering"] {
            writeln!(
                f,
                "<marker id='{class}' viewBox='0 0 8 8' refX='1' refY='4' markerWidth='8' \
                 markerHeight='8' markerUnits='userSpaceOnUse' orient='auto'>\
                 <path d='M0 0L8 4L0 8z'/></marker>"
            )?;
        }
        f.write_str("<rect class='paper' width='100%' height='100%'/>\n")?;
        for (line, index) in caption.iter().zip(0..) {
            let class = if index == 0 { "action" } else { "source" };
            text(class, MARGIN, MARGIN + f64::from(index) * LINE, line).fmt(f)?;
        }
        writeln!(f, "<g transform='translate({left} {top})'>")?;
        if let Some(sheet) = sheet {
            chart_svg::markers(f)?;
            sheet.draw(f)?;
        } else if let Some(accounts @ Accounts { plan, .. }) = &self.accounts {
            for (arrow, route) in accounts.arrows().iter().zip(&layout.routes) {
                self.draw_arrow(arrow, route, accounts, f)?;
            }
            (0..plan.nodes()).try_for_each(|it| Card::new(plan, it).draw(&layout.slots[it], f))?;
        }
        f.write_str("</g>\n</svg>\n")
    }

    fn draw_arrow(
        &self,
        arrow @ Arrow { from, to, meaning }: &Arrow,
        route: &Route,
        Accounts { plan, .. }: &Accounts,
        f: &mut Formatter,
    ) -> fmt::Result {
        let class = match meaning {
            ArrowKind::Links(_) if *from == 0 => "given",
            ArrowKind::Links(_) => "link",
            ArrowKind::Ordering(_) => "ordering",
        };
        write!(f, "<path class='arrow {class}' data-from='card{from}' data-to='card{to}' d='")?;
        self.draw_path(arrow, route, f)?;
        write!(f, "v2' marker-end='url(#{class})'><title>{}", xml(arrow.label(plan)))?;
        if route.lane.is_none() {
            write!(f, "\nfrom {}", plan.tag(*from))?;
        }
        f.write_str("</title></path>\n")
    }

    /// Straight down through rows, and curved between them.
    fn draw_path(&self, arrow: &Arrow, route: &Route, f: &mut Formatter) -> fmt::Result {
        let Layout { slots, bands, .. } = &self.layout;
        // The path stops short of the card, to leave room for the arrow's head.
        let (source, end) = (&slots[arrow.from], slots[arrow.to].y - 9.0);
        let Some(lane) = route.lane.clone() else {
            return write!(f, "M{} {}V{end}", route.landing, slots[arrow.to].y - STUB);
        };
        write!(f, "M{} {}", source.x, source.y + source.height)?;
        let mut curve = |x: f64, row: usize, next: f64, end: f64| {
            let (start, middle) = (bands[row].1, ((bands[row].1 + end) / 2.0).round());
            write!(f, "V{start}C{x} {middle} {next} {middle} {next} {end}")
        };
        let mut upper = source;
        for lower in &slots[lane] {
            if lower.x != upper.x {
                curve(upper.x, upper.row, lower.x, lower.y)?;
            }
            upper = lower;
        }
        curve(upper.x, upper.row, route.landing, end)
    }
}
