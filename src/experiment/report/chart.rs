//! What a chart shows, and its rough likeness in a terminal.

use super::figures::count;

pub(crate) struct Chart {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
    pub kind: ChartKind,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum ChartKind {
    /// Each series is a staircase that runs on to the right edge.
    Steps,
    /// Each series is a staircase that starts at its first point.
    Levels,
    /// Each series is a line through its points.
    Line,
    /// Small and square, with the line on which x equals y.
    Scatter,
    /// Points with their names beside them. A line joins the points that share a name.
    Named,
}

pub(crate) struct Series {
    pub name: String,
    pub points: Vec<Point>,
}

pub(crate) struct Point {
    pub x: f64,
    pub y: f64,
    /// Shown when the pointer rests on the point.
    pub name: String,
}

#[derive(Clone)]
pub(crate) struct Axis {
    pub label: String,
    scale: Scale,
}

#[derive(Clone, Copy)]
enum Scale {
    /// From zero up to a whole number.
    Count(u64),
    /// Between two multiples of the step from one tick to the next.
    Linear { low: i64, high: i64, step: f64 },
    /// Between two powers of ten.
    Decades { low: i32, high: i32 },
}

impl Axis {
    pub fn count(label: impl Into<String>, most: usize) -> Self {
        Self { label: label.into(), scale: Scale::Count(most.max(1) as u64) }
    }

    /// From one round number to another, around the values.
    pub fn linear(label: impl Into<String>, values: impl IntoIterator<Item = f64>) -> Self {
        let values: Vec<f64> = values.into_iter().filter(|value| value.is_finite()).collect();
        let [least, most] =
            [f64::min, f64::max].map(|end| values.iter().copied().reduce(end).unwrap_or(0.0));
        let span =
            if most > least { (most - least).max(most.abs() * 1e-6) } else { most.abs().max(1.0) };
        let unit = 10_f64.powf((span / 8.0).log10().floor());
        let step =
            [1.0, 2.0, 5.0].into_iter().find(|it| span / (it * unit) <= 8.0).unwrap_or(10.0) * unit;
        let low = (least / step).floor() as i64;
        let high = ((most / step).ceil() as i64).max(low.saturating_add(1));
        Self { label: label.into(), scale: Scale::Linear { low, high, step } }
    }

    /// The fewest whole decades that hold the positive values.
    pub fn logarithmic(label: impl Into<String>, values: impl IntoIterator<Item = f64>) -> Self {
        let powers: Vec<f64> = values.into_iter().filter(|&v| v > 0.0).map(f64::log10).collect();
        let low = powers.iter().map(|power| power.floor() as i32).min().unwrap_or(0);
        let high = powers.iter().map(|power| power.ceil() as i32).fold(low + 1, i32::max);
        Self { label: label.into(), scale: Scale::Decades { low, high } }
    }

    /// How far along the axis a value lies, from 0 to 1. Infinity lies at the far end.
    pub(super) fn fraction(&self, value: f64) -> f64 {
        let fraction = match self.scale {
            Scale::Count(most) => value / most as f64,
            Scale::Linear { low, high, step } => (value / step - low as f64) / (high - low) as f64,
            Scale::Decades { low, high } => {
                (value.max(0.0).log10() - f64::from(low)) / f64::from(high - low)
            }
        };
        fraction.clamp(0.0, 1.0)
    }

    /// The fraction and the label of each tick.
    pub(super) fn ticks(&self) -> Vec<(f64, String)> {
        let values: Vec<f64> = match self.scale {
            Scale::Count(most) => {
                let mut steps = (0..).flat_map(|power| [1, 2, 5].map(|n| n * 10_u64.pow(power)));
                let step = steps.find(|step| most / step <= 8).unwrap_or(1);
                (0..=most / step).map(|index| (index * step) as f64).collect()
            }
            Scale::Linear { low, high, step } => {
                let decimals = (-step.log10().floor()).max(0.0) as usize;
                let tick = |value: f64| (self.fraction(value), format!("{value:.decimals$}"));
                return (low..=high).map(|index| tick(index as f64 * step)).collect();
            }
            Scale::Decades { low, high } => {
                (low..=high).map(|power| 1.0 / 10_f64.powi(-power)).collect()
            }
        };
        let label = |value: f64| match value {
            ..1.0 => value.to_string(),
            ..9_999.0 => count(value.round() as u64),
            ..999_999.0 => format!("{}k", (value / 1e3).round()),
            _ => format!("{}M", (value / 1e6).round()),
        };
        values.into_iter().map(|value| (self.fraction(value), label(value))).collect()
    }
}

impl Chart {
    /// Lower-case letters, digits and dashes, which any file system and any `\includegraphics` takes.
    pub(super) fn file_stem(&self) -> String {
        let mut name = self.title.to_lowercase();
        if self.kind == ChartKind::Scatter {
            name += &format!(" {} against {}", self.y.label, self.x.label).to_lowercase();
        }
        let words = name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|it| !it.is_empty());
        Vec::from_iter(words).join("-").chars().take(150).collect()
    }

    pub(super) fn text(&self) -> String {
        const COLUMNS: usize = 73;
        const ROWS: usize = 21;
        const MARKS: [char; 2] = ['o', '*'];
        const OVERLAP: char = '@';
        let column = |fraction: f64| (fraction * (COLUMNS - 1) as f64).round() as usize;
        let row = |fraction: f64| ((1.0 - fraction) * (ROWS - 1) as f64).round() as usize;

        let mut grid = [[' '; COLUMNS]; ROWS];
        let mut legend = String::new();
        for (series, &mark) in self.series.iter().zip(MARKS.iter().cycle()) {
            legend += &format!("{mark} {}   ", series.name);
            for point in &series.points {
                let (x, y) = (self.x.fraction(point.x), self.y.fraction(point.y));
                let place = &mut grid[row(y)][column(x)];
                *place = if [' ', mark].contains(place) { mark } else { OVERLAP };
            }
        }

        let mut text = format!("{}\n", self.y.label);
        let y_ticks = self.y.ticks();
        for (index, line) in grid.iter().enumerate() {
            let tick = y_ticks.iter().find(|(fraction, _)| row(*fraction) == index);
            let (label, edge) = tick.map_or(("", '|'), |(_, label)| (label, '+'));
            text += &format!("{label:>7} {edge}{}\n", String::from_iter(line).trim_end());
        }
        let (mut rule, mut labels) = (['-'; COLUMNS], String::new());
        for (fraction, label) in self.x.ticks() {
            rule[column(fraction)] = '+';
            labels =
                format!("{labels:start$}{label}", start = 9 + column(fraction) - label.len() / 2);
        }
        let (rule, indent) = (String::from_iter(rule), " ".repeat(9));
        text + &format!("{indent}{rule}\n{labels}\n{indent}{}\n", self.x.label)
            + &format!("{indent}{legend}{OVERLAP} both\n")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_logarithmic_axis_covers_its_values_in_whole_decades() {
        let axis = Axis::logarithmic("", [0.0, 0.004, 12_000.0]);
        let labels: Vec<String> = axis.ticks().into_iter().map(|(_, label)| label).collect();
        assert_eq!(labels, ["0.001", "0.01", "0.1", "1", "10", "100", "1,000", "10k", "100k"]);
        assert_eq!([0.0, 10.0, f64::INFINITY].map(|value| axis.fraction(value)), [0.0, 0.5, 1.0]);
        assert_eq!(Axis::logarithmic("", []).ticks().len(), 2);
    }

    #[test]
    fn a_linear_axis_has_round_ticks() {
        let labels = |values: &[f64]| {
            let ticks = Axis::linear("", values.iter().copied()).ticks();
            Vec::from_iter(ticks.into_iter().map(|(_, label)| label)).join(" ")
        };
        assert_eq!(labels(&[-3.0, 17.0]), "-5 0 5 10 15 20");
        assert_eq!(labels(&[0.31, 0.74]), "0.3 0.4 0.5 0.6 0.7 0.8");
        assert_eq!(labels(&[40.0]), "40 45");
    }
}
