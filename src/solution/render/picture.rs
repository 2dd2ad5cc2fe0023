//! What all three pictures show: a card for each step, and arrows between the cards.

use crate::solution::Plan;
use std::collections::BTreeMap;

/// A plan under a caption, or a caption alone when there is no plan.
pub(crate) struct Picture<'a> {
    pub title: String,
    pub notes: Vec<String>,
    pub plan: Option<&'a Plan>,
}

/// The start, a step or the goal.
pub(super) struct Card {
    /// `start`, `goal`, or a step's id.
    pub tag: String,
    /// A step's action and arguments.
    pub action: Option<String>,
    /// Each condition that a link brings, with the tag of its producer.
    pub needs: Vec<(String, String)>,
    /// The start is in row 0, each stage has a row, and the goal is alone in the last.
    pub row: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    /// All the causal links between two cards.
    Link,
    /// An ordering that no link accounts for.
    Ordering,
}

pub(super) struct Arrow {
    pub from: usize,
    pub to: usize,
    pub kind: Kind,
    /// The links' conditions, or the ordering's reasons.
    pub labels: Vec<String>,
}

impl Plan {
    /// The steps, causal links and orderings as a graph for Graphviz.
    pub fn to_dot(&self) -> String {
        self.picture().dot()
    }

    /// A picture of the steps, causal links and orderings.
    pub fn to_svg(&self) -> String {
        self.picture().svg()
    }

    /// A self-contained page with that picture, which explains a step when it is chosen.
    pub fn to_html(&self) -> String {
        self.picture().html()
    }

    fn picture(&self) -> Picture<'_> {
        let title = format!("Plan: {}", self.size(self.cost));
        Picture { title, notes: Vec::new(), plan: Some(self) }
    }

    /// Numbered as [`Self::ends`] numbers them.
    fn cards(&self) -> Vec<Card> {
        let stages = self.stages();
        let goal = stages.iter().max().map_or(1, |last| last + 2);
        let rows = [0].into_iter().chain(stages.iter().map(|stage| stage + 1)).chain([goal]);
        let card = |(node, row): (usize, usize)| Card {
            tag: self.tag(node),
            action: node.checked_sub(1).and_then(|it| self.steps.get(it)).map(ToString::to_string),
            needs: Vec::new(),
            row,
        };
        let mut cards: Vec<_> = rows.enumerate().map(card).collect();
        for link in &self.links {
            let (from, to) = self.ends(link);
            cards[to].needs.push((link.condition.to_string(), self.tag(from)));
        }
        cards
    }

    fn arrows(&self) -> Vec<Arrow> {
        let mut linked = BTreeMap::<_, Vec<_>>::new();
        for link in &self.links {
            linked.entry(self.ends(link)).or_default().push(link.condition.to_string());
        }
        let links = linked.into_iter().map(|(ends, labels)| (ends, Kind::Link, labels));
        let forced = self.forced_orderings().into_iter();
        let forced = forced.map(|((a, b), labels)| ((a + 1, b + 1), Kind::Ordering, labels));
        let arrows = links.chain(forced);
        arrows.map(|((from, to), kind, labels)| Arrow { from, to, kind, labels }).collect()
    }
}

impl Picture<'_> {
    /// Drops the notes above a plan, so that the same plan always makes the same figure.
    pub fn plain(self) -> Self {
        if self.plan.is_some() { Self { notes: Vec::new(), ..self } } else { self }
    }

    pub(super) fn graph(&self) -> (Vec<Card>, Vec<Arrow>) {
        self.plan.map(|plan| (plan.cards(), plan.arrows())).unwrap_or_default()
    }
}

/// Text as it must stand in XML or HTML, between tags or in a quoted attribute.
pub(crate) fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            '\'' => escaped.push_str("&#39;"),
            // XML has no way to write these.
            '\0'..='\x08' | '\x0b'..='\x1f' | '\u{fffe}' | '\u{ffff}' => escaped.push('\u{fffd}'),
            _ => escaped.push(c),
        }
    }
    escaped
}
