//! Simulates many threads and many shards from the sizes of real pieces of work.
//!
//! `cargo bench --bench pieces -- RANK FILE...` searches a task under `--preset paper` down to a
//! rank at which it has no plan. It counts plans and no time, so it knows nothing of locks or caches.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use zpop::{Task, workbench};

const THREADS: usize = 64;
const SHARDS: usize = 1000;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let args: Vec<String> = std::env::args().skip(1).filter(|arg| arg != "--bench").collect();
    let Some((rank, files)) = args.split_first() else {
        println!("pieces: give a rank and a task's files");
        return Ok(());
    };
    let texts = files.iter().map(std::fs::read_to_string).collect::<Result<Vec<_>, _>>()?;
    let task = Task::parse(&texts.iter().map(String::as_str).collect::<Vec<_>>())?;
    println!("| workers | plans | pieces | largest piece | busiest worker | simulated speed-up |");
    println!("|---|--:|--:|--:|--:|--:|");
    for (workers, are_threads) in [(THREADS, true), (SHARDS, false)] {
        let (top, pieces) = workbench::piece_sizes(&task, workers, rank.parse()?)
            .ok_or("the tree ends in its top, or has a plan within that rank")?;
        let sizes = || pieces.iter().map(|&(_, size)| size);
        let busiest =
            top + if are_threads { on_demand(sizes(), workers) } else { dealt(&pieces, workers) };
        let (plans, largest) = (top + sizes().sum::<u64>(), sizes().max().unwrap_or(0));
        let kind = if are_threads { "threads" } else { "shards" };
        let speed_up = plans as f64 / busiest as f64;
        println!(
            "| {workers} {kind} | {plans} | {} | {largest} | {busiest} | {speed_up:.1} |",
            pieces.len()
        );
    }
    Ok(())
}

/// Each piece goes to the thread that is free first. Real threads also split the pieces that they hold.
fn on_demand(sizes: impl Iterator<Item = u64>, threads: usize) -> u64 {
    let mut loads = BinaryHeap::from(vec![Reverse(0); threads]);
    for size in sizes {
        loads.peek_mut().expect("there are threads").0 += size;
    }
    loads.into_iter().map(|load| load.0).max().unwrap_or(0)
}

/// Each piece goes to the shard that `--shard` gives it to.
fn dealt(pieces: &[(usize, u64)], shards: usize) -> u64 {
    let mut loads = vec![0; shards];
    pieces.iter().for_each(|&(shard, size)| loads[shard - 1] += size);
    loads.into_iter().max().unwrap_or(0)
}
