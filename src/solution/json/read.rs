//! Reads a plan in JSON, and shows a mistake in its place.

use super::{
    FORMAT_VERSION, JsonConstraint, JsonLink, JsonLinkPoints, JsonStep, JsonTime, JsonTiming,
    TIMED_VERSION,
};
use crate::solution::plan::{Link, Literal, Plan, Step};
use crate::solution::times::{
    Constraint, LinkPoints, Needed, Point, Produced, Schedule, TimePoint, WrittenTime,
    checked_epsilon,
};
use crate::solution::words::Words;
use crate::syntax::{Diagnostic, DiagnosticKind, Source, Token};
use rustc_hash::FxHashMap;
use serde::Deserialize;
use serde_json::value::RawValue;

/// A plan, or a result of `solve` that holds one. The parts stay slices of the text, so that a
/// mistake in one can be shown in its place.
#[derive(Deserialize)]
#[serde(expecting = "a plan with `steps` and `orderings`")]
struct Parts<'a> {
    #[serde(borrow)]
    plan: Option<&'a RawValue>,
    steps: Option<Vec<&'a RawValue>>,
    orderings: Option<Vec<&'a RawValue>>,
    #[serde(default)]
    links: Vec<&'a RawValue>,
    constraints: Option<&'a RawValue>,
    safeguards: Option<&'a RawValue>,
    epsilon: Option<&'a RawValue>,
    format_version: Option<u64>,
}

#[derive(Deserialize)]
#[serde(expecting = "a plan")]
struct Versioned {
    format_version: Option<u64>,
}

/// The steps stay as they were listed, and the orderings as they were given.
pub(in crate::solution) fn read<'a>(source: &'a Source) -> Result<Plan, Diagnostic> {
    let text = Text(source);
    let mut whole = source.text().trim();
    let mut parts = text.parts(whole)?;
    let outer_version = parts.format_version;
    if let Some(plan) = parts.plan {
        whole = plan.get();
        parts = text.parts(whole)?;
    }
    let steps = parts.steps.ok_or_else(|| text.error(whole, "this JSON holds no plan"))?;
    let has_time = match parts.format_version.or(outer_version) {
        Some(version) => version == TIMED_VERSION,
        None => parts.constraints.is_some_and(|it| it.get().contains("\"to_point\"")),
    };
    // With time, the orderings follow from the constraints.
    let orderings = if has_time { Some(Vec::new()) } else { parts.orderings };
    let orderings = orderings.ok_or_else(|| text.error(whole, "the plan lacks `orderings`"))?;

    let mut plan = Plan::default();
    let mut places = FxHashMap::default();
    for raw in steps.iter().map(|it| it.get()) {
        let JsonStep { id, action, args } = text.value(raw)?;
        if places.insert(id, plan.steps.len()).is_some() {
            return Err(text.error(raw, format!("two steps have the id {id}")));
        }
        let name = |it| name(it).ok_or_else(|| text.error(raw, format!("{it:?} is not a name")));
        let args = args.iter().map(String::as_str).map(name).collect::<Result<_, _>>()?;
        plan.steps.push(Step { id, action: name(&action)?, args });
    }
    let place = |id: usize, raw| {
        places.get(&id).copied().ok_or_else(|| text.error(raw, format!("no step has the id {id}")))
    };
    for raw in orderings.into_iter().map(RawValue::get) {
        let (first, second) = text.value(raw)?;
        plan.orderings.push((place(first, raw)?, place(second, raw)?));
    }
    for raw in parts.links.iter().map(|it| it.get()) {
        let JsonLink { from, to, condition } = text.value(raw)?;
        let why = "expected a condition such as `(on a b)` or `(not (on a b))`";
        plan.links.push(Link {
            from: from.map(|id| place(id, raw)).transpose()?,
            to: to.map(|id| place(id, raw)).transpose()?,
            condition: literal(&condition).ok_or_else(|| text.error(raw, why))?,
        });
    }
    if has_time {
        let listed =
            parts.constraints.ok_or_else(|| text.error(whole, "the plan lacks `constraints`"))?;
        let constraint = |raw: &'a RawValue| text.constraint(raw.get(), |id| place(id, raw.get()));
        let all = |listed: &'a RawValue| -> Result<Vec<_>, Diagnostic> {
            text.value::<Vec<_>>(listed.get())?.into_iter().map(constraint).collect()
        };
        let safeguards = parts.safeguards.map(all).transpose()?.unwrap_or_default();
        text.add_schedule(&mut plan, &steps, &parts.links, [all(listed)?, safeguards])?;
        if let Some(raw) = parts.epsilon.map(RawValue::get) {
            let epsilon = checked_epsilon(text.value(raw)?);
            plan.epsilon = Some(epsilon.map_err(|why| text.error(raw, why))?);
        }
    }
    Ok(plan)
}

fn name(text: &str) -> Option<String> {
    let source = Source::new("", text);
    let mut words = Words::new(&source);
    let [name] = words.names().try_into().ok()?;
    (name == text.trim().to_lowercase()).then_some(name)
}

fn literal(text: &str) -> Option<Literal> {
    let source = Source::new("", text);
    let mut words = Words::new(&source);
    words.take(Token::Open).then_some(())?;
    let mut args = words.names();
    let negated = args == ["not"] && words.take(Token::Open);
    if negated {
        args = words.names();
        words.take(Token::Close).then_some(())?;
    }
    (!args.is_empty() && words.take(Token::Close) && words.is_finished()).then(|| Literal {
        positive: !negated,
        predicate: args.remove(0),
        args,
    })
}

/// Each `part` below is a slice of the source's text.
struct Text<'a>(&'a Source);

impl<'a> Text<'a> {
    fn parts(&self, part: &'a str) -> Result<Parts<'a>, Diagnostic> {
        match self.value(part)? {
            Versioned { format_version: Some(version) }
                if ![FORMAT_VERSION, TIMED_VERSION].contains(&version) =>
            {
                let why = format!("this zpop reads {FORMAT_VERSION} and {TIMED_VERSION}");
                Err(self.error(part, format!("the plan has format version {version}; {why}")))
            }
            _ => self.value(part),
        }
    }

    fn constraint(
        &self,
        part: &'a str,
        place: impl Fn(usize) -> Result<usize, Diagnostic>,
    ) -> Result<Constraint, Diagnostic> {
        let JsonConstraint { from, from_point, to, to_point, min, max } = self.value(part)?;
        let from = match (from, from_point) {
            (Some(id), Some(point)) => Some(TimePoint { step: place(id)?, point }),
            (Some(_), None) => return Err(self.error(part, "missing field `from_point`")),
            (None, _) => None,
        };
        let to = TimePoint { step: place(to)?, point: to_point };
        Ok(Constraint { from, to, min: min.0, max: max.map(|max| max.0) })
    }

    /// Reads what version 2 adds to the steps and the links that the plan has.
    fn add_schedule(
        &self,
        plan: &mut Plan,
        steps: &[&'a RawValue],
        links: &[&'a RawValue],
        [constraints, safeguards]: [Vec<Constraint>; 2],
    ) -> Result<(), Diagnostic> {
        let (mut durations, mut link_points, mut has_vague_links) = (Vec::new(), Vec::new(), false);
        for raw in steps {
            let JsonTiming { start, duration: JsonTime(duration), .. } = self.value(raw.get())?;
            durations.push(duration);
            let start = start.map(|start| start.0.to_f64());
            plan.written.0.push(WrittenTime { start, duration: Some(duration.to_f64()) });
        }
        for (raw, link) in links.iter().zip(&plan.links) {
            let JsonLinkPoints { from_point, from_time, to_point } = self.value(raw.get())?;
            has_vague_links |= link.from.is_some() && from_point.is_none();
            has_vague_links |= link.to.is_some() && to_point.is_none();
            let from = match (link.from, from_time) {
                (Some(_), _) => Produced::At(from_point.unwrap_or(Point::End)),
                (None, Some(time)) => Produced::Timed(time.0),
                (None, None) => Produced::Initially,
            };
            link_points
                .push(LinkPoints { from, to: link.to.and(to_point).unwrap_or(Needed::Start) });
        }
        let schedule = Schedule::new(&durations, constraints, link_points);
        plan.schedule = Some(Schedule { safeguards, has_vague_links, ..schedule });
        Ok(())
    }

    fn value<T: Deserialize<'a>>(&self, part: &'a str) -> Result<T, Diagnostic> {
        serde_json::from_str(part).map_err(|error| {
            let lines = part.split_inclusive('\n').take(error.line().saturating_sub(1));
            let offset = lines.map(str::len).sum::<usize>() + error.column().saturating_sub(1);
            let message = error.to_string();
            let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
            self.error(&part[part.floor_char_boundary(offset)..], cause)
        })
    }

    fn error(&self, part: &str, why: impl AsRef<str>) -> Diagnostic {
        let start = part.as_ptr().addr() - self.0.text().as_ptr().addr();
        Diagnostic::at(DiagnosticKind::BadInput, self.0, start..start + 1, why)
    }
}
