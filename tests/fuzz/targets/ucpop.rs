#![no_main]

// The first form makes the reader take whatever follows for UCPOP's language.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| zpop_fuzz::read_task(&[b"(:operator)", bytes].concat()));
