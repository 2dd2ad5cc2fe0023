//! The picture as a graph for Graphviz.

use super::picture::{Arrow, Kind, Picture};

impl Picture<'_> {
    pub fn dot(&self) -> String {
        let (cards, arrows) = self.graph();
        let caption = label([&self.title].into_iter().chain(&self.notes));
        let mut dot = format!(
            "digraph plan {{\n  \
               graph [label={caption}, labelloc=t, fontname=Helvetica];\n  \
               node [shape=box, style=rounded, fontname=Helvetica];\n  \
               edge [fontname=Helvetica, fontsize=10];\n"
        );
        for card in &cards {
            dot += &match &card.action {
                Some(action) => {
                    let text = format!("{}  {action}", card.tag);
                    format!("  {} [label={}];\n", card.tag, label([&text]))
                }
                None => format!("  {} [shape=oval];\n", card.tag),
            };
        }
        for Arrow { from, to, kind, labels } in &arrows {
            let style = match kind {
                Kind::Link if *from == 0 => "color=gray70, fontcolor=gray40, label",
                Kind::Link => "label",
                Kind::Ordering => "style=dashed, color=chocolate, tooltip",
            };
            let (from, to) = (&cards[*from].tag, &cards[*to].tag);
            dot += &format!("  {from} -> {to} [{style}={}];\n", label(labels));
        }
        dot + "}\n"
    }
}

/// Graphviz reads both backslash escapes and HTML entities in a quoted label.
fn label<'a>(lines: impl IntoIterator<Item = &'a String>) -> String {
    let escape =
        |line: &String| line.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    format!("\"{}\"", lines.into_iter().map(escape).collect::<Vec<_>>().join("\\n"))
}
