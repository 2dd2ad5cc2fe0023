//! Running the binary.

use serde_json::Value;
use std::io::Write;
use std::process::{Child, Command, Output, Stdio};

pub const SUSSMAN: &str = "domains/blocks/domain.pddl domains/blocks/sussman-anomaly.pddl";

/// A search that does not end in any time that a test would wait.
pub const ENDLESS: &str = "solve --example trains3 --preset ucpop --search rbfs";

/// The binary with arguments split at spaces, and a pipe on each stream.
pub fn zpop(args: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_zpop"));
    command.args(args.split_whitespace());
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

#[derive(Debug)]
pub struct Run {
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl Run {
    pub fn of(command: &mut Command, input: &str) -> Self {
        let mut child = command.spawn().unwrap();
        // A command that refuses its arguments reads nothing.
        _ = child.stdin.take().unwrap().write_all(input.as_bytes());
        Self::wait(child)
    }

    pub fn wait(child: Child) -> Self {
        let Output { status, stdout, stderr } = child.wait_with_output().unwrap();
        let [out, err] = [stdout, stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Self { code: status.code().expect("no signal killed it"), out, err }
    }

    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, code, "{self:?}");
        self
    }

    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap()
    }
}

pub fn run(args: &str) -> Run {
    pipe("", args)
}

pub fn pipe(input: &str, args: &str) -> Run {
    Run::of(&mut zpop(args), input)
}
