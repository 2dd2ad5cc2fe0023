//! Reads the notation for flaw strategies: `{classes}[range of costs]order`, joined by `/`.

use super::preference::{
    Classes, LOCAL, NONSEPARABLE, OPEN, Preference, SEPARABLE, STATIC, THREATS, TieBreak,
    UNBOUNDED, UNSAFE,
};
use crate::lifted::plan::AdditiveMeasure;
use std::ops::RangeInclusive;

const CLASSES: [(&str, Classes); 6] = [
    ("n", NONSEPARABLE),
    ("s", SEPARABLE),
    ("o", OPEN),
    ("t", STATIC),
    ("l", LOCAL),
    ("u", UNSAFE),
];

/// `LC`, least cost, is the name that Pollack, Joslin and Paolucci give to VHPOP's `LR`.
const ORDERS: [(&str, TieBreak); 16] = [
    ("LIFO", TieBreak::Lifo),
    ("FIFO", TieBreak::Fifo),
    ("R", TieBreak::Random),
    ("LR", TieBreak::LeastRefinements),
    ("LC", TieBreak::LeastRefinements),
    ("MR", TieBreak::MostRefinements),
    ("NEW", TieBreak::New),
    ("REUSE", TieBreak::Reuse),
    ("MC_add", TieBreak::Most(AdditiveMeasure::ADD)),
    ("LC_add", TieBreak::Least(AdditiveMeasure::ADD)),
    ("MW_add", TieBreak::Most(AdditiveMeasure::ADD_WORK)),
    ("LW_add", TieBreak::Least(AdditiveMeasure::ADD_WORK)),
    ("MC_addr", TieBreak::Most(AdditiveMeasure::ADDR)),
    ("LC_addr", TieBreak::Least(AdditiveMeasure::ADDR)),
    ("MW_addr", TieBreak::Most(AdditiveMeasure::ADDR_WORK)),
    ("LW_addr", TieBreak::Least(AdditiveMeasure::ADDR_WORK)),
];

/// How a range says that it has no end. A longer word comes before any that it starts with.
const INFINITY: [&str; 4] = ["infinity", "infty", "inf", "∞"];

pub(super) fn parse(text: &str) -> Result<Vec<Preference>, String> {
    let preferences: Vec<_> = text.split('/').map(preference).collect::<Result<_, _>>()?;
    // While any condition is open, one of them is local.
    for (classes, name) in [
        (NONSEPARABLE, "nonseparable threats, {n}"),
        (SEPARABLE, "separable threats, {s}"),
        (OPEN | LOCAL, "open conditions, {o}"),
    ] {
        if let Some(cost) = first_cost_left_out(&preferences, classes) {
            return Err(format!("no preference takes {name}, at a cost of {cost}"));
        }
    }
    Ok(preferences)
}

/// A strategy must have a preference for every flaw, or the planner would not be complete.
fn first_cost_left_out(preferences: &[Preference], classes: Classes) -> Option<usize> {
    let ranges = || preferences.iter().filter(|it| it.classes & classes != 0).map(|it| &it.costs);
    let mut cost = 0;
    while let Some(range) = ranges().find(|range| range.contains(&cost)) {
        cost = range.end().checked_add(1)?;
    }
    Some(cost)
}

fn preference(text: &str) -> Result<Preference, String> {
    let text: String = text.split_whitespace().collect();
    let (classes, rest) = (text.strip_prefix('{').and_then(|rest| rest.split_once('}')))
        .ok_or_else(|| {
            format!("`{text}` is not a preference such as {{n,s}}LIFO or {{o}}0-1NEW")
        })?;
    let classes = classes.split(',').map(|name| look_up(&CLASSES, name, "a class of flaws"));
    let classes = classes.collect::<Result<Vec<_>, _>>()?.into_iter().fold(0, |all, one| all | one);
    let (costs, order) = range(rest).map_err(|cause| format!("in `{text}`, {cause}"))?;
    let (tie_break, order) = (look_up(&ORDERS, order, "an order")?, order.to_owned());
    let preference = Preference { classes, costs, tie_break, text };
    if preference.is_additive() && classes & THREATS != 0 {
        return Err(format!(
            "`{order}` orders conditions, so it cannot take the threats `n` or `s`"
        ));
    }
    Ok(preference)
}

/// The range of costs that a text starts with, and the rest of it.
///
/// A single number is an upper bound, as in VHPOP. Pollack, Joslin and Paolucci mean exactly that
/// cost, but always list the lower costs first, so their strategies choose the same either way.
fn range(text: &str) -> Result<(RangeInclusive<usize>, &str), String> {
    let (Some(first), rest) = number(text)? else {
        return Ok((0..=UNBOUNDED, text));
    };
    // A range that is copied from print has an en dash.
    let Some(rest) = rest.strip_prefix(['-', '–']) else { return Ok((0..=first, rest)) };
    let after = |word: &&str| {
        let (start, rest) = rest.split_at_checked(word.len())?;
        start.eq_ignore_ascii_case(word).then_some((Some(UNBOUNDED), rest))
    };
    match INFINITY.iter().find_map(after).map_or_else(|| number(rest), Ok)? {
        (Some(last), rest) if first <= last => Ok((first..=last, rest)),
        (Some(last), _) => Err(format!("no cost lies from {first} to {last}")),
        (None, _) => Err("the range has no end; write a number or `inf`".into()),
    }
}

/// The number that a text starts with, if any, and the rest of it.
fn number(text: &str) -> Result<(Option<usize>, &str), String> {
    let (digits, rest) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let number = (!digits.is_empty()).then(|| digits.parse()).transpose();
    Ok((number.map_err(|_| format!("the bound {digits} is too large"))?, rest))
}

fn look_up<T: Copy>(table: &[(&str, T)], word: &str, role: &str) -> Result<T, String> {
    let entry = table.iter().find(|(name, _)| name.eq_ignore_ascii_case(word));
    entry.map(|&(_, value)| value).ok_or_else(|| {
        let names: Vec<_> = table.iter().map(|&(name, _)| name).collect();
        format!("`{word}` is not {role}; use one of {}", names.join(", "))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_preference_has_classes_a_bound_and_an_order() {
        let read = parse("{ n, S } lifo / {o}12New/{l}LC").unwrap();
        let read: Vec<_> = read.iter().map(|p| (p.classes, p.costs.clone(), p.tie_break)).collect();
        let expected = [
            (NONSEPARABLE | SEPARABLE, 0..=UNBOUNDED, TieBreak::Lifo),
            (OPEN, 0..=12, TieBreak::New),
            (LOCAL, 0..=UNBOUNDED, TieBreak::LeastRefinements),
        ];
        assert_eq!(read, expected);
    }

    #[test]
    fn a_range_is_read_as_it_is_printed_or_typed() {
        for (text, costs) in [
            ("{o}0-1LIFO", 0..=1),
            ("{o}1-1New", 1..=1),
            ("{o} 3 – 12 R", 3..=12),
            ("{o}2-infLIFO", 2..=UNBOUNDED),
            ("{o}2-InfinityFIFO", 2..=UNBOUNDED),
            ("{o}2-∞LC", 2..=UNBOUNDED),
        ] {
            assert_eq!(preference(text).unwrap().costs, costs, "{text}");
        }
    }

    #[test]
    fn ranges_may_cover_a_class_between_them() {
        assert!(parse("{n,s}0LIFO/{n,s}1LIFO/{o}LIFO/{n,s}2-infLIFO").is_ok());
        assert!(parse("{n,s,o}5-infR/{n,s,o}2-4R/{n,s,o}0-1R").is_ok());
    }

    #[test]
    fn mistakes_are_named() {
        for (text, cause) in [
            ("{n,s,o}LIFO/", "`` is not a preference"),
            ("{n,s,oLIFO", "is not a preference"),
            ("{n,x}LIFO", "`x` is not a class"),
            ("{n,s,o}MW_add", "`MW_add` orders conditions"),
            ("{n,s}LR/{o}MC_makespan", "`MC_makespan` is not an order"),
            ("{n,s}LIFO/{o}1LIFO", "open conditions"),
            ("{n,s}LIFO/{o}0LIFO/{o}2-infLIFO", "{o}, at a cost of 1"),
            ("{n,s,o}3-2LIFO", "no cost lies from 3 to 2"),
            ("{n,s,o}2-LIFO", "the range has no end"),
            ("{n,s,o}-2LIFO", "`-2LIFO` is not an order"),
            ("{n,o}LIFO", "separable threats, {s}"),
            ("{o}99999999999999999999LIFO", "too large"),
        ] {
            let error = parse(text).unwrap_err();
            assert!(error.contains(cause), "{text}: {error}");
        }
    }
}
