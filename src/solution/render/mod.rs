//! A plan for people to read: as text, and as a picture in dot, SVG or HTML.

mod card;
mod chart;
mod chart_page;
mod chart_svg;
mod constraints;
mod dot;
mod escape;
mod explain;
mod html;
mod lanes;
mod layout;
mod picture;
mod popf;
mod sorted;
mod svg;
mod text;

pub(crate) use {
    escape::escape,
    lanes::Lanes,
    picture::{Picture, PictureForm},
};

use super::Plan;
use crate::limits::Budget;
use svg::Drawing;

impl Plan {
    /// The steps, causal links and orderings as a graph for Graphviz.
    pub fn to_dot(&self) -> String {
        self.picture().dot().to_string()
    }

    /// A picture of the steps, causal links and orderings: a card for each step, or a Gantt chart
    /// if the plan has time or more than 50 steps.
    pub fn to_svg(&self) -> String {
        self.drawing().svg().to_string()
    }

    /// A self-contained page with that picture, which explains a step when it is chosen.
    pub fn to_html(&self) -> String {
        self.drawing().html().to_string()
    }

    fn picture(&self) -> Picture<'_> {
        let title = format!("Plan: {}", self.size(self.cost));
        Picture { title, notes: Vec::new(), plan: Some(self), form: None, lanes: None }
    }

    fn drawing(&self) -> Drawing<'_> {
        self.picture().lay_out(&Budget::default()).expect("no limit was set")
    }
}
