//! The lifted engine on Trains3 and Fixit: plans a second, flaw selection alone, and the cost of
//! keeping plans as changes in an arena against keeping them whole in `im`'s collections.

use bumpalo::Bump;
use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use std::hint::black_box;
use std::time::Duration;
use zpop::workbench::{Write, refinements, with_flaw_selection};
use zpop::{FlawStrategy, Options, Preset, Search, Task};

fn tasks() -> [Task; 2] {
    let trains3 = [
        include_str!("../domains/trains/domain.pddl"),
        include_str!("../domains/trains/trains3.pddl"),
    ];
    let fixit = [
        include_str!("../domains/flat-tire/domain.pddl"),
        include_str!("../domains/flat-tire/fixit.pddl"),
    ];
    [trains3, fixit].map(|texts| Task::parse(&texts).unwrap())
}

/// An element is a plan generated. Only the search is timed.
fn plans_a_second(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("plans");
    for task in tasks() {
        for (domains, name) in [(false, "domains-off"), (true, "domains-on")] {
            let mut options = Options::default();
            (options.preset, options.search, options.domains) =
                (Preset::Paper, Search::BestFirst, Some(domains));
            let search = || zpop::solve(&task, &options).unwrap().stats;
            group.throughput(Throughput::Elements(search().generated));
            group.bench_function(format!("{}/{name}", task.problem_name()), |bencher| {
                bencher.iter_custom(|runs| {
                    Duration::from_secs_f64((0..runs).map(|_| search().search_seconds).sum())
                });
            });
        }
    }
}

/// An element is one choice of a flaw. For QLCFR, whose costs are taken as flaws appear, it includes
/// costing the flaws that came with the plan.
fn flaw_selection(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("flaw-selection");
    for task in tasks() {
        for name in FlawStrategy::names() {
            with_flaw_selection(&task, 2500, &name.parse().unwrap(), |plans, choose_in_each| {
                group.throughput(Throughput::Elements(plans as u64));
                group.bench_function(format!("{}/{name}", task.problem_name()), |bencher| {
                    bencher.iter(&mut *choose_in_each);
                });
            });
        }
    }
}

/// An element is one refinement: going to the parent, writing the child, and keeping it.
fn representation(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("representation");
    for task in tasks() {
        let (plans, name) = (refinements(&task, 40_000), task.problem_name());
        assert_eq!(keep_changes_in_arena(&plans), keep_plans_in_im(&plans));
        group.throughput(Throughput::Elements(plans.len() as u64));
        group.bench_function(format!("{name}/arena"), |b| {
            b.iter(|| keep_changes_in_arena(black_box(&plans)))
        });
        group.bench_function(format!("{name}/im"), |b| {
            b.iter(|| keep_plans_in_im(black_box(&plans)))
        });
    }
}

const COLUMNS: usize = 16;

/// Returns the sum of the cells that were written, as a check.
fn keep_changes_in_arena(plans: &[(usize, Vec<Write>)]) -> u64 {
    let arena = Bump::new();
    let mut kept: Vec<(usize, &[Write])> = Vec::new();
    let mut columns: [Vec<u64>; COLUMNS] = Default::default();
    let (mut at, mut sum) = (0, 0_u64);
    for (place, (parent, writes)) in plans.iter().enumerate() {
        // Flips commute, so the way up and the way down can be walked together.
        let mut target = *parent;
        while at != target {
            let later = if at > target { &mut at } else { &mut target };
            kept[*later].1.iter().for_each(|&(column, index, bits)| columns[column][index] ^= bits);
            *later = kept[*later].0;
        }
        for &(column, index, bits) in writes {
            let cells = &mut columns[column];
            cells.resize(cells.len().max(index + 1), 0);
            cells[index] ^= bits;
            sum = sum.wrapping_add(cells[index]);
        }
        kept.push((*parent, arena.alloc_slice_copy(writes)));
        at = place;
    }
    sum
}

fn keep_plans_in_im(plans: &[(usize, Vec<Write>)]) -> u64 {
    let mut kept: Vec<[im::Vector<u64>; COLUMNS]> = Vec::new();
    let mut sum = 0_u64;
    for (parent, writes) in plans {
        let mut columns = kept.get(*parent).cloned().unwrap_or_default();
        for &(column, index, bits) in writes {
            let cells = &mut columns[column];
            cells.extend(std::iter::repeat_n(0, (index + 1).saturating_sub(cells.len())));
            cells[index] ^= bits;
            sum = sum.wrapping_add(cells[index]);
        }
        kept.push(columns);
    }
    sum
}

criterion_group! {
    name = benches;
    config = Criterion::default().warm_up_time(Duration::from_millis(300)).measurement_time(Duration::from_secs(1)).sample_size(10);
    targets = plans_a_second, flaw_selection, representation
}
criterion_main!(benches);
