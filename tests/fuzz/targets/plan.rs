#![no_main]

use zpop::{Plan, Source};
use zpop_fuzz::{TASK, check};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    match Plan::parse(&Source::from_bytes("fuzz", bytes)) {
        Ok(plan) => {
            let again = Plan::parse(&Source::new("again", plan.to_json())).unwrap();
            let is_valid =
                |plan: &Plan| plan.validate(&TASK).map_err(|why| why.to_string()).is_ok();
            assert_eq!(is_valid(&plan), is_valid(&again));
        }
        Err(error) => check(&error),
    }
});
