#![no_main]

use zpop::{Plan, Source};
use zpop_fuzz::{NUMERIC_TASKS, TASK, check};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    match Plan::parse(&Source::from_bytes("fuzz", bytes)) {
        Ok(plan) => {
            let again = Plan::parse(&Source::new("again", plan.to_json())).unwrap();
            // The JSON of a plan file lacks its times, so it is the next reading that must agree.
            let third = Plan::parse(&Source::new("third", again.to_json())).unwrap();
            for task in NUMERIC_TASKS.iter().chain([&*TASK]) {
                let is_valid =
                    |plan: &Plan| plan.validate(task).map_err(|why| why.to_string()).is_ok();
                let is_first_valid = is_valid(&plan);
                assert_eq!(is_valid(&again), is_valid(&third));
                assert!(task.has_time() || !is_first_valid || is_valid(&again));
            }
        }
        Err(error) => check(&error),
    }
});
