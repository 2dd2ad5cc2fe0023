//! One partial plan in full, which moves through the tree of refinements.

use super::columns;
use super::ids::{FlawId, StepId, VariableFrame};
use super::replies::Replies;
use super::room::Room;
use super::store::{BitFlip, CellColumn, Packed, Store};
use super::tables::Tables;
use super::threat_news::ThreatNews;
use crate::limits::{Budget, Stop};
use crate::search::NodeFailure;
use crate::task::{OperatorId, Task};
use std::cell::RefCell;
use std::hash::BuildHasher;

/// How many there are of each thing in a plan.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C)]
pub(crate) struct PlanSize {
    /// The paper's S.
    pub steps: u32,
    /// Objects, variables, and the cell that heads each frame.
    pub(super) terms: u32,
    /// The paper's CL.
    pub links: u32,
    /// Repaired ones too.
    pub flaws: u32,
    /// The paper's OC.
    pub open: u32,
    /// The paper's UC.
    pub threats: u32,
    /// The paper's F.
    pub facts: u32,
    /// Plans on the way here that were passed over in forced runs.
    pub skipped: u32,
}

impl PlanSize {
    #[inline(always)]
    fn to_array(self) -> [u32; 8] {
        let Self { steps, terms, links, flaws, open, threats, facts, skipped } = self;
        [steps, terms, links, flaws, open, threats, facts, skipped]
    }
}

/// From one [`PlanSize`] to the next, in half the bytes.
#[derive(Clone, Copy)]
pub(crate) struct SizeStep([i16; 8]);

pub(super) type Fallible<T = ()> = Result<T, NodeFailure>;

/// A plan in which this does not hold contradicts itself.
#[inline]
pub(super) fn require(condition: bool) -> Fallible {
    if condition { Ok(()) } else { Err(NodeFailure::DeadEnd) }
}

#[derive(Clone)]
pub(crate) struct WorkingPlan<'t> {
    pub(super) task: &'t Task,
    pub(super) tables: &'t Tables,
    pub(super) store: Store<PlanSize>,
    pub(super) size: PlanSize,
    pub(super) news: ThreatNews,
    pub(super) replies: RefCell<Replies>,
    pub(super) room: Room,
}

impl<'t> WorkingPlan<'t> {
    /// The first plan: the start, the goal, and the goal's conditions.
    pub fn new(task: &'t Task, tables: &'t Tables, budget: &Budget) -> Fallible<Self> {
        let mut plan = Self {
            task,
            tables,
            store: Store::new(),
            size: PlanSize::default(),
            news: ThreatNews::NONE,
            replies: RefCell::default(),
            room: Room::new(budget),
        };
        plan.introduce_objects()?;
        let goal = tables.schemas.goal();
        let frame = plan.new_frame(StepId::GOAL, goal)?;
        plan.store.set(columns::STEPS, StepId::GOAL.index(), (goal.0, frame.0));
        plan.post_precondition(goal, frame)?;
        plan.propagate_tables()?;
        plan.store.make_final();
        plan.news = ThreatNews::NONE;
        Ok(plan)
    }

    #[inline]
    pub fn size(&self) -> PlanSize {
        self.size
    }

    pub fn bytes(&self) -> usize {
        self.store.bytes()
    }

    /// Counts a turn of a long loop, and fails soon after a limit of the run is reached.
    #[inline]
    pub fn tick(&mut self) -> Result<(), Stop> {
        self.room.tick()
    }

    /// Fails if a limit has been met. A strategy that meets one may return anything.
    #[inline]
    pub fn check_not_stopped(&self) -> Result<(), Stop> {
        self.room.check_not_stopped()
    }

    /// What the latest refinement changed.
    #[inline]
    pub fn changes(&self) -> &[BitFlip] {
        self.store.changes()
    }

    /// What the latest refinement did to the size. `None` if that is too much to be worth keeping.
    #[inline]
    pub fn size_step(&self) -> Option<SizeStep> {
        let (before, now) = (self.store.summary_before()?.to_array(), self.size.to_array());
        let (mut step, mut fits) = ([0; 8], true);
        for at in 0..step.len() {
            let difference = now[at].wrapping_sub(before[at]) as i32;
            step[at] = difference as i16;
            fits &= i32::from(step[at]) == difference;
        }
        fits.then_some(SizeStep(step))
    }

    /// What each refinement since the first plan wrote: columns, indexes and flipped bits.
    pub fn history(&self) -> impl Iterator<Item = Vec<(usize, usize, u64)>> {
        self.store.history()
    }

    /// A copy that borrows the same task and tables for longer.
    pub fn copy_for<'u>(&self, task: &'u Task, tables: &'u Tables) -> WorkingPlan<'u> {
        assert!(std::ptr::eq(self.task, task) && std::ptr::eq(self.tables, tables));
        let Self { store, size, news, replies, room, .. } = self.clone();
        WorkingPlan { task, tables, store, size, news, replies, room }
    }

    /// Takes back the latest refinement.
    #[inline]
    pub fn undo(&mut self) {
        self.retreat(1);
    }

    /// Becomes an ancestor.
    #[inline(always)]
    pub fn retreat(&mut self, levels: u32) {
        self.size = self.store.undo(levels as usize);
        self.news = ThreatNews::NONE;
    }

    /// Becomes a child, by the changes that once led there.
    #[inline(always)]
    pub fn redo(&mut self, step: &SizeStep, changes: &[BitFlip]) {
        self.store.redo(&self.size, changes);
        let mut counts = self.size.to_array();
        for (count, &step) in counts.iter_mut().zip(&step.0) {
            *count = count.wrapping_add_signed(step.into());
        }
        let [steps, terms, links, flaws, open, threats, facts, skipped] = counts;
        self.size = PlanSize { steps, terms, links, flaws, open, threats, facts, skipped };
        self.news = ThreatNews::NONE;
    }

    /// A number that differs between most plans, and is the same whenever a plan is met again.
    pub fn fingerprint(&self) -> u64 {
        let links = self.links().map(Packed::pack);
        let flaws = (0..self.size.flaws).map(|id| self.flaw(FlawId(id)).pack());
        let cells: Vec<_> = links.chain(flaws).chain([self.size.threats.into()]).collect();
        rustc_hash::FxBuildHasher.hash_one(cells)
    }

    /// The real steps, oldest first.
    pub fn steps(&self) -> impl Iterator<Item = StepId> + use<> {
        (0..self.size.steps).map(|place| StepId(place + StepId::DUMMIES))
    }

    #[inline]
    pub(super) fn step(&self, step: StepId) -> (OperatorId, VariableFrame) {
        let (operator, frame) = self.store.get(columns::STEPS, step.index());
        (OperatorId(operator), VariableFrame(frame))
    }

    /// The length of a short list: one that few refinements add to, so it is not part of `PlanSize`.
    #[inline]
    pub(super) fn len<T>(&self, list: CellColumn<T>) -> u32 {
        self.store.get(columns::LENGTHS, list.number()) as u32
    }

    #[inline]
    pub(super) fn append<T: Packed>(&mut self, list: CellColumn<T>, item: T) -> u32 {
        let index = self.len(list);
        self.store.set(list, index as usize, item);
        self.store.set(columns::LENGTHS, list.number(), u64::from(index) + 1);
        index
    }

    #[inline]
    pub(super) fn items<T: Packed>(&self, list: CellColumn<T>) -> impl Iterator<Item = T> {
        (0..self.len(list) as usize).map(move |index| self.store.get(list, index))
    }
}
