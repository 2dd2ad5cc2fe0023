//! Plans as JSON: the parts that are both written and read.

mod read;
mod write;

pub(super) use read::read;
pub(crate) use write::JsonPlan;

use super::times::{Needed, Point};
use crate::task::Time;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::value::RawValue;

/// Goes up only when a field changes its meaning or goes away.
pub(crate) const FORMAT_VERSION: u64 = 1;

/// That of a plan with time, since a reader of version 1 would pass over its constraints.
const TIMED_VERSION: u64 = 2;

#[derive(Serialize, Deserialize)]
#[serde(expecting = "a step with `id`, `action` and `args`")]
struct JsonStep {
    id: usize,
    action: String,
    #[serde(default)]
    args: Vec<String>,
}

/// The fields that version 2 adds to a step. In version 1 they could hold anything.
#[derive(Serialize, Deserialize)]
struct JsonTiming {
    #[serde(default, deserialize_with = "any_start")]
    start: Option<JsonTime>,
    duration: JsonTime,
    #[serde(skip_deserializing)]
    slack: Option<JsonTime>,
}

#[derive(Serialize, Deserialize)]
#[serde(expecting = "a constraint with `from`, `to`, their points, `min` and `max`")]
struct JsonConstraint {
    #[serde(deserialize_with = "Option::deserialize")]
    from: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    from_point: Option<Point>,
    to: usize,
    to_point: Point,
    min: JsonTime,
    max: Option<JsonTime>,
}

/// The fields that version 2 adds to a link.
#[derive(Serialize, Deserialize)]
struct JsonLinkPoints {
    #[serde(skip_serializing_if = "Option::is_none")]
    from_point: Option<Point>,
    #[serde(skip_serializing_if = "Option::is_none")]
    from_time: Option<JsonTime>,
    #[serde(skip_serializing_if = "Option::is_none")]
    to_point: Option<Needed>,
}

#[derive(Clone, Copy)]
pub(crate) struct JsonTime(pub Time);

impl Serialize for JsonTime {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        serialize_cost(&Some(self.0.to_f64()), out)
    }
}

impl<'de> Deserialize<'de> for JsonTime {
    fn deserialize<D: Deserializer<'de>>(text: D) -> Result<Self, D::Error> {
        let too_large = || serde::de::Error::custom(format!("a time beyond {}", Time::LARGEST));
        Time::nearest(f64::deserialize(text)?).map(Self).ok_or_else(too_large)
    }
}

#[derive(Serialize, Deserialize)]
#[serde(expecting = "a link with `from`, `to` and `condition`")]
struct JsonLink {
    // Null has a meaning, so a missing field must not pass for it.
    #[serde(deserialize_with = "Option::deserialize")]
    from: Option<usize>,
    #[serde(deserialize_with = "Option::deserialize")]
    to: Option<usize>,
    condition: String,
}

/// Writes a number as people do: `3` and not `3.0`, so that a script can read it as an integer, and
/// `0.0000001` and not `1e-7`.
pub(crate) fn serialize_cost<S: Serializer>(cost: &Option<f64>, out: S) -> Result<S::Ok, S::Error> {
    plain_number(*cost).serialize(out)
}

fn plain_number(number: Option<f64>) -> Option<Box<RawValue>> {
    number.and_then(|number| RawValue::from_string(number.to_string()).ok())
}

/// Constraints can add up to a start that is too late to be read exactly. It is worked out again.
fn any_start<'de, D: Deserializer<'de>>(text: D) -> Result<Option<JsonTime>, D::Error> {
    Ok(Option::deserialize(text)?.and_then(Time::nearest).map(JsonTime))
}
