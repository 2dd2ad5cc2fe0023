//! Threads, checkpoints and shards, against one unbroken search of the same random tree.

use std::path::Path;
use std::sync::Mutex;
use std::time::Duration;

use fastrand::Rng;
use rustc_hash::FxHashSet;

use super::random_tree::{RandomNode, RandomTree, Shape};
use super::{FINITE, SHAPES, every_search, run, settings};
use crate::limits::{Budget, Stop, with_capacity};
use crate::search::long::{
    Checkpoint, CheckpointSettings, LongSearch, PortableSpace, Shard, Subject, Workforce,
};
use crate::search::{
    Children, Expansion, Halt, NodeFailure, Rank, Search, Settings, Space, Statistics,
};

/// Large enough for threads to pass work around, and for a top to leave leaves to deal.
const LARGE: Shape = Shape { depth: 9, branching: (2, 4), ..FINITE };

/// What all cursors of a test's searches have seen.
#[derive(Default)]
struct Seen {
    expanded: Vec<u64>,
    /// A limit strikes in the middle of the step after this many.
    steps_left: Option<u32>,
}

/// A random tree whose moves are seeds.
struct SeedTree<'a> {
    tree: RandomTree,
    seen: &'a Mutex<Seen>,
}

impl SeedTree<'_> {
    fn step(&self) -> Result<(), Stop> {
        let Some(left) = &mut self.seen.lock().unwrap().steps_left else { return Ok(()) };
        *left = left.checked_sub(1).ok_or(Stop::Time)?;
        Ok(())
    }

    fn children(&mut self) -> (Expansion, Children<RandomNode>) {
        let mut children = Children { live: Vec::new(), dead: 0 };
        (self.tree.expand(&mut children).unwrap(), children)
    }
}

impl Space for SeedTree<'_> {
    type Move = u64;
    type Change = u64;
    type Summary = RandomNode;

    fn rank(&mut self) -> Rank {
        self.tree.rank()
    }

    fn expand(&mut self, children: &mut Children<u64>) -> Result<Expansion, Stop> {
        self.step()?;
        self.tree.expanded.clear();
        let (expansion, Children { live, dead }) = self.children();
        self.seen.lock().unwrap().expanded.append(&mut self.tree.expanded);
        children.live.extend(live.iter().map(|&(rank, node)| (rank, node.seed)));
        children.dead = dead;
        Ok(expansion)
    }

    fn enter(&mut self, seed: u64) -> Result<(), NodeFailure> {
        self.step()?;
        let child = self.children().1.live.into_iter().find(|(_, node)| node.seed == seed);
        self.tree.enter(child.expect("the move is one of this node's").1)
    }

    fn leave(&mut self, edges: u32) {
        self.tree.leave(edges);
    }

    fn record(&self) -> Option<(RandomNode, &[u64])> {
        self.tree.record()
    }

    fn reenter(&mut self, node: &RandomNode, record: &[u64]) {
        self.tree.reenter(node, record);
    }
}

impl PortableSpace for SeedTree<'_> {}

const ALONE: Workforce = Workforce { threads: 1, shard: None, plan_limit: u64::MAX };

/// How the search halts, its counts, and the solution that it is at.
fn search(
    tree: &RandomTree,
    settings: &Settings,
    workforce: Workforce,
    file: Option<&Path>,
    seen: &Mutex<Seen>,
) -> (Halt, Statistics, Option<u64>) {
    let mut checkpoint = file.map(|path| {
        let saving = CheckpointSettings {
            path: path.to_owned(),
            every: Duration::from_millis(20),
            warn: |what| panic!("{what}"),
        };
        let (zpop, problem, task, strategy) = Default::default();
        Checkpoint::open(&saving, Subject { zpop, problem, task, strategy }, &Budget::default())
            .unwrap()
    });
    let new_space = || Some(SeedTree { tree: tree.clone(), seen });
    let search = LongSearch::new(settings, workforce, &new_space, checkpoint.as_mut());
    let mut ended = with_capacity("nodes alone", 8, || search.run(new_space().unwrap())).unwrap();
    let solution = (ended.halt == Halt::Solved).then(|| {
        assert!(ended.space().tree.is_at_solution());
        ended.space().tree.node().seed
    });
    (ended.halt, ended.statistics, solution)
}

fn all_nodes(tree: &RandomTree) -> (FxHashSet<u64>, Statistics) {
    let (_, mut once) = run(tree.clone(), &settings(Search::BestFirst));
    (once.space().expanded.drain(..).collect(), once.statistics())
}

fn expanded(seen: Mutex<Seen>) -> FxHashSet<u64> {
    seen.into_inner().unwrap().expanded.into_iter().collect()
}

#[test]
fn a_search_that_is_stopped_anywhere_goes_on_as_if_it_had_not_been() {
    let (folder, mut rng, mut stops) = (tempfile::tempdir().unwrap(), Rng::with_seed(1), 0);
    for (case, settings) in every_search().iter().cycle().take(56).enumerate() {
        let solutions = rng.bool().then_some(300);
        let shape = Shape { solutions, depth: 6, branching: (1, 4), ..SHAPES[case % 3] };
        let tree = RandomTree::new(shape, rng.u64(..));
        let (halt, mut straight) = run(tree.clone(), settings);
        let solution = (halt == Halt::Solved).then(|| straight.space().node().seed);
        let expected = (halt, straight.statistics(), solution);

        let file = folder.path().join(case.to_string());
        let (stride, mut generated) = (2 + expected.1.generated / 3, 0);
        let ended = loop {
            let steps_left = rng.bool().then(|| rng.u32(..2 * stride as u32));
            let seen = Mutex::new(Seen { steps_left, ..Seen::default() });
            let workforce = Workforce { plan_limit: generated + rng.u64(..=stride), ..ALONE };
            match search(&tree, settings, workforce, Some(&file), &seen) {
                (Halt::Paused | Halt::Stopped(_), counts, _) => generated = counts.generated,
                ended => break ended,
            }
            stops += 1;
        };
        assert_eq!(ended, expected, "{shape:?} {settings:?}");
        assert_eq!(search(&tree, settings, ALONE, Some(&file), &Mutex::default()), expected);
    }
    assert!(stops > 200, "{stops}");
}

#[test]
fn best_first_goes_on_with_more_room() {
    let (folder, tree) =
        (tempfile::tempdir().unwrap(), RandomTree::new(Shape { depth: 5, ..LARGE }, 1));
    let (file, seen) = (folder.path().join("saved"), Mutex::default());
    let within = |max_stored| {
        let settings = Settings { max_stored, ..settings(Search::BestFirst) };
        search(&tree, &settings, ALONE, Some(&file), &seen)
    };
    for nodes in [0, 10, 10, 5, 40] {
        assert_eq!(within(Some(nodes)).0, Halt::Stopped(Stop::Memory));
    }
    assert_eq!(within(None), (Halt::Exhausted, all_nodes(&tree).1, None));
}

#[test]
fn any_number_of_threads_exhausts_the_tree_however_often_that_changes() {
    let (folder, mut rng) = (tempfile::tempdir().unwrap(), Rng::with_seed(2));
    let roomy = Settings { max_stored: Some(700), ..Settings::default() };
    for (case, settings) in every_search().into_iter().chain([roomy.clone(), roomy]).enumerate() {
        let tree = RandomTree::new(Shape { depth: 7, ties: 2, ..LARGE }, rng.u64(..));
        let ((nodes, once), seen) = (all_nodes(&tree), Mutex::<Seen>::default());
        let (file, mut generated) = (folder.path().join(case.to_string()), 0);
        let (halt, counts, _) = loop {
            seen.lock().unwrap().steps_left = rng.bool().then(|| rng.u32(..3000));
            let (threads, plan_limit) = (rng.usize(1..=5), generated + rng.u64(..once.generated));
            match search(
                &tree,
                &settings,
                Workforce { threads, plan_limit, ..ALONE },
                Some(&file),
                &seen,
            ) {
                (Halt::Paused | Halt::Stopped(_), counts, _) => generated = counts.generated,
                ended => break ended,
            }
        };
        assert_eq!((halt, counts.max_depth), (Halt::Exhausted, once.max_depth), "{settings:?}");
        assert!(expanded(seen) == nodes, "{settings:?}");
        if counts.iterations == 0 {
            assert_eq!(counts, once, "{settings:?}");
        }
    }
}

#[test]
fn threads_find_a_solution_of_the_least_rank() {
    let shape = Shape { rise: (0, 2), solutions: Some(400), depth: 12, ..LARGE };
    for (seed, search_kind) in (0..12).zip([Search::BestFirst, Search::Rbfs].into_iter().cycle()) {
        let (tree, seen) = (RandomTree::new(shape, seed), Mutex::default());
        let (halt, mut alone) = run(tree.clone(), &settings(Search::BestFirst));
        let new_space = || Some(SeedTree { tree: tree.clone(), seen: &seen });
        let team = Workforce { threads: 4, ..ALONE };
        let search = LongSearch::new(&settings(search_kind), team, &new_space, None);
        let mut ended =
            with_capacity("nodes alone", 8, || search.run(new_space().unwrap())).unwrap();
        assert_eq!(ended.halt, halt);
        assert!(halt != Halt::Solved || ended.space().rank() == alone.space().rank(), "{seed}");
    }
}

#[test]
fn shards_share_the_tree_in_one_way_whatever_their_searches_and_threads() {
    let tree = RandomTree::new(Shape { rise: (0, 1), ..LARGE }, 3);
    let part = |index, settings: &Settings, threads| {
        let (shard, seen) = (Some(Shard { index, of: 2 }), Mutex::default());
        let (halt, ..) =
            search(&tree, settings, Workforce { shard, threads, ..ALONE }, None, &seen);
        assert_eq!(halt, Halt::Exhausted);
        expanded(seen)
    };
    let [first, second] = [1, 2].map(|index| part(index, &settings(Search::BestFirst), 1));
    let (nodes, _) = all_nodes(&tree);
    assert!(&first | &second == nodes);
    assert!(
        4 * (&first & &second).len() < nodes.len()
            && 3 * first.len().min(second.len()) > nodes.len()
    );
    for (case, settings) in every_search().iter().enumerate().step_by(3) {
        assert!(part(1, settings, 1 + case % 4) == first, "{settings:?}");
    }
}

#[test]
fn a_node_that_was_passed_over_is_not_forgotten() {
    let folder = tempfile::tempdir().unwrap();
    let mut tree = RandomTree::new(Shape { depth: 5, branching: (3, 3), ..FINITE }, 1);
    tree.failure = NodeFailure::NoRoom;
    for (case, settings) in every_search().iter().enumerate() {
        let (file, seen) = (folder.path().join(case.to_string()), Mutex::default());
        let shard = (case % 3 == 0).then_some(Shard { index: 2, of: 2 });
        let last =
            search(&tree, settings, Workforce { shard, ..ALONE }, None, &seen).1.generated - 1;
        for (threads, plan_limit) in [(3, last), (1, u64::MAX), (1, u64::MAX)] {
            let workforce = Workforce { threads, shard, plan_limit };
            let (halt, ..) = search(&tree, settings, workforce, Some(&file), &seen);
            assert!(halt == Halt::Incomplete || halt == Halt::Paused && plan_limit == last);
        }
    }
}
