//! Plans: reading, validating and drawing them, and the command line around them.

mod every_order;
mod reading;
mod validator;

use zpop::{Invalid, Plan, Source, Task, Valid};

fn plan(text: &str) -> Plan {
    Plan::parse(&Source::new("plan", text)).unwrap()
}

fn validate(task: &str, text: &str) -> Result<Valid, Invalid> {
    plan(text).validate(&Task::parse(&[task]).unwrap())
}
