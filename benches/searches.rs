//! The four searches on Trains1 and Fixit under UCPOP's strategies, from the task to the plan.

use criterion::{Criterion, SamplingMode, criterion_group, criterion_main};
use zpop::{Options, Preset, Search, Task};

fn searches(criterion: &mut Criterion) {
    let trains1 = [
        include_str!("../domains/trains/domain.pddl"),
        include_str!("../domains/trains/trains1.pddl"),
    ];
    let fixit = [
        include_str!("../domains/flat-tire/domain.pddl"),
        include_str!("../domains/flat-tire/fixit.pddl"),
    ];
    let mut group = criterion.benchmark_group("searches");
    group.sample_size(20).sampling_mode(SamplingMode::Flat);
    for task in [trains1, fixit].map(|texts| Task::parse(&texts).unwrap()) {
        let roomy = Search::ALL.iter().map(|&search| (search.to_string(), search, None));
        let cramped = ("bounded-switching".to_owned(), Search::Bounded, Some(20_000));
        for (name, search, max_stored) in roomy.chain([cramped]) {
            let mut options = Options::default();
            (options.preset, options.search, options.max_stored) =
                (Preset::Ucpop, search, max_stored);
            group.bench_function(format!("{}/{name}", task.problem_name()), |bencher| {
                bencher.iter(|| zpop::solve(&task, &options).unwrap().plan.unwrap());
            });
        }
    }
}

criterion_group!(benches, searches);
criterion_main!(benches);
