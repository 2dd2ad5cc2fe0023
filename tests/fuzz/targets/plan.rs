#![no_main]

use std::sync::LazyLock;
use zpop::{Plan, Source, Task};

static TASK: LazyLock<Task> =
    LazyLock::new(|| Task::parse(&[include_str!("../seeds/pddl/post.pddl")]).unwrap());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    match Plan::parse(&Source::from_bytes("fuzz", bytes)) {
        Ok(plan) => {
            let again = Plan::parse(&Source::new("again", plan.to_json())).unwrap();
            let verdict = |plan: &Plan| plan.validate(&TASK).map_err(|why| why.to_string()).is_ok();
            assert_eq!(verdict(&plan), verdict(&again));
        }
        Err(error) => zpop_fuzz::check(&error),
    }
});
