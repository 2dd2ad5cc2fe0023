//! The searches on trees that have nothing to do with planning.

mod long;
mod puzzle;
mod random_tree;

use std::time::Instant;

use rustc_hash::FxHashSet;

use self::puzzle::{Puzzle, SOLVED, Tiles};
use self::random_tree::{RandomTree, Shape};
use super::{Halt, NodeFailure, Progress, Search, Searcher, Settings, Space};
use crate::limits::{Budget, Cancel, Stop};

const FINITE: Shape =
    Shape { depth: 7, branching: (0, 4), rise: (-1, 2), ties: 0, solutions: None, has_dead: true };

/// Close ranks, ties, ranks that nearly all differ, and ranks that reach the greatest value.
const SHAPES: [Shape; 4] = [
    FINITE,
    Shape { ties: 3, ..FINITE },
    Shape { rise: (-3000, 9000), ..FINITE },
    Shape { rise: (0, i32::MAX), ties: u32::MAX - 1, ..FINITE },
];

const ENDLESS: Shape =
    Shape { depth: usize::MAX, branching: (2, 2), rise: (1, 2), has_dead: false, ..FINITE };

fn settings(search: Search) -> Settings {
    Settings { search, ..Settings::default() }
}

/// Every search, and `bounded` with room for none, few and some of the nodes.
fn every_search() -> Vec<Settings> {
    let cramped =
        [0, 5, 60].map(|nodes| Settings { max_stored: Some(nodes), ..Settings::default() });
    let oldest_first = Search::ALL.iter().copied().map(settings).chain(cramped);
    oldest_first.flat_map(|one| [Settings { newest_first: true, ..one.clone() }, one]).collect()
}

fn run<S: Space>(space: S, settings: &Settings) -> (Halt, Searcher<S>) {
    let mut searcher = Searcher::new(space, settings);
    (searcher.run(u64::MAX), searcher)
}

#[test]
fn the_eight_puzzle_is_solved_in_the_fewest_moves() {
    // The last two are the hardest boards that there are.
    let boards: [(Tiles, usize); 5] = [
        (SOLVED, 0),
        ([0, 1, 3, 4, 2, 5, 7, 8, 6], 4),
        ([8, 1, 3, 4, 0, 2, 7, 6, 5], 14),
        ([8, 6, 7, 2, 5, 4, 3, 0, 1], 31),
        ([6, 4, 7, 8, 5, 0, 3, 2, 1], 31),
    ];
    for settings in every_search() {
        for (board, moves) in boards {
            let (halt, mut searcher) = run(Puzzle::new(board), &settings);
            let puzzle = searcher.space();
            let found = (halt, puzzle.board, puzzle.moves());
            assert_eq!(found, (Halt::Solved, SOLVED, moves), "{settings:?}");
        }
    }
}

#[test]
fn best_first_expands_in_the_order_of_the_textbook() {
    // The large trees fill many pages, outgrow the records, and crowd the frontier's slots.
    let large = Shape { depth: 9, branching: (3, 4), rise: (-2000, 6000), ..FINITE };
    let trees = SHAPES.iter().flat_map(|&shape| (0..20).map(move |seed| (shape, seed)));
    for (shape, seed) in trees.chain([(large, 1), (Shape { rise: (0, 2), ..large }, 2)]) {
        let tree = RandomTree::new(shape, seed);
        for newest_first in [false, true] {
            let expected = tree.textbook_order(newest_first);
            for search in [Search::BestFirst, Search::Bounded] {
                let (_, mut searcher) =
                    run(tree.clone(), &Settings { newest_first, ..settings(search) });
                assert!(searcher.space().expanded == expected, "{search} {shape:?} {seed}");
                assert_eq!(searcher.statistics().explored, expected.len() as u64);
            }
        }
    }
}

#[test]
fn every_search_exhausts_the_same_tree() {
    let mut switches = 0;
    for (shape, seed) in SHAPES.iter().flat_map(|&shape| (0..20).map(move |seed| (shape, seed))) {
        let tree = RandomTree::new(shape, seed);
        let (_, mut once) = run(tree.clone(), &settings(Search::BestFirst));
        let nodes: FxHashSet<u64> = once.space().expanded.drain(..).collect();
        for settings in every_search() {
            let (halt, mut searcher) = run(tree.clone(), &settings);
            let (counts, expected) = (searcher.statistics(), once.statistics());
            let case = format!("{shape:?} {seed} {settings:?}");
            assert_eq!(halt, Halt::Exhausted, "{case}");
            assert!(
                searcher.space().expanded.drain(..).collect::<FxHashSet<_>>() == nodes,
                "{case}"
            );
            assert_eq!(counts.max_depth, expected.max_depth, "{case}");
            // A threshold that is lowered on the way hides which nodes have been seen.
            if shape.rise == FINITE.rise {
                assert_eq!(counts.generated - counts.regenerated, expected.generated, "{case}");
            }
            switches += usize::from(counts.switched_at.is_some());
        }
    }
    assert!(switches > 100);
}

#[test]
fn only_dead_ends_exhaust_a_tree() {
    let full = Shape { depth: 5, branching: (3, 3), ..FINITE };
    for settings in every_search() {
        for (failure, halt) in [
            (NodeFailure::DeadEnd, Halt::Exhausted),
            (NodeFailure::NoRoom, Halt::Incomplete),
            (NodeFailure::Stopped(Stop::Memory), Halt::Stopped(Stop::Memory)),
        ] {
            let mut tree = RandomTree::new(full, 1);
            tree.failure = failure;
            assert_eq!(run(tree, &settings).0, halt, "{settings:?}");
        }
    }
}

#[test]
fn every_search_finds_a_solution_if_there_is_one() {
    let mut solved = 0;
    for (shape, seed) in SHAPES.iter().flat_map(|&shape| (0..25).map(move |seed| (shape, seed))) {
        let tree = RandomTree::new(Shape { solutions: Some(100), ..shape }, seed);
        let (expected, _) = run(tree.clone(), &settings(Search::BestFirst));
        solved += usize::from(expected == Halt::Solved);
        for settings in every_search() {
            let (halt, mut searcher) = run(tree.clone(), &settings);
            assert_eq!(halt, expected, "{shape:?} {seed} {settings:?}");
            assert!(halt != Halt::Solved || searcher.space().is_at_solution());
        }
    }
    assert!((20..80).contains(&solved), "{solved} of 100 trees have a solution");
}

#[test]
fn pauses_change_nothing() {
    for settings in every_search() {
        for seed in 0..20 {
            let tree = RandomTree::new(Shape { solutions: Some(300), ..FINITE }, seed);
            let (halt, mut straight) = run(tree.clone(), &settings);
            let mut paused = Searcher::new(tree, &settings);
            let mut until = 0;
            while paused.run(until) == Halt::Paused {
                assert!((until..until + 6).contains(&paused.statistics().generated));
                until += 1;
            }
            assert_eq!((paused.run(u64::MAX), paused.statistics()), (halt, straight.statistics()));
            assert_eq!(paused.space().expanded, straight.space().expanded);
        }
    }
}

#[test]
fn a_threshold_does_not_crawl_when_ranks_all_differ() {
    let tree = RandomTree::new(Shape { rise: (1, 1_000_000), ..ENDLESS }, 1);
    let cramped = Settings { max_stored: Some(1000), ..Settings::default() };
    for settings in [settings(Search::Ida), cramped] {
        let mut searcher = Searcher::new(tree.clone(), &settings);
        assert_eq!(searcher.run(1_000_000), Halt::Paused);
        let distinct = searcher.space().expanded.iter().collect::<FxHashSet<_>>().len() as u64;
        assert!(searcher.statistics().explored < 5 * distinct, "{:?}", searcher.statistics());
    }
}

#[test]
fn depth_does_not_overflow_the_stack() {
    let chain = Shape { depth: 200_000, branching: (1, 1), rise: (0, 0), ..ENDLESS };
    for settings in every_search() {
        let (halt, searcher) = run(RandomTree::new(chain, 0), &settings);
        assert_eq!((halt, searcher.statistics().max_depth), (Halt::Exhausted, 200_000));
    }
}

#[test]
fn best_first_stops_when_it_is_full() {
    let settings = Settings { max_stored: Some(100), ..settings(Search::BestFirst) };
    let (halt, searcher) = run(RandomTree::new(ENDLESS, 0), &settings);
    assert_eq!((halt, searcher.statistics().generated), (Halt::Stopped(Stop::Memory), 101));
}

#[test]
fn each_limit_stops_each_search() {
    let cancel = Cancel::default();
    cancel.cancel();
    for stop in [Stop::Time, Stop::Memory, Stop::Interrupted] {
        for settings in every_search() {
            let budget = match stop {
                Stop::Time => Budget::new(Some(Instant::now()), None, Cancel::default()),
                Stop::Memory => Budget::new(None, Some(1), Cancel::default()),
                Stop::Interrupted => Budget::new(None, None, cancel.clone()),
            };
            let settings = Settings { budget, ..settings };
            let mut searcher = Searcher::new(RandomTree::new(ENDLESS, 0), &settings);
            assert_eq!(searcher.run(1000), Halt::Stopped(stop));
        }
    }
}

#[test]
fn progress_adds_up_the_searches_that_share_it() {
    let progress = Progress::default();
    let mut generated = 0;
    for search in [Search::BestFirst, Search::Ida] {
        let settings =
            Settings { progress: Some(progress.clone()), rank_scale: 1000.0, ..settings(search) };
        let mut searcher = Searcher::new(RandomTree::new(ENDLESS, 0), &settings);
        searcher.run(500);
        generated += searcher.statistics().generated;
        assert_eq!(progress.generated(), generated);
        assert_eq!(progress.is_linear_space(), search == Search::Ida);
        assert!(1.0 < progress.rank() && progress.rank() < 1.1);
    }
}

#[test]
fn a_search_is_read_as_it_is_written() {
    for &search in Search::ALL {
        assert_eq!(search.to_string().parse(), Ok(search));
    }
    assert!("a*".parse::<Search>().unwrap_err().contains("bounded, best-first, rbfs, ida"));
}
