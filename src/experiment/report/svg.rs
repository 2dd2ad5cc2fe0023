//! A chart as SVG. Each point carries a `<title>`, which browsers show under the pointer.
//!
//! plotters 0.3.7 was tried for this. It cannot give a point a title, which is the only way to tell
//! one task from another in a scatter plot, and a control character in a name makes its SVG
//! malformed. It also draws an unsolved task, at infinity, on the axis's last value.

use super::chart::{Axis, Chart, ChartKind, Point, Series};
use crate::solution::escape;

/// Okabe and Ito's palette, which colour-blind readers can tell apart.
const COLOURS: [&str; 7] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];
/// Tell series apart once the colours repeat.
const DASHES: [&str; 3] = ["none", "7 4", "2 3"];

const LEFT: f64 = 64.0;
const TOP: f64 = 60.0;
const GUTTER: f64 = 24.0;
const BOTTOM: f64 = 50.0;
const LINE_HEIGHT: f64 = 20.0;
/// A generous width of one letter, in pixels.
const LETTER: f64 = 7.0;
const CENTRED: &str = r#"text-anchor="middle""#;

/// A chart being drawn. `width` and `height` are those of the area inside the axes.
struct Canvas<'a> {
    chart: &'a Chart,
    width: f64,
    height: f64,
    elements: Vec<String>,
}

impl Chart {
    pub fn svg(&self) -> String {
        let (width, height) = match self.kind {
            ChartKind::Steps => (640.0, 320.0),
            ChartKind::Levels | ChartKind::Line => (340.0, 220.0),
            ChartKind::Scatter => (400.0, 400.0),
            ChartKind::Named => (720.0, 440.0),
        };
        let mut canvas = Canvas { chart: self, width, height, elements: Vec::new() };
        canvas.axes();
        match self.kind {
            ChartKind::Steps | ChartKind::Levels | ChartKind::Line => {}
            ChartKind::Scatter => canvas.guides(),
            ChartKind::Named => canvas.names(),
        }
        for (index, series) in self.series.iter().enumerate() {
            canvas.series(index, series);
        }
        let (legend_width, legend_height) = canvas.legend();
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{0}\" height=\"{1}\" \
             viewBox=\"0 0 {0} {1}\" font-family=\"system-ui, sans-serif\" font-size=\"12\" \
             fill=\"#1c2330\" role=\"img\" aria-label=\"{2}\">\n\
             <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n{3}\n</svg>\n",
            LEFT + width + GUTTER + 12.0 + legend_width,
            TOP + height.max(legend_height) + BOTTOM,
            escape(&self.title),
            canvas.elements.join("\n")
        )
    }
}

impl Canvas<'_> {
    fn place(&self, point: &Point) -> (f64, f64) {
        let offset = |axis: &Axis, value: f64, length: f64| {
            axis.fraction(value) * length + if value.is_infinite() { GUTTER } else { 0.0 }
        };
        let x = LEFT + offset(&self.chart.x, point.x, self.width);
        (x, TOP + self.height - offset(&self.chart.y, point.y, self.height))
    }

    /// The diagonal, and the two lines beyond the axes on which infinite values stand.
    fn guides(&mut self) {
        let (right, bottom) = (LEFT + self.width, TOP + self.height);
        self.line((LEFT, bottom), (right, TOP), "#6b7485");
        self.line((right + GUTTER, bottom), (right + GUTTER, TOP), "#f3d5bd");
        self.line((LEFT, TOP - GUTTER), (right, TOP - GUTTER), "#f3d5bd");
        self.text((right + GUTTER, bottom + 18.0), CENTRED, "∞");
        self.text((LEFT - 14.0, TOP - GUTTER + 4.0), CENTRED, "∞");
    }

    fn line(&mut self, (x1, y1): (f64, f64), (x2, y2): (f64, f64), colour: &str) {
        self.elements
            .push(format!(r#"<path d="M{x1:.1} {y1:.1}L{x2:.1} {y2:.1}" stroke="{colour}"/>"#));
    }

    fn text(&mut self, (x, y): (f64, f64), attributes: &str, text: &str) {
        let text = escape(text);
        self.elements.push(format!(r#"<text x="{x:.1}" y="{y:.1}" {attributes}>{text}</text>"#));
    }

    fn axes(&mut self) {
        const GRID: &str = "#e4e7ec";
        let (chart, right, bottom) = (self.chart, LEFT + self.width, TOP + self.height);
        self.text((LEFT, 24.0), r#"font-size="14" font-weight="600""#, &chart.title);
        for (fraction, label) in chart.x.ticks() {
            let x = LEFT + fraction * self.width;
            self.line((x, TOP), (x, bottom), GRID);
            self.text((x, bottom + 18.0), CENTRED, &label);
        }
        for (fraction, label) in chart.y.ticks() {
            let y = bottom - fraction * self.height;
            self.line((LEFT, y), (right, y), GRID);
            self.text((LEFT - 8.0, y + 4.0), r#"text-anchor="end""#, &label);
        }
        self.line((LEFT, TOP), (LEFT, bottom), "#1c2330");
        self.line((LEFT, bottom), (right, bottom), "#1c2330");
        self.text((LEFT.midpoint(right), bottom + 40.0), CENTRED, &chart.x.label);
        let turned = format!(r#"{CENTRED} transform="rotate(-90)""#);
        self.text((-TOP.midpoint(bottom), 14.0), &turned, &chart.y.label);
    }

    fn series(&mut self, index: usize, series: &Series) {
        let start = match self.chart.kind {
            ChartKind::Steps => Some((LEFT, TOP + self.height)),
            ChartKind::Levels => series.points.first().map(|point| self.place(point)),
            _ => None,
        };
        if let Some((x, y)) = start {
            let mut path = format!("M{x:.1} {y:.1}");
            path.extend(
                series.points.iter().map(|p| self.place(p)).map(|(x, y)| format!("H{x:.1}V{y:.1}")),
            );
            self.stroke(index, &format!("{path}H{}", LEFT + self.width));
        }
        if self.chart.kind == ChartKind::Line && !series.points.is_empty() {
            let places = series.points.iter().map(|point| self.place(point));
            let places = Vec::from_iter(places.map(|(x, y)| format!("{x:.1} {y:.1}")));
            self.stroke(index, &format!("M{}", places.join("L")));
        }
        for point in &series.points {
            self.dot(index, self.place(point), &point.name);
        }
    }

    fn stroke(&mut self, series: usize, path: &str) {
        let colour = COLOURS[series % COLOURS.len()];
        let dashes = DASHES[series / COLOURS.len() % DASHES.len()];
        self.elements.push(format!(
            r#"<path d="{path}" fill="none" stroke="{colour}" stroke-width="2" stroke-dasharray="{dashes}"/>"#
        ));
    }

    fn dot(&mut self, series: usize, (x, y): (f64, f64), name: &str) {
        let colour = COLOURS[series % COLOURS.len()];
        let (radius, fill, outline) = match self.chart.kind {
            // On a staircase a point is only there to be pointed at.
            ChartKind::Steps | ChartKind::Levels | ChartKind::Line => (4.5, 0.0, 0.0),
            // A ring still shows around a namesake in the same place.
            ChartKind::Named if series == 0 => (5.5, 0.0, 1.8),
            ChartKind::Named => (3.2, 1.0, 0.0),
            ChartKind::Scatter => (4.5, 0.7, 0.0),
        };
        self.elements.push(format!(
            "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{radius}\" fill=\"{colour}\" \
             fill-opacity=\"{fill}\" stroke=\"{colour}\" stroke-width=\"{outline}\">\
             <title>{}</title></circle>",
            escape(name)
        ));
    }

    /// Joins namesakes, and writes each name at the first spot near its point that is free.
    fn names(&mut self) {
        let chart = self.chart;
        let points: Vec<&Point> = chart.series.iter().flat_map(|series| &series.points).collect();
        // The centre and the half-width of all that a name must keep clear of.
        let mut taken: Vec<_> = points.iter().map(|point| (self.place(point), 5.0)).collect();
        for (index, point) in points.iter().enumerate() {
            let (x, y) = self.place(point);
            if let Some(namesake) = points[..index].iter().find(|other| other.name == point.name) {
                self.line(self.place(namesake), (x, y), "#b4bbc8");
                continue;
            }
            let half = point.name.chars().count() as f64 * LETTER / 2.0;
            let side = half + 9.0;
            let spots = [0.0, 9.0, -9.0, 18.0, -18.0]
                .map(|down| [(x + side, y + down), (x - side, y + down)])
                .concat();
            let is_free = |&(x, y): &(f64, f64)| {
                let clear = |&((u, v), width): &((f64, f64), f64)| {
                    (x - u).abs() > half + width || (y - v).abs() > 13.0
                };
                x - half > LEFT && x + half < LEFT + self.width && taken.iter().all(clear)
            };
            let (x, y) = spots.iter().copied().find(is_free).unwrap_or(spots[0]);
            taken.push(((x, y), half));
            self.text((x, y + 4.0), CENTRED, &point.name);
        }
    }

    /// Draws the legend to the right of the chart, and returns its width and height.
    fn legend(&mut self) -> (f64, f64) {
        let chart = self.chart;
        if chart.kind == ChartKind::Scatter {
            return (0.0, 0.0);
        }
        let x = LEFT + self.width + 20.0;
        for (index, series) in chart.series.iter().enumerate() {
            let y = TOP + 8.0 + index as f64 * LINE_HEIGHT;
            match chart.kind {
                ChartKind::Steps | ChartKind::Levels | ChartKind::Line => {
                    self.stroke(index, &format!("M{x} {y}h22"))
                }
                _ => self.dot(index, (x + 16.0, y), &series.name),
            }
            self.text((x + 28.0, y + 4.0), "", &series.name);
        }
        let letters = chart.series.iter().map(|series| series.name.len()).max().unwrap_or(0);
        (32.0 + letters as f64 * LETTER, chart.series.len() as f64 * LINE_HEIGHT)
    }
}
