//! The steps that every search is made of: each is counted, and keeps the limits.

use super::progress::Reporter;
use super::{Children, Expansion, Halt, NodeFailure, Settings, Space, Statistics};
use crate::limits::{Poller, Stop};

pub(super) struct Cursor<S: Space> {
    pub space: S,
    /// The children of the node that was expanded last.
    pub children: Children<S::Move>,
    pub statistics: Statistics,
    pub depth: u32,
    /// The rank or the threshold being worked on, for reports of progress.
    pub level: u32,
    /// Pause once this many nodes have been generated.
    pub pause_at: u64,
    pub poller: Poller,
    pub reporter: Option<Reporter>,
    /// Whether a node has been left out that was not a dead end.
    pub has_passed_over: bool,
}

impl<S: Space> Cursor<S> {
    pub fn new(space: S, settings: &Settings) -> Self {
        let reporter = |progress| Reporter::new(progress, settings.rank_scale);
        Self {
            space,
            children: Children { live: Vec::new(), dead: 0 },
            statistics: Statistics { generated: 1, ..Statistics::default() },
            depth: 0,
            level: 0,
            pause_at: u64::MAX,
            poller: Poller::new(&settings.budget),
            reporter: settings.progress.clone().map(reporter),
            has_passed_over: false,
        }
    }

    /// Begins a turn of a search's loop, at a point from which it can be resumed.
    #[inline]
    pub fn proceed(&mut self) -> Result<(), Halt> {
        if self.statistics.generated >= self.pause_at {
            return Err(Halt::Paused);
        }
        Ok(self.keep_limits()?)
    }

    #[inline]
    pub fn keep_limits(&mut self) -> Result<(), Stop> {
        if !self.poller.is_due() {
            return Ok(());
        }
        self.report();
        self.poller.check(self.space.growing_bytes())
    }

    pub fn report(&mut self) {
        if let Some(reporter) = &mut self.reporter {
            reporter.report(&self.statistics, self.level);
        }
    }

    /// Lists the children of the node at the cursor, which may have been expanded before.
    #[inline]
    pub fn expand(&mut self, again: bool) -> Result<(), Halt> {
        self.children.live.clear();
        self.children.dead = 0;
        let depth = self.depth + self.space.skipped();
        self.statistics.max_depth = self.statistics.max_depth.max(depth);
        match self.space.expand(&mut self.children)? {
            Expansion::Solution => return Err(Halt::Solved),
            Expansion::AllChildren => {}
            Expansion::SomeChildren => self.has_passed_over = true,
        }
        let count = self.children.live.len() as u64 + u64::from(self.children.dead);
        self.statistics.explored += 1;
        self.statistics.generated += count;
        self.statistics.regenerated += if again { count } else { 0 };
        Ok(())
    }

    /// The counts without the last expansion, for a search that will make it again.
    pub fn statistics_before_expansion(&self) -> Statistics {
        let children = self.children.live.len() as u64 + u64::from(self.children.dead);
        let Statistics { generated, explored, .. } = self.statistics;
        Statistics { generated: generated - children, explored: explored - 1, ..self.statistics }
    }

    /// Goes down along moves, and says whether each could be made.
    pub fn follow(&mut self, path: &[S::Move]) -> Result<bool, Stop> {
        for &edge in path {
            self.keep_limits()?;
            if !self.enter(edge)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Puts the children in the order of a stack, with the one to take first at the end.
    #[inline]
    pub fn stack_children(&mut self, newest_first: bool) {
        let live = &mut self.children.live;
        if live.len() > 1 {
            if !newest_first {
                live.reverse();
            }
            live.sort_by_key(|&(rank, _)| std::cmp::Reverse(rank));
        }
    }

    /// Goes down to a child, and says whether there is anything to search there.
    #[inline]
    pub fn enter(&mut self, child: S::Move) -> Result<bool, Stop> {
        match self.space.enter(child) {
            Ok(()) => {
                self.depth += 1;
                return Ok(true);
            }
            Err(NodeFailure::DeadEnd) => {}
            Err(NodeFailure::NoRoom) => self.has_passed_over = true,
            Err(NodeFailure::Stopped(stop)) => return Err(stop),
        }
        Ok(false)
    }

    /// What it means that no node is left. This is the only source of [`Halt::Exhausted`].
    #[cold]
    pub fn out_of_nodes(&self) -> Halt {
        if self.has_passed_over { Halt::Incomplete } else { Halt::Exhausted }
    }

    /// Goes up to the ancestor at `depth`.
    #[inline]
    pub fn retreat_to(&mut self, depth: u32) {
        if self.depth > depth {
            self.space.leave(self.depth - depth);
            self.depth = depth;
        }
    }
}
