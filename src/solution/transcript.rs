//! Finds the plan in all that FF, ENHSP, LPG, POPF or VAL has printed.

use crate::syntax::{Diagnostic, DiagnosticKind, Source};
use std::ops::Range;

/// The part of a text that holds the steps.
pub(super) struct Listing {
    pub place: Range<usize>,
    /// VAL writes a time once, above all the steps that have it.
    pub times_carry_on: bool,
}

/// How the line before a plan begins, and how the line after it does.
struct Markers {
    opening: &'static str,
    closings: &'static [&'static str],
    times_carry_on: bool,
}

const FF_CLOSINGS: &[&str] = &["plan cost:", "time spent:"];

const MARKERS: [Markers; 5] = [
    Markers { opening: "found plan:", closings: &["plan-length"], times_carry_on: false },
    Markers { opening: "ff: found legal plan", closings: FF_CLOSINGS, times_carry_on: false },
    Markers {
        opening: "ff: goal can be simplified to true",
        closings: FF_CLOSINGS,
        times_carry_on: false,
    },
    Markers {
        opening: "time: (action) [action duration",
        closings: &["metric_value", "solution found", "solution number:"],
        times_carry_on: false,
    },
    Markers { opening: "plan size:", closings: &["plan validation details"], times_carry_on: true },
];

/// In any text but all that POPF or OPTIC has printed, this opening is a mere comment.
const POPF: Markers =
    Markers { opening: ";;;; solution found", closings: &[], times_carry_on: false };

/// The whole text, unless it has the lines that one of these programs puts around a plan.
pub(super) fn listing(source: &Source) -> Result<Listing, Diagnostic> {
    let text = source.text();
    let is_popfs = text.contains("\nConstructing lookup tables");
    let known = if is_popfs { &[POPF][..] } else { &MARKERS };
    let mut openings =
        lines(text, 0).filter(|line| !text[line.start..].starts_with('(')).filter_map(|line| {
            let markers =
                known.iter().find(|markers| begins(&text[line.clone()], markers.opening))?;
            Some((line, markers))
        });
    let (start, closings, times_carry_on) = match openings.next() {
        Some((line, markers)) => (line.end, markers.closings, markers.times_carry_on),
        // People often copy FF's output from its first step on.
        None => (0, FF_CLOSINGS, false),
    };
    if let Some((line, _)) = openings.next() {
        let why = "a second plan begins here: give one at a time";
        return Err(Diagnostic::at(DiagnosticKind::BadInput, source, line, why));
    }
    let closes = |line: &Range<usize>| closings.iter().any(|it| begins(&text[line.clone()], it));
    // With neither an opening nor a step before it, a closing line ends a run that found no plan.
    let end = lines(text, start).find(closes).filter(|line| text[..line.start].contains(':'));
    Ok(Listing { place: start..end.map_or(text.len(), |line| line.start), times_carry_on })
}

/// The places of the lines from an offset on, without their ends.
fn lines(text: &str, mut from: usize) -> impl Iterator<Item = Range<usize>> {
    text[from..].split(['\n', '\r']).map(move |line| {
        let place = from..from + line.len();
        from = place.end + 1;
        place
    })
}

fn begins(line: &str, with: &str) -> bool {
    line.trim_start().get(..with.len()).is_some_and(|start| start.eq_ignore_ascii_case(with))
}
