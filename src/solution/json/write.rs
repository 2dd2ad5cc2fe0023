//! Writes a plan as JSON.

use super::{
    FORMAT_VERSION, JsonConstraint, JsonLink, JsonLinkPoints, JsonStep, JsonTime, JsonTiming,
    TIMED_VERSION, plain_number,
};
use crate::solution::{Constraint, Link, LinkPoints, Plan, Produced};
use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

/// The fields of version 1, and those of version 2 if there are any.
#[derive(Serialize)]
struct Extended<Plain, Timed> {
    #[serde(flatten)]
    plain: Plain,
    #[serde(flatten)]
    timed: Option<Timed>,
}

#[derive(Serialize)]
struct JsonDependency<'a> {
    from: usize,
    to: Option<usize>,
    fluent: &'a str,
}

/// A plan as it is written. Nothing is copied on the way, since a plan can be long.
pub(crate) struct JsonPlan<'a>(&'a Plan);

impl Plan {
    /// The version of its JSON, and of a result that holds it.
    pub(crate) fn format_version(&self) -> u64 {
        if self.schedule.is_some() { TIMED_VERSION } else { FORMAT_VERSION }
    }

    /// The `plan` object of `zpop solve --format json`, which [`Plan::parse`] reads back.
    ///
    /// Of a plan file this keeps only the order of the steps. [`deorder`](Self::deorder) turns its
    /// times into constraints.
    pub fn to_json(&self) -> String {
        serde_json::to_string(&JsonPlan::from(self)).expect("a plan has no map to refuse")
    }
}

impl<'a> From<&'a Plan> for JsonPlan<'a> {
    fn from(plan: &'a Plan) -> Self {
        Self(plan)
    }
}

impl Serialize for JsonPlan<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let Self(plan) = self;
        let schedule = plan.schedule.as_ref();
        let id = |step: usize| plan.steps[step].id;
        let steps = plan.steps.iter().cloned().enumerate().map(|(index, step)| Extended {
            plain: JsonStep { id: step.id, action: step.action, args: step.args },
            timed: schedule.map(|it| it.timings[index]).map(|timing| JsonTiming {
                start: Some(JsonTime(timing.start)),
                duration: JsonTime(timing.duration),
                slack: Some(JsonTime(timing.slack)),
            }),
        });
        let links = plan.links.iter().enumerate().map(|(index, link)| Extended {
            plain: JsonLink {
                from: link.from.map(id),
                to: link.to.map(id),
                condition: link.condition.to_string(),
            },
            timed: (schedule.filter(|it| !it.has_vague_links))
                .map(|it| JsonLinkPoints::new(link, it.link_points[index])),
        });
        let dependencies = plan.dependencies.iter();
        let dependencies = dependencies.map(|it| JsonDependency {
            from: id(it.from),
            to: it.to.map(id),
            fluent: &it.fluent,
        });

        let mut fields = out.serialize_map(None)?;
        fields.serialize_entry("format_version", &plan.format_version())?;
        fields.serialize_entry("steps", &Array(steps))?;
        let orderings = plan.orderings.iter().map(|&(a, b)| (id(a), id(b)));
        fields.serialize_entry("orderings", &Array(orderings))?;
        if let Some(schedule) = schedule {
            let constraint = |it: &Constraint| JsonConstraint {
                from: it.from.map(|from| id(from.step)),
                from_point: it.from.map(|from| from.point),
                to: id(it.to.step),
                to_point: it.to.point,
                min: JsonTime(it.min),
                max: it.max.map(JsonTime),
            };
            fields.serialize_entry(
                "constraints",
                &Array(schedule.constraints.iter().map(constraint)),
            )?;
            fields.serialize_entry(
                "safeguards",
                &Array(schedule.safeguards.iter().map(constraint)),
            )?;
            fields.serialize_entry("epsilon", &JsonTime(plan.epsilon()))?;
            fields.serialize_entry("makespan", &JsonTime(schedule.end()))?;
        }
        fields.serialize_entry("links", &Array(links))?;
        if !plan.dependencies.is_empty() {
            fields.serialize_entry("dependencies", &Array(dependencies))?;
        }
        fields.serialize_entry("cost", &plain_number(plan.cost))?;
        fields.serialize_entry("flex", &plan.flex())?;
        fields.end()
    }
}

impl JsonLinkPoints {
    fn new(link: &Link, LinkPoints { from, to }: LinkPoints) -> Self {
        let (from_point, from_time) = match from {
            Produced::Initially => (None, None),
            Produced::Timed(time) => (None, Some(JsonTime(time))),
            Produced::At(point) => (Some(point), None),
        };
        Self { from_point, from_time, to_point: link.to.map(|_| to) }
    }
}

/// An array whose items are made one at a time.
struct Array<Items>(Items);

impl<Items: Iterator<Item: Serialize> + Clone> Serialize for Array<Items> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.collect_seq(self.0.clone())
    }
}
