//! A `sweep`: one strategy for each combination of some options' values.

use super::text::mistake;
use crate::syntax::{Diagnostic, Source};
use std::collections::BTreeMap;
use std::ops::Range;
use toml::{Spanned, Value};

const MOST_COMBINATIONS: usize = 10_000;

/// The values to try, by the option's name.
pub(super) type Sweep = BTreeMap<String, Spanned<Value>>;

/// One value of one option.
#[derive(Clone)]
pub(super) struct SweepSetting {
    /// Such as `flaws=zlifo`, for the strategy's name.
    pub label: String,
    /// Such as `--flaws zlifo`.
    pub words: Vec<String>,
    pub place: Range<usize>,
}

/// In the order in which they are written, with the last option changing fastest. `is_switch` says
/// whether an option takes no value.
pub(super) fn combinations(
    source: &Source,
    sweep: &Spanned<Sweep>,
    is_switch: impl Fn(&str) -> bool,
) -> Result<Vec<Vec<SweepSetting>>, Diagnostic> {
    let mut options = Vec::from_iter(sweep.get_ref());
    options.sort_by_key(|(_, values)| values.span().start);
    if options.is_empty() {
        let cause = "expected options with their values, as in { flaws = [\"zlifo\", \"lcfr\"] }";
        return Err(mistake(source, sweep.span(), cause));
    }
    let mut combinations = vec![Vec::new()];
    for (name, values) in options {
        let wrong = |cause: &str| mistake(source, values.span(), cause);
        let list = match values.get_ref() {
            Value::Array(list) if list.is_empty() => return Err(wrong("expected some values")),
            Value::Array(list) => &list[..],
            one => std::slice::from_ref(one),
        };
        if combinations.len() * list.len() > MOST_COMBINATIONS {
            return Err(wrong(&format!("a sweep may have {MOST_COMBINATIONS} combinations")));
        }
        let name = name.trim_start_matches('-').replace('_', "-");
        let flag = format!("--{name}");
        let setting = |value: &Value| {
            let text = match value {
                Value::String(text) => text.clone(),
                Value::Integer(number) => number.to_string(),
                Value::Float(number) => number.to_string(),
                Value::Boolean(is_on) => if *is_on { "on" } else { "off" }.to_owned(),
                _ => return Err(wrong("expected strings, numbers, true or false")),
            };
            let words = match value {
                Value::Boolean(is_on) if is_switch(&flag) => {
                    Vec::from_iter(is_on.then(|| flag.clone()))
                }
                _ if text.starts_with('-') => vec![format!("{flag}={text}")],
                _ => vec![flag.clone(), text.clone()],
            };
            Ok(SweepSetting { label: format!("{name}={text}"), words, place: values.span() })
        };
        let settings = list.iter().map(setting).collect::<Result<Vec<_>, _>>()?;
        let extended = |before: &Vec<SweepSetting>| {
            Vec::from_iter(settings.iter().map(|it| [before, std::slice::from_ref(it)].concat()))
        };
        combinations = combinations.iter().flat_map(extended).collect();
    }
    Ok(combinations)
}
