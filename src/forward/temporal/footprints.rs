//! What each ground step reads and writes, how long it takes, and when it may run.
//!
//! These come from the task's own operators. The translated ones have lost what matters only to
//! time: a resource that is taken at the start and given back at the end leaves no trace in them.

use super::mentions::{AccessKind, Mention, Mentions, Symbol};
use super::translate::{StepRole, View};
use super::windows::{NEVER, Timetable, Window};
use super::{DurationRange, TemporalTask};
use crate::forward::space::Effort;
use crate::ground::query::{bound, variables_of};
use crate::ground::{Action, ActionId, GroundTask, Lists};
use crate::limits::Stop;
use crate::task::{Effect, ObjectId, Operator, Time, VariableId};
use rustc_hash::FxHashMap;

/// A use of a *variable*: a ground atom or fluent that can change.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Access {
    pub variable: u32,
    pub how: AccessKind,
}

pub(in crate::forward) struct Footprints {
    pub(super) variable_count: usize,
    /// By action: those of its start and of its end, by variable, and reads first. The end of a
    /// split action has none of its own: its start has both.
    pub(super) starts: Lists<Access>,
    pub(super) ends: Lists<Access>,
    pub(super) windows: Lists<Window>,
    pub(super) timetables: Vec<Timetable>,
    /// By action: its duration in the starting state.
    pub(super) spans: Vec<DurationRange>,
    /// By action: for the end of a split action, its start.
    pub(super) partners: Vec<ActionId>,
    /// By variable: the timed effects that write it, earliest first.
    pub(super) timed_writes: Lists<(u32, AccessKind)>,
    /// Whether they list more than the steps may really use.
    pub(super) is_cautious: bool,
    /// The mean duration of an action that takes time.
    pub(in crate::forward) typical_duration: Time,
}

type Key = (Symbol, Vec<ObjectId>);

#[derive(Default)]
struct Variables {
    numbers: FxHashMap<Key, u32>,
    key: Key,
    binding: Vec<ObjectId>,
    accesses: Vec<Access>,
}

impl Footprints {
    pub fn new(
        temporal: &TemporalTask,
        ground: &GroundTask,
        effort: &mut Effort,
    ) -> Result<Self, Stop> {
        let translation = &temporal.translation;
        let none = Operator::default();
        let mentions = translation.roles.iter().map(|role| match *role {
            StepRole::Instant(id) | StepRole::Whole(id, _) | StepRole::Start(id, _) => {
                let original = &translation.originals[id.index()];
                (Mentions::of_operator(original, translation), original)
            }
            StepRole::Timed(index) => {
                (Mentions::of_timed_effect(&translation.timed[index].effect, translation), &none)
            }
            StepRole::End { .. } | StepRole::Aside => (Mentions::default(), &none),
        });
        let mentions: Vec<_> = mentions.collect();
        let (mut variables, timetables) = (Variables::default(), Timetables::new(temporal));
        let (mut starts, mut ends, mut windows) =
            (Lists::default(), Lists::default(), Lists::default());
        let (mut spans, mut timed_writes, mut split) =
            (Vec::new(), Vec::new(), FxHashMap::default());
        for (number, action) in ground.actions().enumerate() {
            if number.is_multiple_of(1024) {
                let accesses = starts.items().len() + ends.items().len();
                effort
                    .budget()
                    .room_for(16 * accesses + 64 * number + 96 * variables.numbers.len())?;
            }
            let (mentions, operator) = &mentions[action.operator.index()];
            starts.push(variables.accesses(&mentions.start, operator, action.args, effort)?);
            ends.push(variables.accesses(&mentions.end, operator, action.args, effort)?);
            let open = mentions.windows.iter().filter(|_| translation.view != View::Exact);
            windows.push(open.map(|&(atom, positive, tested)| {
                let key =
                    (Symbol::Predicate(atom.predicate.0), bound(&atom.args, action.args).collect());
                Window { timetable: timetables.number(key), positive, tested }
            }));
            let mut span = temporal.span(ground, number.into(), &ground.start);
            if span.shortest == NEVER && !temporal.is_static[action.operator.index()] {
                span.shortest = Time::ZERO;
            }
            spans.push(span);
            effort.spend(30)?;
            match translation.roles[action.operator.index()] {
                StepRole::Start(..) => {
                    _ = split.insert((action.operator, action.args), number.into())
                }
                StepRole::Timed(index) => {
                    timed_writes.extend(starts.get(number).iter().map(|it| (index as u32, *it)))
                }
                _ => {}
            }
        }
        let partner = |action: Action| match translation.roles[action.operator.index()] {
            StepRole::End { start, .. } => {
                split.get(&(start, action.args)).copied().unwrap_or_default()
            }
            _ => ActionId(0),
        };
        timed_writes.sort_unstable();
        let timed_writes =
            timed_writes.iter().map(|(index, it)| (it.variable as usize, (*index, it.how)));
        let durations = spans
            .iter()
            .map(|it| it.shortest.to_f64())
            .filter(|&it| it > 0.0 && it <= Time::LARGEST);
        let mean = durations.clone().sum::<f64>() / durations.count().max(1) as f64;
        Ok(Self {
            variable_count: variables.numbers.len(),
            timed_writes: Lists::grouped(variables.numbers.len(), timed_writes),
            partners: ground.actions().map(partner).collect(),
            is_cautious: mentions.iter().any(|it| it.0.is_cautious),
            typical_duration: Time::nearest(mean).unwrap_or_default().max(temporal.epsilon),
            timetables: timetables.tables,
            starts,
            ends,
            windows,
            spans,
        })
    }

    /// The least that an action takes in the starting state. The end of a split one takes none.
    pub(in crate::forward) fn duration(&self, action: ActionId) -> Time {
        self.spans[action.index()].shortest
    }
}

impl Variables {
    fn accesses(
        &mut self,
        mentions: &[Mention],
        operator: &Operator,
        args: &[ObjectId],
        effort: &mut Effort,
    ) -> Result<impl Iterator<Item = Access> + use<'_>, Stop> {
        self.binding.clear();
        self.binding.extend_from_slice(args);
        self.binding.resize(operator.variables.len().max(args.len()), ObjectId(0));
        for mention in mentions {
            let mut free: Vec<_> =
                variables_of(mention.args).filter(|it| it.index() >= args.len()).collect();
            free.sort_unstable();
            free.dedup();
            self.expand(mention, &free, operator, effort)?;
        }
        self.accesses.sort_unstable();
        // Two kinds of write by one happening interfere with every other.
        self.accesses.dedup_by(|later, first| {
            let are_writes = first.variable == later.variable && first.how.is_write();
            if are_writes && first.how != later.how {
                first.how = AccessKind::Assign;
            }
            are_writes || first == later
        });
        // So does a write by a happening that also reads, since every other write disturbs that.
        for place in 1..self.accesses.len() {
            let [read, write] = &mut self.accesses[place - 1..=place] else {
                unreachable!("they are two")
            };
            if read.variable == write.variable && read.how == AccessKind::Read {
                write.how = AccessKind::Assign;
            }
        }
        Ok(self.accesses.drain(..))
    }

    fn expand(
        &mut self,
        mention: &Mention,
        free: &[VariableId],
        operator: &Operator,
        effort: &mut Effort,
    ) -> Result<(), Stop> {
        if let Some((variable, others)) = free.split_first() {
            return operator.variables[variable.index()].objects.iter().try_for_each(|object| {
                self.binding[variable.index()] = object;
                self.expand(mention, others, operator, effort)
            });
        }
        self.key.0 = mention.symbol;
        self.key.1.clear();
        self.key.1.extend(bound(mention.args, &self.binding));
        let count = self.numbers.len() as u32;
        let variable = self.numbers.get(&self.key).copied().unwrap_or(count);
        if variable == count {
            effort.budget().room_for_entry(&self.numbers)?;
            self.numbers.insert(self.key.clone(), count);
        }
        effort.budget().reserve(&mut self.accesses, 1)?;
        self.accesses.push(Access { variable, how: mention.how });
        effort.spend(10)
    }
}

/// The first two are those of atoms that no timed effect sets: false ones, and true ones.
struct Timetables {
    numbers: FxHashMap<Key, u32>,
    tables: Vec<Timetable>,
}

impl Timetables {
    fn new(temporal: &TemporalTask) -> Self {
        let translation = &temporal.translation;
        let tables =
            [false, true].map(|starts_true| Timetable { starts_true, changes: Vec::new() });
        let mut it = Self { numbers: FxHashMap::default(), tables: tables.into() };
        for atom in &translation.task.start {
            if translation.usage.is_timed.get(atom.predicate.index()) == Some(&true) {
                it.numbers.insert((Symbol::Predicate(atom.predicate.0), atom.args.clone()), 1);
            }
        }
        for timed in &translation.timed {
            timed.effect.for_each_part(&mut |part| {
                let (Effect::Add(atom) | Effect::Delete(atom)) = part else { return };
                let key = (Symbol::Predicate(atom.predicate.0), bound(&atom.args, &[]).collect());
                let number = it.numbers.entry(key).or_insert(0);
                if *number < 2 {
                    it.tables.push(Timetable { starts_true: *number == 1, changes: Vec::new() });
                    *number = it.tables.len() as u32 - 1;
                }
                it.tables[*number as usize]
                    .changes
                    .push((timed.time, matches!(part, Effect::Add(_))));
            });
        }
        // At one time an add wins, and so comes last.
        it.tables.iter_mut().for_each(|table| table.changes.sort_unstable());
        it
    }

    fn number(&self, key: Key) -> u32 {
        self.numbers.get(&key).copied().unwrap_or(0)
    }
}
