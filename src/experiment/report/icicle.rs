//! An icicle as SVG: each box lies under the one that it is a part of. Upside down, it is a flame
//! graph.

use crate::solution::escape;
use std::fmt::Write;

/// Tints of Okabe and Ito's palette, light enough to write on.
const TINTS: [&str; 5] = ["#f5c08f", "#a6d3ef", "#9adbc6", "#e6bcd3", "#d9dce3"];

const WIDTH: f64 = 1100.0;
const ROW: f64 = 18.0;
const TOP: f64 = 34.0;
/// A generous width of one letter, in pixels.
const LETTER: f64 = 6.3;

pub(crate) struct Icicle {
    pub title: String,
    pub boxes: Vec<IcicleBox>,
    /// What each colour means.
    pub legend: Vec<&'static str>,
    pub grows_upward: bool,
}

pub(crate) struct IcicleBox {
    pub level: usize,
    /// This and the width are fractions of the whole.
    pub start: f64,
    pub width: f64,
    /// Cut to fit.
    pub label: String,
    pub tooltip: String,
    pub colour: usize,
    pub is_marked: bool,
}

impl Icicle {
    pub(super) fn svg(&self) -> String {
        let levels = self.boxes.iter().map(|it| it.level + 1).max().unwrap_or(0);
        let (title, height) = (escape(&self.title), TOP + levels as f64 * ROW + 8.0);
        let mut svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" height=\"{height}\" \
             viewBox=\"0 0 {WIDTH} {height}\" font-family=\"system-ui, sans-serif\" font-size=\"11\" \
             fill=\"#1c2330\" role=\"img\" aria-label=\"{title}\">\n\
             <text y=\"22\" font-size=\"14\" font-weight=\"600\">{title}</text>\n"
        );
        let mut x = WIDTH;
        for (name, tint) in self.legend.iter().zip(TINTS).rev() {
            x -= name.len() as f64 * LETTER + 28.0;
            _ = writeln!(
                svg,
                r#"<rect x="{x:.0}" y="12" width="12" height="12" fill="{tint}"/><text x="{:.0}" y="22">{name}</text>"#,
                x + 16.0
            );
        }
        for it in &self.boxes {
            let row = if self.grows_upward { levels - 1 - it.level } else { it.level };
            svg += &it.svg(TOP + row as f64 * ROW);
        }
        svg + "</svg>\n"
    }
}

impl IcicleBox {
    fn svg(&self, y: f64) -> String {
        let (x, width) = (1.0 + self.start * (WIDTH - 2.0), self.width * (WIDTH - 2.0));
        let label: String = match ((width - 6.0) / LETTER) as usize {
            room if self.label.chars().count() <= room => self.label.clone(),
            0..4 => String::new(),
            room => self.label.chars().take(room - 1).chain(['…']).collect(),
        };
        format!(
            "<g><title>{}, {:.1}%</title><rect x=\"{x:.1}\" y=\"{y}\" width=\"{:.1}\" height=\"{}\" \
             fill=\"{}\" stroke=\"{}\"/><text x=\"{:.1}\" y=\"{}\">{}</text></g>\n",
            escape(&self.tooltip),
            100.0 * self.width,
            (width - 1.0).max(0.5),
            ROW - 2.0,
            TINTS[self.colour % TINTS.len()],
            if self.is_marked { "#1c2330" } else { "none" },
            x + 3.0,
            y + 12.0,
            escape(&label),
        )
    }
}
