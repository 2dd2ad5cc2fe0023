//! Moves steps into earlier gaps, past steps that they interfere with.
//!
//! Deordering alone keeps two users of one machine in their order, even if the first has long to
//! wait and the second is ready. Here the steps are placed one by one, each at the earliest time at
//! which it finds what it needs, takes nothing from those placed before, and leaves the final state
//! that it would leave if it came last. Coming last always works for the steps of a sequence,
//! unless a deadline passes.

use super::access::{Accesses, StateAccess, WriteKind};
use super::sequence::Chronicle;
use crate::deorder::mentions::StatePart;
use crate::deorder::numeric::{Requirement, ValueRange};
use crate::deorder::support::Evaluator;
use crate::limits::{Poller, Stop};
use crate::solution::{Moment, ScheduledStep};
use crate::task::{Arithmetic, Time};
use rustc_hash::FxHashMap;

/// A step goes back past at most so many uses of one atom or fluent: the first number, until the
/// search has looked at so many uses in all and so many for each step, and then the second.
const FURTHEST_BACK: [usize; 2] = [512, 8];
const WORK: usize = 1 << 22;
const WORK_PER_STEP: usize = 1 << 10;

/// That of an atom is 0 or 1. `None` is undefined.
type PartValue = Option<f64>;

/// The order of uses at one time.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum UsePhase {
    /// A condition `over all` lets go of the value.
    Release,
    Happen,
    /// One begins to need it.
    Hold,
}

#[derive(Clone, Copy, Default)]
struct Occupancy {
    value: PartValue,
    /// How many invariants need the value to stay.
    holders: usize,
}

/// One use of one quantity.
#[derive(Clone)]
struct CalendarUse<'r> {
    /// From the start of its step, until it is placed.
    time: Time,
    role: UsePhase,
    access: Option<StateAccess>,
    /// The value that it must find, if one alone will do.
    expects: Option<PartValue>,
    /// The comparisons that the value must meet.
    tests: Vec<&'r Requirement>,
    sets: Option<f64>,
    adds: Option<f64>,
    /// What it leaves, once it is placed.
    after: Occupancy,
}

impl CalendarUse<'_> {
    fn new(time: Time, role: UsePhase) -> Self {
        let (access, expects, tests, sets, adds, after) = Default::default();
        Self { time, role, access, expects, tests, sets, adds, after }
    }

    /// `None` if it does not find what it needs, or breaks an invariant.
    fn apply(&self, Occupancy { value, holders }: Occupancy) -> Option<Occupancy> {
        let passes = |test: &&Requirement| test.holds(&|_| value.map(ValueRange::point));
        if self.expects.is_some_and(|it| it != value) || !self.tests.iter().all(passes) {
            return None;
        }
        let next = match self.adds {
            Some(by) => Some(Arithmetic::Add.apply(value?, by)?),
            None => self.sets.or(value),
        };
        match self.role {
            UsePhase::Release => Some(Occupancy { value, holders: holders.checked_sub(1)? }),
            UsePhase::Hold => Some(Occupancy { value, holders: holders + 1 }),
            UsePhase::Happen => {
                (holders == 0 || next == value).then_some(Occupancy { value: next, holders })
            }
        }
    }
}

/// The uses of one quantity that have been placed, by time.
#[derive(Clone)]
struct Calendar<'r> {
    initial: PartValue,
    uses: Vec<CalendarUse<'r>>,
    is_timed: bool,
}

/// All that one step does with one quantity.
struct Booking<'r> {
    calendar: usize,
    uses: Vec<CalendarUse<'r>>,
}

impl<'r> Calendar<'r> {
    fn before(&self, index: usize) -> Occupancy {
        let initial = Occupancy { value: self.initial, holders: 0 };
        index.checked_sub(1).map_or(initial, |last| self.uses[last].after)
    }

    fn index(&self, time: Time, role: UsePhase) -> usize {
        self.uses.partition_point(|it| (it.time, it.role) <= (time, role))
    }

    fn admits(&self, booking: &Booking, start: Time, epsilon: Time, work: &mut usize) -> bool {
        let is_clear = |own: &CalendarUse| {
            let (Some(access), time) = (own.access, start + own.time) else { return true };
            let near = self.uses[self.index(time - epsilon, UsePhase::Hold)..].iter();
            let mut near =
                near.take_while(|it| it.time < time + epsilon).filter_map(|it| it.access);
            near.all(|other| access.commutes_with(&other))
        };
        let last = self.before(self.uses.len());
        let if_last = booking.uses.iter().try_fold(last, |standing, own| own.apply(standing));
        let if_last = if_last.filter(|_| !self.is_timed);
        self.last_value(booking, start, work)
            .is_some_and(|it| if_last.is_none_or(|due| due.value == it))
            && booking.uses.iter().all(is_clear)
    }

    /// The value at the end of time with the booking in place, if every use then succeeds.
    fn last_value(&self, booking: &Booking, start: Time, work: &mut usize) -> Option<PartValue> {
        let mut next = self.index(start + booking.uses[0].time, booking.uses[0].role);
        let mut standing = self.before(next);
        for own in &booking.uses {
            let until = self.index(start + own.time, own.role);
            for old in &self.uses[next..until] {
                *work += 1;
                standing = old.apply(standing)?;
            }
            (standing, next) = (own.apply(standing)?, until);
        }
        while standing.value != self.before(next).value {
            let Some(old) = self.uses.get(next) else { return Some(standing.value) };
            (standing, next, *work) = (old.apply(standing)?, next + 1, *work + 1);
        }
        Some(self.before(self.uses.len()).value)
    }

    /// The next start at which a use of the booking is at another use, or just clear of one.
    fn next_start(&self, booking: &Booking, start: Time, epsilon: Time) -> Option<Time> {
        let leads = booking.uses.iter().flat_map(|own| [own.time, own.time - epsilon]);
        let next =
            |lead: Time| Some(self.uses.get(self.index(start + lead, UsePhase::Hold))?.time - lead);
        leads.filter_map(next).min()
    }

    fn book(&mut self, uses: &[CalendarUse<'r>], start: Time) {
        let mut changed = self.uses.len()..0;
        for own in uses {
            let index = self.index(start + own.time, own.role);
            changed = changed.start.min(index)..index + 1;
            self.uses.insert(index, CalendarUse { time: start + own.time, ..own.clone() });
        }
        for index in changed.start..self.uses.len() {
            let before = self.before(index);
            let after = self.uses[index].apply(before).unwrap_or(before);
            let old = std::mem::replace(&mut self.uses[index].after, after);
            if index >= changed.end && old.value == after.value {
                break;
            }
        }
    }
}

/// The steps at new times, if those end before `makespan`.
pub(super) fn advance(
    chronicle: &Chronicle,
    evaluator: &Evaluator,
    accesses: &Accesses,
    epsilon: Time,
    makespan: Time,
) -> Result<Option<Vec<ScheduledStep>>, Stop> {
    if !accesses.watches.is_empty() {
        return Ok(None);
    }
    let (budget, steps) = (evaluator.poller.budget(), chronicle.steps);
    budget
        .room_for(6 * size_of::<CalendarUse>() * (accesses.all.len() + 2 * accesses.holds.len()))?;
    let mut poller = Poller::new(budget);
    let (calendars, bookings) = bookings(chronicle, evaluator, accesses, &mut poller)?;
    let Some(starts) = place(calendars, &bookings, &in_turn(chronicle), epsilon, &mut poller)?
    else {
        return Ok(None);
    };
    let end = starts.iter().zip(steps).map(|(&start, step)| start + step.duration).max();
    let moved = |(step, start): (&ScheduledStep, Time)| ScheduledStep { start, ..step.clone() };
    Ok(end.filter(|&end| end < makespan).map(|_| steps.iter().zip(starts).map(moved).collect()))
}

/// The steps by their given starts.
fn in_turn(chronicle: &Chronicle) -> Vec<usize> {
    let mut steps = Vec::from_iter(0..chronicle.steps.len());
    steps.sort_unstable_by_key(|&step| chronicle.spans[step][0]);
    steps
}

/// The start of each step, or `None` if one finds no place.
fn place<'r>(
    mut calendars: Vec<Calendar<'r>>,
    bookings: &[Vec<Booking<'r>>],
    in_turn: &[usize],
    epsilon: Time,
    poller: &mut Poller,
) -> Result<Option<Vec<Time>>, Stop> {
    let (mut starts, mut work) = (vec![Time::ZERO; bookings.len()], 0);
    for (turn, &step) in in_turn.iter().enumerate() {
        let mut own: Vec<_> = bookings[step].iter().collect();
        // What few steps use rules out the most times.
        own.sort_by_key(|booking| calendars[booking.calendar].uses.len());
        let furthest = FURTHEST_BACK[usize::from(work > WORK + turn * WORK_PER_STEP)];
        let floor = |booking: &&Booking| {
            let uses = &calendars[booking.calendar].uses;
            Some(uses[uses.len().checked_sub(furthest)?].time)
        };
        let mut start = own.iter().filter_map(floor).max().unwrap_or_default();
        while let Some(refused) =
            own.iter().find(|it| !calendars[it.calendar].admits(it, start, epsilon, &mut work))
        {
            poller.tick()?;
            work += own.len();
            match calendars[refused.calendar].next_start(refused, start, epsilon) {
                Some(next) => start = next,
                None => return Ok(None),
            }
        }
        poller.tick()?;
        own.into_iter().for_each(|it| calendars[it.calendar].book(&it.uses, start));
        starts[step] = start;
    }
    Ok(Some(starts))
}

/// A calendar with the timed effects for each quantity that can be in the way, and by step what
/// has yet to go into them.
fn bookings<'r>(
    chronicle: &Chronicle,
    Evaluator { history, courses, .. }: &Evaluator,
    accesses: &'r Accesses,
    poller: &mut Poller,
) -> Result<(Vec<Calendar<'r>>, Vec<Vec<Booking<'r>>>), Stop> {
    let value = |quantity: StatePart, place: usize| match quantity {
        StatePart::Atom(id) => Some(f64::from(history.timelines[id].at(place).0)),
        StatePart::Fluent(id) => courses.all[id].at(place),
    };
    // A comparison of one fluent can be tried on any value. With several, each must be as it was.
    let mut tests = FxHashMap::<_, Vec<Option<&Requirement>>>::default();
    for (place, needed_over_all, requirement) in &accesses.tests {
        poller.tick()?;
        let fluents = requirement.fluents(courses);
        let mut mentioned = 0;
        requirement.for_each_fluent(&mut |id| mentioned += usize::from(!fluents.contains(&id)));
        let is_simple =
            fluents.len() + mentioned == 1 && matches!(requirement, Requirement::Compares(..));
        for id in fluents {
            let key = (StatePart::Fluent(id), *place, *needed_over_all);
            tests.entry(key).or_default().push(is_simple.then_some(requirement));
        }
    }
    let require = |own: &mut CalendarUse<'r>, quantity, place, state| match (
        quantity,
        tests.get(&(quantity, place, own.role == UsePhase::Hold)),
    ) {
        (StatePart::Fluent(_), Some(tests)) if tests.iter().all(Option::is_some) => {
            own.tests.extend(tests.iter().flatten());
        }
        _ => own.expects = Some(value(quantity, state)),
    };

    let mut holds = accesses.holds.clone();
    holds.sort_unstable();
    holds.dedup();
    let mut bookings: Vec<Vec<Booking>> = chronicle.steps.iter().map(|_| Vec::new()).collect();
    let mut calendars = Vec::new();
    for own in accesses.all.chunk_by(|a, b| a.quantity == b.quantity) {
        let (quantity, index) = (own[0].quantity, calendars.len());
        let held = &holds[holds.partition_point(|it| it.0 < quantity)..];
        let held = &held[..held.partition_point(|it| it.0 == quantity)];
        let is_free = own.iter().all(|access| access.group == own[0].place);
        if is_free && (held.is_empty() || own[0].write.is_none()) {
            continue;
        }
        let mut calendar =
            Calendar { initial: value(quantity, 0), uses: Vec::new(), is_timed: false };
        let mut add = |step: usize, own: CalendarUse<'r>| {
            if bookings[step].last().is_none_or(|it| it.calendar != index) {
                bookings[step].push(Booking { calendar: index, uses: Vec::new() });
            }
            let uses = &mut bookings[step].last_mut().expect("it was just added").uses;
            uses.insert(uses.partition_point(|it| (it.time, it.role) <= (own.time, own.role)), own);
        };
        for &access in own {
            poller.tick()?;
            let (place, clock) = (access.place, chronicle.clock(access.place));
            let mut own =
                CalendarUse { access: Some(access), ..CalendarUse::new(clock, UsePhase::Happen) };
            if let (StatePart::Fluent(id), Some(WriteKind::Shift)) = (quantity, access.write) {
                own.adds = courses.all[id].last_before(place + 1).and_then(|change| change.by);
            }
            own.sets = access.write.filter(|_| own.adds.is_none()).and(value(quantity, place + 1));
            let Moment::Step(at) = chronicle.moments[place] else {
                calendar.is_timed = true;
                calendar.book(&[own], Time::ZERO);
                continue;
            };
            // What an assignment gives may depend on the old value, as with `scale-up`.
            if access.is_pinned || own.sets.is_some() && access.gives().is_none() {
                own.expects = Some(value(quantity, place));
            } else if access.reads {
                require(&mut own, quantity, place, place);
            }
            add(at.step, CalendarUse { time: clock - chronicle.steps[at.step].start, ..own });
        }
        for &(_, step) in held {
            let (start, mut hold) =
                (chronicle.spans[step][0], CalendarUse::new(Time::ZERO, UsePhase::Hold));
            require(&mut hold, quantity, start, chronicle.after(chronicle.clock(start)));
            add(step, hold);
            add(step, CalendarUse::new(chronicle.steps[step].duration, UsePhase::Release));
        }
        calendars.push(calendar);
    }
    Ok((calendars, bookings))
}
