//! Plans: reading, validating and drawing them, and the command line around them.

#[cfg(all(unix, feature = "cli"))]
mod better_plans;
#[cfg(feature = "cli")]
mod command;
#[cfg(feature = "cli")]
mod contract;
mod deorder;
#[cfg(feature = "cli")]
mod deorder_command;
mod every_numeric_order;
mod every_order;
mod every_schedule;
#[cfg(feature = "cli")]
mod idle_options;
#[cfg(all(unix, feature = "cli"))]
mod long;
mod numeric_model;
#[cfg(all(unix, feature = "cli"))]
mod process;
mod random;
mod reading;
mod rendering;
#[cfg(feature = "cli")]
mod schedules;
#[cfg(feature = "cli")]
mod stored;
#[cfg(all(unix, feature = "cli"))]
mod system;
mod timed_plans;
mod validator;
mod validator_rules;

use zpop::{Invalid, Plan, Source, Task, Valid};

fn plan(text: &str) -> Plan {
    Plan::parse(&Source::new("plan", text)).unwrap()
}

fn validate(task: &str, text: &str) -> Result<Valid, Invalid> {
    plan(text).validate(&Task::parse(&[task]).unwrap())
}
