#![no_main]

use std::fmt::{Debug, Display};
use std::str::FromStr;
use zpop_fuzz::{TASK, search};

/// What parses must display as text that parses to the same.
fn parse<T: FromStr<Err: Debug + Display> + Display>(text: &str) -> Option<T> {
    let parsed =
        text.parse::<T>().inspect_err(|error| assert!(!error.to_string().is_empty())).ok()?;
    assert_eq!(parsed.to_string().parse::<T>().unwrap().to_string(), parsed.to_string());
    Some(parsed)
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let (rank, flaws) = (parse(text), parse(text));
    if rank.is_some() || flaws.is_some() {
        search(&TASK, |options| (options.rank, options.flaws) = (rank, flaws));
    }
});
