//! What the targets share.

use std::sync::LazyLock;
use std::time::Duration;
use zpop::{Diagnostic, Options, Preset, Reader, Source, Task, Technique};

/// A small task that uses most of the language.
pub static TASK: LazyLock<Task> =
    LazyLock::new(|| Task::parse(&[include_str!("../seeds/pddl/post.pddl")]).unwrap());

/// One with numbers, and one with time.
pub static NUMERIC_TASKS: LazyLock<[Task; 2]> = LazyLock::new(|| {
    [include_str!("../seeds/pddl/numbers.pddl"), include_str!("../seeds/pddl/time.pddl")]
        .map(|text| Task::parse(&[text]).unwrap())
});

/// A diagnostic must name its cause, and be safe to print on a terminal.
pub fn check(diagnostic: &Diagnostic) {
    assert!(!diagnostic.message().is_empty());
    assert!(!diagnostic.to_string().contains(|c: char| c.is_control() && !c.is_whitespace()));
}

/// A short search must not panic, nor find a plan that the validator rejects.
pub fn search(task: &Task, configure: impl FnOnce(&mut Options)) {
    let mut options = Options::default();
    options.preset = Preset::Paper;
    options.max_plans = Some(60);
    options.time_limit = Some(Duration::from_millis(200));
    options.memory_limit = Some(1 << 30);
    configure(&mut options);
    if let Err(error @ zpop::Error::InvalidPlan(_)) = zpop::solve(task, &options) {
        panic!("{error}");
    }
}

pub fn read_task(bytes: &[u8]) {
    match Reader::new().read(&[Source::from_bytes("fuzz", bytes)]) {
        Ok((task, warnings)) => {
            warnings.iter().for_each(check);
            search(&task, |_| {});
            search(&task, |options| {
                (options.preset, options.without) = (Preset::Auto, vec![Technique::Lifted]);
            });
        }
        Err(error) => check(&error),
    }
}
