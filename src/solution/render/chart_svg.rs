//! The chart as SVG that needs no script.

use super::card::{cut, text, width};
use super::chart::{Bar, Gantt, Tie, TieKind};
use super::escape::xml;
use crate::solution::Point;
use std::fmt::{self, Formatter};

pub(super) const STYLE: &str = include_str!("chart.css");
const ROW: f64 = 20.0;
/// Half of a bar's height.
const HALF: f64 = 6.0;
const GUTTER: f64 = 16.0;
/// The bars have at least the first width, and get up to the second if there are many.
const PLOT_WIDTHS: (f64, f64) = (560.0, 1100.0);
const TICK_SPACING: f64 = 70.0;
/// In a longer plan, the links that other arrows imply would hide the bars.
const MOST_STEPS_WITH_ALL_LINKS: usize = 30;

/// Where everything in a chart goes.
pub(super) struct Sheet<'c, 'a> {
    chart: &'c Gantt<'a>,
    /// By step, the middle of its row.
    middles: Vec<f64>,
    left: f64,
    /// The time at the right edge.
    extent: f64,
    scale: f64,
    pub width: f64,
    pub height: f64,
}

impl<'c, 'a> Sheet<'c, 'a> {
    pub fn new(chart: &'c Gantt<'a>) -> Self {
        let steps = chart.bars.len();
        let (mut middles, mut height, mut left) = (vec![0.0; steps], ROW, 0.0_f64);
        for lane in &chart.lanes {
            height += lane.name.map_or(0.0, |_| ROW);
            left = left.max(lane.name.map_or(0.0, |name| width(&cut(name))));
            for &step in &lane.steps {
                (middles[step], height) = (height + ROW / 2.0, height + ROW);
                left = left.max(width(&label(chart, step)));
            }
        }
        // A deadline that is far off would leave the bars no room.
        let near = chart.marks.iter().map(|it| it.time).filter(|&it| it <= 1.5 * chart.extent());
        let extent =
            Some(near.fold(chart.extent(), f64::max)).filter(|&it| it > 0.0).unwrap_or(1.0);
        let plot = (24.0 * steps as f64).clamp(PLOT_WIDTHS.0, PLOT_WIDTHS.1);
        let plot = if chart.is_timed() { plot } else { plot.min(80.0 * extent) };
        let left = (left + GUTTER).ceil();
        Self {
            chart,
            middles,
            left,
            extent,
            scale: plot / extent,
            width: left + plot + GUTTER,
            height,
        }
    }

    fn x(&self, time: f64) -> f64 {
        ((self.left + time * self.scale) * 10.0).round() / 10.0
    }

    /// Stages have a gap between them, for the arrows.
    fn inset(&self) -> f64 {
        if self.chart.is_timed() { 0.0 } else { (0.2 * self.scale).floor().min(10.0) }
    }

    pub fn draw(&self, f: &mut Formatter) -> fmt::Result {
        let chart = self.chart;
        for lane in &chart.lanes {
            self.draw_rows(lane.name, &lane.steps, f)?;
        }
        self.draw_axis(f)?;
        (0..chart.bars.len()).try_for_each(|step| self.draw_bar(step, f))?;
        let shows_all = chart.bars.len() <= MOST_STEPS_WITH_ALL_LINKS;
        for tie in chart.ties.iter().filter(|tie| shows_all || tie.kind != TieKind::Implied) {
            self.draw_tie(tie, f)?;
        }
        for mark in chart.marks.iter().filter(|mark| mark.time <= self.extent) {
            let (x, y, side) = (
                self.x(mark.time),
                self.middles[mark.step] - 9.0,
                if mark.is_deadline { -4 } else { 4 },
            );
            writeln!(
                f,
                "<path class='mark' d='M{x} {y}m{side} 0H{x}v18h{side}'><title>{}</title></path>",
                xml(&mark.label)
            )?;
        }
        Ok(())
    }

    fn draw_rows(&self, name: Option<&str>, steps: &[usize], f: &mut Formatter) -> fmt::Result {
        let band = |class: &str, middle: f64, f: &mut Formatter| {
            let (y, width) = (middle - ROW / 2.0, self.width);
            writeln!(f, "<rect class='{class}' x='-4' y='{y}' width='{width}' height='{ROW}'/>")
        };
        if let Some((name, &first)) = name.zip(steps.first()) {
            let middle = self.middles[first] - ROW;
            band("lane", middle, f)?;
            write!(f, "{}<path class='busy' d='", text("action", 0.0, middle - 8.0, &cut(name)))?;
            for &step in steps {
                let (left, right) = self.sides(&self.chart.bars[step]);
                write!(f, "M{left} {}H{}v6H{left}z", middle - 3.0, right.max(left + 1.0))?;
            }
            f.write_str("'/>\n")?;
        }
        for (row, &step) in steps.iter().enumerate() {
            if row % 2 == 1 {
                band("stripe", self.middles[step], f)?;
            }
            write!(f, "{}", text("need", 0.0, self.middles[step] - 8.0, &label(self.chart, step)))?;
        }
        Ok(())
    }

    fn draw_axis(&self, f: &mut Formatter) -> fmt::Result {
        let is_timed = self.chart.is_timed();
        let least = (TICK_SPACING / self.scale).max(if is_timed { 1e-6 } else { 1.0 });
        let power = 10_f64.powf(least.log10().floor());
        let spacing = [1.0, 2.0, 5.0].map(|it| it * power).into_iter().find(|&it| it >= least);
        let spacing = spacing.unwrap_or(10.0 * power);
        write!(
            f,
            "{}",
            text("source right", self.left - GUTTER, 0.0, if is_timed { "time" } else { "stage" })
        )?;
        let ticks =
            (u32::from(!is_timed)..).map(|tick| (f64::from(tick) * spacing * 1e6).round() / 1e6);
        for tick in ticks.take_while(|&tick| tick <= self.extent) {
            let x = self.x(if is_timed { tick } else { tick - 0.5 });
            writeln!(f, "<path class='grid' d='M{x} {}V{}'/>", ROW - 4.0, self.height)?;
            write!(f, "{}", text("source middle", x, 0.0, &tick.to_string()))?;
        }
        Ok(())
    }

    fn sides(&self, bar: &Bar) -> (f64, f64) {
        (self.x(bar.start) + self.inset(), self.x(bar.end) - self.inset())
    }

    fn draw_bar(&self, step: usize, f: &mut Formatter) -> fmt::Result {
        let (bar, y, plan) = (&self.chart.bars[step], self.middles[step], self.chart.plan);
        let (left, right) = self.sides(bar);
        if bar.slack > 0.0 {
            let until = self.x(bar.end + bar.slack) - self.inset();
            writeln!(f, "<path class='slack' d='M{right} {y}H{until}m0-3v6'/>")?;
        }
        write!(f, "<path class='bar{}' d='", if bar.slack > 0.0 { "" } else { " critical" })?;
        match bar.end > bar.start {
            true => {
                write!(f, "M{left} {}H{}V{}H{left}z", y - HALF, right.max(left + 2.0), y + HALF)
            }
            false => write!(f, "M{left} {}l6 6-6 6-6-6z", y - HALF),
        }?;
        write!(f, "'><title>{}", xml(plan.heading(step + 1)))?;
        plan.timing(step).map_or(Ok(()), |timing| write!(f, "\n{timing}"))?;
        f.write_str("</title></path>\n")
    }

    /// It leaves its bar up or down. It turns to meet a start that is well to the right, and meets
    /// any other point from above or below.
    fn draw_tie(&self, tie: &Tie, f: &mut Formatter) -> fmt::Result {
        let [from, to] = [tie.from, tie.to].map(|at| {
            self.x(self.chart.place(at))
                + if at.point == Point::Start { 1.0 } else { -1.0 } * self.inset()
        });
        let (top, bottom) = (self.middles[tie.from.step], self.middles[tie.to.step]);
        let down = if bottom > top { 1.0 } else { -1.0 };
        write!(f, "<path class='tie {}' d='M{from} {}", tie.kind, top + down * HALF)?;
        if tie.to.point == Point::Start && to - from >= 10.0 {
            write!(f, "V{bottom}H{}", to - 1.0)?;
        } else {
            let (turn, end) = (bottom - down * (HALF + 7.0), bottom - down * HALF);
            write!(f, "V{turn}H{to}V{end}")?;
        }
        writeln!(
            f,
            "' marker-end='url(#to-{})'><title>{}</title></path>",
            tie.kind,
            xml(&tie.label)
        )
    }
}

fn label(chart: &Gantt, step: usize) -> String {
    let (step, digits) = (&chart.plan.steps[step], chart.bars.len().to_string().len());
    format!("{:\u{a0}>digits$} {}", step.id, cut(&step.to_string()))
}

/// The heads of the arrows.
pub(super) fn markers(f: &mut Formatter) -> fmt::Result {
    [TieKind::Link, TieKind::Implied, TieKind::Ordering].iter().try_for_each(|kind| {
        writeln!(
            f,
            "<marker id='to-{kind}' viewBox='0 0 6 6' refX='5' refY='3' markerWidth='6' \
             markerHeight='6' markerUnits='userSpaceOnUse' orient='auto'>\
             <path d='M0 0L6 3L0 6z'/></marker>"
        )
    })
}
