//! The lifted planner, through the public API.

mod reference_counts;

use std::path::{Path, PathBuf};
use zpop::{Options, Preset, Reader, Source, Task};

fn root() -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR"))
}

fn read(domain: &Path, problem: &Path) -> Task {
    let sources = [domain, problem].map(|path| Source::read(path).unwrap());
    Reader::new().read(&sources).unwrap().0
}

fn preset(preset: Preset) -> Options {
    let mut options = Options::default();
    options.preset = preset;
    options.max_plans = Some(2_000_000);
    options
}
