//! What each happening reads and writes.
//!
//! It reads all that its conditions mention, as PDDL 2.1 has it, and writes what its effects name
//! if they fire, even if that changes nothing.

use super::demand::NetworkDraft;
use super::sequence::Chronicle;
use crate::deorder::clause::Clauses;
use crate::deorder::history::AtomValue;
use crate::deorder::mentions::{MentionFinder, StatePart};
use crate::deorder::numeric::{CourseId, Requirement};
use crate::deorder::occurrence::Occurrence;
use crate::deorder::support::{Environment, Evaluator};
use crate::deorder::truth::Truth;
use crate::limits::Stop;
use crate::solution::{Moment, Needed, Point};
use crate::task::{Condition, Earlier, Effect};

/// What one happening does with one atom or fluent.
#[derive(Clone, Copy)]
pub(super) struct StateAccess {
    pub quantity: StatePart,
    pub place: usize,
    pub reads: bool,
    /// Whether an effect or a duration reads it, and not only a condition.
    pub is_pinned: bool,
    /// The value of the atom that a causal link brings.
    pub needs: Option<bool>,
    pub write: Option<WriteKind>,
    /// The accesses of a quantity fall into runs that do not interfere among themselves. This is
    /// the place of the first in the run.
    pub group: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum WriteKind {
    Add,
    Delete,
    /// The atom ends up true.
    AddAndDelete,
    /// An increase or a decrease.
    Shift,
    Assign,
}

impl StateAccess {
    fn new(quantity: StatePart, place: usize, write: Option<WriteKind>) -> Self {
        let reads = write.is_none();
        Self { quantity, place, reads, is_pinned: reads, needs: None, write, group: place }
    }

    /// The value that it gives an atom.
    pub fn gives(&self) -> Option<bool> {
        match self.write? {
            WriteKind::Add | WriteKind::AddAndDelete => Some(true),
            WriteKind::Delete => Some(false),
            WriteKind::Shift | WriteKind::Assign => None,
        }
    }

    pub fn commutes_with(&self, other: &Self) -> bool {
        match self.write {
            None => other.write.is_none(),
            Some(WriteKind::AddAndDelete | WriteKind::Assign) => false,
            write => write == other.write && !self.reads && !other.reads,
        }
    }

    /// Takes in another access of the same happening to the same quantity.
    fn merge(&mut self, other: &Self) {
        self.reads |= other.reads;
        self.is_pinned |= other.is_pinned;
        self.write = match (self.write, other.write) {
            (Some(a), Some(b)) if a != b => Some(WriteKind::AddAndDelete),
            (a, b) => a.or(b),
        };
    }
}

pub(super) struct Accesses {
    /// By quantity, and then by place.
    pub all: Vec<StateAccess>,
    /// The fluents whose changes must keep their order, though they do not interfere.
    pub chained: Vec<CourseId>,
    /// The steps with an effect that depends on a condition `over all`, and what those mention.
    pub watches: Vec<(usize, Vec<StatePart>)>,
    /// What the steps' invariants rest on.
    pub holds: Vec<(StatePart, usize)>,
    /// The comparisons that conditions rest on: a place, and whether it is needed `over all` of the
    /// step that starts there.
    pub tests: Vec<(usize, bool, Requirement)>,
}

impl Accesses {
    /// The evaluator must have just run the sequence.
    pub fn new(evaluator: &mut Evaluator, chronicle: &Chronicle) -> Result<Self, Stop> {
        let Evaluator { task, history, courses, poller, writes, readings, .. } = evaluator;
        let (mut all, mut watches, mut tested) = (Vec::new(), Vec::new(), Vec::new());
        for (place, AtomValue { atom, positive }) in writes.take().unwrap_or_default() {
            poller.tick()?;
            let write = if positive { WriteKind::Add } else { WriteKind::Delete };
            all.push(StateAccess::new(StatePart::Atom(atom), place, Some(write)));
        }
        for reading in std::mem::take(readings) {
            if let Requirement::Unchanged(id) = reading.requirement {
                all.push(StateAccess::new(StatePart::Fluent(id), reading.step, None));
            }
        }
        let mut mentions = MentionFinder::new(task, history, courses);
        for (step, &[start, end]) in chronicle.spans.iter().enumerate() {
            let durative = chronicle.durative(step);
            let [first, last] = [start, end].map(|place| &chronicle.occurrences[place]);
            let scope = Environment::new(first.variables, first.args);
            for place in [start].into_iter().chain(durative.map(|_| end)) {
                let occurrence = &chronicle.occurrences[place];
                mentions.condition(occurrence.condition, &scope);
                let tested =
                    |it| StateAccess { is_pinned: false, ..StateAccess::new(it, place, None) };
                all.extend(mentions.take(poller)?.into_iter().map(tested));
                mentions.guards(occurrence, &scope);
                for limit in durative.iter().flat_map(|it| &it.duration) {
                    if limit.is_at_end == (place != start) {
                        mentions.expression(&limit.bound, &scope);
                    }
                }
                if place == start {
                    earlier(last, Earlier::AtStart, &mut |it| mentions.condition(it, &scope));
                }
                all.extend(
                    mentions.take(poller)?.into_iter().map(|it| StateAccess::new(it, place, None)),
                );
            }
            earlier(last, Earlier::OverAll, &mut |it| mentions.condition(it, &scope));
            let watched = mentions.take(poller)?;
            tested.extend(&watched);
            watches.extend((!watched.is_empty()).then_some((step, watched)));
            if let Some(durative) = durative.filter(|_| !courses.all.is_empty()) {
                mentions.condition(&durative.invariant, &scope);
                tested.extend(mentions.take(poller)?);
            }
        }
        mentions.condition(&task.goal.precondition, &Environment::new(&task.goal.variables, &[]));
        tested.extend(mentions.take(poller)?);

        tested.extend(all.iter().map(|access| access.quantity));
        for (id, course) in courses.all.iter().enumerate() {
            poller.budget().reserve(&mut all, course.changes.len())?;
            all.extend(course.changes.iter().map(|change| {
                let write = if change.by.is_some() { WriteKind::Shift } else { WriteKind::Assign };
                StateAccess::new(StatePart::Fluent(id), change.step, Some(write))
            }));
        }
        // A sum of numbers such as thirds depends on its order, which must stay if it is tested.
        let mut chained = Vec::new();
        for quantity in tested {
            if let StatePart::Fluent(id) = quantity
                && courses.all[id].margin() > 0.0
            {
                courses.all[id].chain();
                chained.push(id);
            }
        }
        all.sort_unstable_by_key(|access| (access.quantity, access.place));
        all.dedup_by(|next, kept| {
            let is_same = (next.quantity, next.place) == (kept.quantity, kept.place);
            if is_same {
                kept.merge(next);
            }
            is_same
        });
        Ok(Self { all, chained, watches, holds: Vec::new(), tests: Vec::new() })
    }

    /// Gives each start and end the causal links of its condition, and of its effects that fire.
    pub fn support<'a>(
        &mut self,
        evaluator: &mut Evaluator<'a>,
        clauses: &Clauses,
        draft: &mut NetworkDraft<'a>,
    ) -> Result<(), Stop> {
        let chronicle = draft.chronicle;
        for (place, occurrence) in chronicle.occurrences.iter().enumerate() {
            let Moment::Step(at) = chronicle.moments[place] else { continue };
            evaluator.enter_as(place, occurrence);
            let truth = evaluator.settled(|it| it.prove(occurrence.condition, true))?;
            draft.is_valid &= matches!(truth, Truth::Holds(_));
            for clause in clauses.of(occurrence) {
                evaluator.settled(|it| it.prove_guards(&clause.guards, true))?;
            }
            let (literals, requirements) = evaluator.take_support()?;
            let needed = if at.point == Point::Start { Needed::Start } else { Needed::End };
            for literal in literals {
                draft.link(&evaluator.history, literal, place, Some((at.step, needed)))?;
                if let Ok(index) = self.find(StatePart::Atom(literal.atom), place) {
                    self.all[index].needs = Some(literal.positive);
                }
            }
            for fluent in requirements.iter().flat_map(|it| it.fluents(&evaluator.courses)) {
                if let Some(change) = evaluator.courses.all[fluent].last_before(place) {
                    draft.depend(change.step, Some(at.step), evaluator.courses.text(fluent));
                }
            }
            self.tests.extend(requirements.into_iter().map(|it| (place, false, it)));
        }
        Ok(())
    }

    fn find(&self, quantity: StatePart, place: usize) -> Result<usize, usize> {
        self.all.binary_search_by_key(&(quantity, place), |it| (it.quantity, it.place))
    }

    /// The accesses of a quantity from a place on.
    pub fn since(&self, quantity: StatePart, place: usize) -> impl Iterator<Item = &StateAccess> {
        let (Ok(index) | Err(index)) = self.find(quantity, place);
        self.all[index..].iter().take_while(move |it| it.quantity == quantity)
    }

    /// Those before it, latest first.
    pub fn before(&self, quantity: StatePart, place: usize) -> impl Iterator<Item = &StateAccess> {
        let (Ok(index) | Err(index)) = self.find(quantity, place);
        self.all[..index].iter().rev().take_while(move |it| it.quantity == quantity)
    }
}

/// Visits the conditions that the effects of a step's end have at another time.
fn earlier(end: &Occurrence, when: Earlier, visit: &mut impl FnMut(&Condition)) {
    end.effect.for_each_part(&mut |part| {
        if let Effect::When(guard, _) = part {
            for conjunct in guard.conjuncts() {
                match conjunct {
                    Condition::Earlier(tested, inner) if *tested == when => visit(inner),
                    _ => {}
                }
            }
        }
    });
}
