//! Random plans with numbers and time, against the validator. These are unit tests because they
//! shrink [capacities](crate::limits::capacity) and reorder schedules, as no caller can.

mod generate;
mod numeric;
mod temporal;

use crate::{Invalid, Plan, Source, Task, Valid};

fn plan(text: &str) -> Plan {
    Plan::parse(&Source::new("plan", text)).unwrap()
}

fn validate(task: &Task, text: &str) -> Result<Valid, Invalid> {
    plan(text).validate(task)
}

/// `ZPOP_SEEDS=50` makes each test try 50 times as many cases.
fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..usual * std::env::var("ZPOP_SEEDS").map_or(1, |factor| factor.parse().unwrap())
}
