//! The card of the start, a step or the goal, in SVG.

use super::escape::xml;
use super::layout::RowSlot;
use crate::solution::Plan;
use std::fmt::{self, Display, Formatter};

const PADDING: f64 = 8.0;
pub(super) const LINE: f64 = 16.0;
/// The width of a character in the monospace font of `plan.css`.
const CHARACTER: f64 = 7.25;
/// Longer text is wrapped or cut. A card's tooltip has all of it.
const COLUMNS: usize = 36;
const MOST_NEEDS: usize = 8;

/// A card's text, cut to size.
pub(super) struct Card<'a> {
    plan: &'a Plan,
    node: usize,
    heading: Vec<String>,
    /// Conditions, and where each comes from.
    needs: Vec<(String, String)>,
}

impl<'a> Card<'a> {
    pub fn new(plan: &'a Plan, node: usize) -> Self {
        let mut heading = vec![plan.tag(node).to_string()];
        let action = plan.step_at(node).map(ToString::to_string);
        for (index, word) in action.iter().flat_map(|it| it.split(' ')).map(cut).enumerate() {
            match heading.last_mut() {
                Some(line) if index == 0 || line.len() + word.len() < COLUMNS => {
                    line.extend([" ", &word]);
                }
                _ => heading.push(format!("\u{a0}\u{a0}\u{a0}{word}")),
            }
        }
        // What steps provide says more than what the start does, so it is the last to be left out.
        let links = plan.needs(node);
        let hidden = if links.len() > MOST_NEEDS { links.len() + 1 - MOST_NEEDS } else { 0 };
        let shown = links[hidden..].iter().map(|link| {
            (cut(&link.condition.to_string()), format!("from {}", plan.tag(plan.ends(link).0)))
        });
        let rest = (hidden > 0).then(|| (format!("and {hidden} more"), String::new()));
        Self { plan, node, heading, needs: shown.chain(rest).collect() }
    }

    pub fn slot(&self, row: usize) -> RowSlot {
        let headings = self.heading.iter().map(|line| width(line));
        let needs = self.needs.iter().map(|(it, tag)| width(it) + width(tag) + 2.0 * CHARACTER);
        let widest = headings.chain(needs).fold(0.0, f64::max);
        let body = if self.needs.is_empty() { 0.0 } else { block(self.needs.len()) };
        RowSlot {
            row,
            width: 2.0 * (widest / 2.0 + PADDING).ceil(),
            height: block(self.heading.len()) + body,
            ..RowSlot::default()
        }
    }

    pub fn draw(&self, slot: &RowSlot, f: &mut Formatter) -> fmt::Result {
        let (&Self { plan, node, .. }, &RowSlot { width, height, .. }) = (self, slot);
        let (class, action) = match plan.step_at(node) {
            Some(step) => ("card", step.to_string()),
            None => ("card end", String::new()),
        };
        write!(
            f,
            "<g class='{class}' id='card{node}' transform='translate({} {})'><title>{} {}",
            slot.x - width / 2.0,
            slot.y,
            plan.tag(node),
            xml(action),
        )?;
        for link in plan.needs(node) {
            write!(f, "\nneeds {} from {}", xml(&link.condition), plan.tag(plan.ends(link).0))?;
        }
        let head = block(self.heading.len());
        write!(
            f,
            "</title>\n<rect class='body' width='{width}' height='{height}' rx='5'/>\
             <rect class='head' x='1' y='1' width='{}' height='{}' rx='4'/>\n",
            width - 2.0,
            head - 2.0,
        )?;
        let lines = |top: f64| (0..).map(move |line| top + PADDING / 2.0 + f64::from(line) * LINE);
        for (line, y) in self.heading.iter().zip(lines(0.0)) {
            text("action", PADDING, y, line).fmt(f)?;
        }
        for ((condition, source), y) in self.needs.iter().zip(lines(head)) {
            text("need", PADDING, y, condition).fmt(f)?;
            text("source right", width - PADDING, y, source).fmt(f)?;
        }
        f.write_str("</g>\n")
    }
}

fn block(lines: usize) -> f64 {
    lines as f64 * LINE + PADDING
}

pub(super) fn cut(text: &str) -> String {
    match text.char_indices().nth(COLUMNS + 8) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// East Asian scripts and emoji take two columns.
pub(super) fn width(text: &str) -> f64 {
    text.chars().map(|c| if c < '\u{2e80}' { CHARACTER } else { 2.0 * CHARACTER }).sum()
}

pub(super) fn text(class: &str, x: f64, top: f64, text: &str) -> impl Display {
    let y = top + 12.0;
    fmt::from_fn(move |f| writeln!(f, "<text class='{class}' x='{x}' y='{y}'>{}</text>", xml(text)))
}
