//! The `zpop` command.

fn main() {}
