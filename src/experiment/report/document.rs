//! A report as a whole: its blocks, in a terminal, on a page and in a paper.

use super::chart::Chart;
use super::figures::printable;
use super::icicle::Icicle;
use super::markup;
use super::table::ReportTable;
use crate::solution::escape;
use rustc_hash::FxHashMap;
use std::fmt::Write;

/// A titled run of sections.
pub(crate) struct Document {
    title: String,
    blocks: Vec<Block>,
}

pub(crate) enum Block {
    Heading(String),
    Paragraph(String),
    Table(ReportTable),
    /// Side by side where the page is wide enough. A terminal leaves them out.
    Charts(Vec<Chart>),
    /// A chart that a terminal draws too.
    Figure(Chart),
    /// Only a page has it.
    Icicle(Icicle),
}

/// Where a terminal's paragraphs break.
const TEXT_WIDTH: usize = 96;

impl Document {
    pub fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), blocks: Vec::new() }
    }

    pub fn extend(&mut self, blocks: impl IntoIterator<Item = Block>) {
        self.blocks.extend(blocks);
    }

    /// Leaves out the sections that only introduce charts.
    fn sections_with_tables(&self) -> impl Iterator<Item = &Block> {
        let sections = self.blocks.chunk_by(|_, next| !matches!(next, Block::Heading(_)));
        sections.filter(|blocks| blocks.iter().any(|it| matches!(it, Block::Table(_)))).flatten()
    }

    /// The text and the tables, for GitHub or Pandoc.
    pub fn markdown(&self) -> String {
        let blocks = self.sections_with_tables().filter_map(|block| match block {
            Block::Heading(text) => Some(format!("\n## {}\n", markup::markdown(text))),
            Block::Paragraph(text) => Some(format!("\n{}\n", markup::markdown(text))),
            Block::Table(table) => Some(format!("\n{}", table.markdown())),
            _ => None,
        });
        format!("# {}\n{}", markup::markdown(&self.title), String::from_iter(blocks))
    }

    /// The text and the tables, as a part of a document for `\input`. It needs no package.
    pub fn latex(&self) -> String {
        let blocks = self.sections_with_tables().filter_map(|block| match block {
            Block::Heading(text) => Some(format!("\n\\subsection*{{{}}}\n", markup::latex(text))),
            Block::Paragraph(text) => Some(format!("\n{}\n", markup::latex(text))),
            Block::Table(table) => Some(format!("\n{}", table.latex())),
            _ => None,
        });
        format!("\\section*{{{}}}\n{}", markup::latex(&self.title), String::from_iter(blocks))
    }

    /// Each chart as SVG, with a name for its file that no other has.
    pub fn plots(&self) -> Vec<(String, String)> {
        let charts = self.blocks.iter().flat_map(|block| match block {
            Block::Charts(charts) => &charts[..],
            Block::Figure(chart) => std::slice::from_ref(chart),
            _ => &[],
        });
        let mut namesakes = FxHashMap::<String, u32>::default();
        let file = |chart: &Chart| {
            let stem = chart.file_stem();
            let name = match *namesakes.entry(stem.clone()).and_modify(|n| *n += 1).or_insert(1) {
                1 => format!("{stem}.svg"),
                number => format!("{stem}.{number}.svg"),
            };
            (name, chart.svg())
        };
        charts.map(file).collect()
    }

    /// A page that loads nothing and runs nothing.
    pub fn html(&self) -> String {
        let title = escape(&self.title);
        let mut body = String::new();
        for block in &self.blocks {
            let _ = writeln!(body, "{}", block.html());
        }
        format!(
            r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{title}</title>
<style>
{style}</style>
</head>
<body>
<h1>{title}</h1>
{body}</body>
</html>
"#,
            style = include_str!("page.css")
        )
    }
}

impl Block {
    /// The block as a terminal shows it, with the blank line that follows it.
    pub fn text(&self) -> String {
        match self {
            Self::Heading(text) => format!("{}\n", printable(text)),
            Self::Paragraph(text) => wrap(&printable(text)) + "\n",
            Self::Table(table) => table.text() + "\n",
            Self::Charts(_) | Self::Icicle(_) => String::new(),
            Self::Figure(chart) => chart.text() + "\n",
        }
    }

    fn html(&self) -> String {
        match self {
            Self::Heading(text) => format!("<h2>{}</h2>", escape(text)),
            Self::Paragraph(text) => format!("<p>{}</p>", escape(text)),
            Self::Table(table) => table.html(),
            Self::Charts(charts) => {
                let charts: String = charts.iter().map(Chart::svg).collect();
                format!("<div class=\"charts\">\n{charts}</div>")
            }
            Self::Figure(chart) => chart.svg(),
            Self::Icicle(icicle) => icicle.svg(),
        }
    }
}

fn wrap(text: &str) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut() {
            Some(line) if line.len() + word.len() < TEXT_WIDTH => *line += &format!(" {word}"),
            _ => lines.push(word.to_owned()),
        }
    }
    lines.join("\n") + "\n"
}
