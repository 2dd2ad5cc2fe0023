#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| zpop_fuzz::read_task(bytes));
