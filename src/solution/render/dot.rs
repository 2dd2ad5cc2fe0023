//! The picture as a graph for Graphviz.

use super::escape::{graphviz, separated};
use super::explain::Accounts;
use super::lanes::Lanes;
use super::picture::{ArrowKind, Picture};
use crate::solution::Plan;
use std::fmt::{self, Display, Formatter};

impl Picture<'_> {
    pub fn dot(&self) -> impl Display {
        let caption = graphviz(separated([&self.title].into_iter().chain(&self.notes), "\n"));
        fmt::from_fn(move |f| {
            write!(
                f,
                "digraph plan {{\n  \
                   graph [label=\"{caption}\", labelloc=t, fontname=Helvetica];\n  \
                   node [shape=box, style=rounded, fontname=Helvetica];\n  \
                   edge [fontname=Helvetica, fontsize=10];\n"
            )?;
            self.plan.map_or(Ok(()), |plan| graph(plan, self.lanes, f))?;
            f.write_str("}\n")
        })
    }
}

fn graph(plan: &Plan, lanes: Option<&Lanes>, f: &mut Formatter) -> fmt::Result {
    for node in 0..plan.nodes() {
        let tag = plan.tag(node);
        match plan.step_at(node) {
            Some(_) => {
                write!(f, "  {tag} [label=\"{}", graphviz(plan.heading(node)))?;
                plan.timing(node - 1).map_or(Ok(()), |timing| write!(f, "\\n{timing}"))?;
                f.write_str("\"];\n")?;
            }
            None => writeln!(f, "  {tag} [shape=oval];")?,
        }
    }
    for (number, lane) in plan.in_lanes(lanes).iter().enumerate() {
        if let Some(name) = lane.name.map(graphviz) {
            let members = separated(lane.steps.iter().map(|step| plan.tag(step + 1)), "; ");
            writeln!(f, "  subgraph cluster_{number} {{ label=\"{name}\"; {members} }}")?;
        }
    }
    let accounts = Accounts::new(plan);
    for arrow in &accounts.arrows() {
        let style = match arrow.meaning {
            ArrowKind::Links(_) if arrow.from == 0 => "color=gray70, fontcolor=gray40, label",
            ArrowKind::Links(_) => "label",
            ArrowKind::Ordering(_) => "style=dashed, color=chocolate, tooltip",
        };
        let (from, to) = (plan.tag(arrow.from), plan.tag(arrow.to));
        writeln!(f, "  {from} -> {to} [{style}=\"{}\"];", graphviz(arrow.label(plan)))?;
    }
    for &restriction in accounts.restrictions.iter().filter(|it| !it.is_safeguard) {
        let constraint = restriction.constraint;
        let from = plan.tag(constraint.from.map_or(0, |from| from.step + 1));
        let (to, verb) = (plan.tag(constraint.to.step + 1), plan.verb(constraint.to));
        writeln!(
            f,
            "  {from} -> {to} [style=dashed, color=chocolate, fontcolor=chocolate, \
             label=\"{verb} {}\", tooltip=\"{verb} {}\"];",
            plan.bounds(constraint),
            graphviz(plan.justified(restriction)),
        )?;
    }
    Ok(())
}
