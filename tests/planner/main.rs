//! The planner, through the public API.

mod additive;
mod auto;
mod coverage;
mod diagnosis;
mod large_tasks;
mod layout;
mod numbers_and_time;
mod own_strategies;
mod own_zlifo;
mod parameter_domains;
mod partial_plan;
#[cfg(feature = "cli")]
mod profile;
mod pruning;
mod reference_counts;
mod soundness;
mod strategies;
mod trace_file;

use std::path::{Path, PathBuf};
use zpop::{Options, Preset, Reader, Source, Task};

fn root() -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR"))
}

fn read(domain: &Path, problem: &Path) -> Task {
    let sources = [domain, problem].map(|path| Source::read(path).unwrap());
    Reader::new().read(&sources).unwrap().0
}

fn text_of(world: &str, file: &str) -> String {
    std::fs::read_to_string(root().join(format!("domains/{world}/{file}.pddl"))).unwrap()
}

fn example(world: &str, problem: &str) -> Task {
    Task::parse(&[&text_of(world, "domain"), &text_of(world, problem)]).unwrap()
}

fn preset(preset: Preset) -> Options {
    let mut options = Options::default();
    options.preset = preset;
    options.max_plans = Some(2_000_000);
    options
}
