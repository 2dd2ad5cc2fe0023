//! What the targets share.

use zpop::{Diagnostic, Reader, Source};

/// A diagnostic must name its cause, and be safe to print on a terminal.
pub fn check(diagnostic: &Diagnostic) {
    assert!(!diagnostic.message().is_empty());
    assert!(!diagnostic.to_string().contains(|c: char| c.is_control() && !c.is_whitespace()));
}

pub fn read_task(bytes: &[u8]) {
    match Reader::new().read(&[Source::from_bytes("fuzz", bytes)]) {
        Ok((_, warnings)) => warnings.iter().for_each(check),
        Err(error) => check(&error),
    }
}
