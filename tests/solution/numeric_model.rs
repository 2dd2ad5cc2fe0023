//! Small random tasks with numbers and time, and an interpreter of their own.

use fastrand::Rng;
use std::collections::BTreeSet;
use std::fmt::{self, Display, Formatter};

const ATOMS: usize = 3;
const NUMBERS: usize = 2;

/// The atoms as 0 or 1, and then the numbers.
pub type State = [Option<i64>; ATOMS + NUMBERS];

#[derive(Clone)]
pub enum Term {
    Constant(i64),
    Fluent(usize),
    /// `+`, `-` or `*`.
    Binary(char, Box<[Term; 2]>),
    /// Zero divided by a fluent.
    ZeroOver(usize),
}

#[derive(Clone)]
pub enum Test {
    Atom(usize),
    Compare(&'static str, Term, Term),
    /// The task's derived atom.
    Derived,
    Not(Box<Test>),
    And(Vec<Test>),
    Or(Vec<Test>),
}

#[derive(Clone)]
pub enum Change {
    Set(usize, bool),
    Update(&'static str, usize, Term),
}

/// A step without time, one end of a step with time, or a timed effect.
#[derive(Clone)]
pub struct Event {
    pub needs: Test,
    pub effects: Vec<(Test, Change)>,
}

/// What an event does to one atom or number.
#[derive(Clone, Copy, PartialEq)]
pub enum Write {
    Add,
    Delete,
    AddAndDelete,
    Shift(i64),
    Assign(i64),
    Scale(i64),
}

#[derive(Default)]
pub struct Footprint {
    pub reads: BTreeSet<usize>,
    pub writes: Vec<(usize, Write)>,
}

pub struct World {
    pub start: State,
    pub axiom: Test,
    /// Whether all changes are increases and decreases by constants.
    is_plain: bool,
}

pub const ALWAYS: Test = Test::And(Vec::new());

impl Term {
    fn value(&self, state: &State) -> Option<i64> {
        match self {
            Self::Constant(value) => Some(*value),
            Self::Fluent(slot) => state[*slot],
            Self::ZeroOver(slot) => 0_i64.checked_div(state[*slot]?),
            Self::Binary(sign, sides) => {
                let (a, b) = (sides[0].value(state)?, sides[1].value(state)?);
                Some(match sign {
                    '+' => a + b,
                    '-' => a - b,
                    _ => a * b,
                })
            }
        }
    }

    fn mention(&self, slots: &mut BTreeSet<usize>) {
        match self {
            Self::Constant(_) => {}
            Self::Fluent(slot) | Self::ZeroOver(slot) => _ = slots.insert(*slot),
            Self::Binary(_, sides) => sides.iter().for_each(|side| side.mention(slots)),
        }
    }
}

impl World {
    pub fn new(rng: &mut Rng) -> Self {
        let value = |slot| match slot < ATOMS {
            true => Some(rng.i64(0..2)),
            false => (rng.u8(..8) > 0).then(|| rng.i64(0..4)),
        };
        let start = std::array::from_fn(value);
        let mut world = Self { start, axiom: ALWAYS, is_plain: rng.u8(..3) == 0 };
        world.axiom = Test::Or(vec![Test::Atom(rng.usize(..ATOMS)), world.comparison(rng)]);
        world
    }

    fn term(&self, rng: &mut Rng) -> Term {
        let fluent = |rng: &mut Rng| rng.usize(ATOMS..ATOMS + NUMBERS);
        let pair = |rng: &mut Rng| Box::new([(); 2].map(|()| Term::Fluent(fluent(rng))));
        match rng.u8(..12) {
            0 => Term::ZeroOver(fluent(rng)),
            1..5 => Term::Binary(rng.choice(['+', '-', '-', '*']).unwrap(), pair(rng)),
            _ => Term::Fluent(fluent(rng)),
        }
    }

    fn comparison(&self, rng: &mut Rng) -> Test {
        let sign = rng.choice(["<", "<=", "=", ">=", ">"]).unwrap();
        Test::Compare(sign, self.term(rng), Term::Constant(rng.i64(-2..6)))
    }

    pub fn test(&self, rng: &mut Rng) -> Test {
        let literal = |rng: &mut Rng| {
            let test = match rng.u8(..12) {
                0 => Test::Derived,
                1..5 if !self.is_plain => Test::Atom(rng.usize(..ATOMS)),
                _ => self.comparison(rng),
            };
            if rng.u8(..4) == 0 { Test::Not(test.into()) } else { test }
        };
        match rng.u8(..8) {
            0 => Test::And(vec![literal(rng), literal(rng)]),
            1 | 2 => Test::Or(vec![literal(rng), literal(rng)]),
            _ => literal(rng),
        }
    }

    pub fn change(&self, rng: &mut Rng) -> Change {
        let (slot, small) = (rng.usize(ATOMS..ATOMS + NUMBERS), Term::Constant(rng.i64(0..4)));
        let shift = rng.choice(["increase", "decrease"]).unwrap();
        match rng.u8(if self.is_plain { 8..12 } else { 0..12 }) {
            0..4 => Change::Set(rng.usize(..ATOMS), rng.bool()),
            4 | 5 => Change::Update("assign", slot, small),
            6 => Change::Update("scale-up", slot, small),
            7 => {
                let read = Term::Fluent(rng.usize(ATOMS..ATOMS + NUMBERS));
                Change::Update(if rng.bool() { shift } else { "assign" }, slot, read)
            }
            _ => Change::Update(shift, slot, small),
        }
    }

    /// An event that needs nothing yet.
    pub fn event(&self, rng: &mut Rng, effects: usize) -> Event {
        let effect = |_| {
            let is_conditional = !self.is_plain && rng.u8(..5) == 0;
            (if is_conditional { self.test(rng) } else { ALWAYS }, self.change(rng))
        };
        Event { needs: ALWAYS, effects: (0..effects).map(effect).collect() }
    }

    /// In Kleene's logic.
    pub fn truth(&self, test: &Test, state: &State) -> Option<bool> {
        match test {
            Test::Atom(slot) => Some(state[*slot] == Some(1)),
            Test::Derived => Some(self.truth(&self.axiom, state) == Some(true)),
            Test::Not(inner) => self.truth(inner, state).map(|it| !it),
            Test::Compare(sign, left, right) => {
                let order = left.value(state)?.cmp(&right.value(state)?);
                Some(sign.contains(['<', '=', '>'][(order as i8 + 1) as usize]))
            }
            Test::And(parts) | Test::Or(parts) => {
                let decisive = matches!(test, Test::Or(_));
                let has = |value| parts.iter().any(|part| self.truth(part, state) == value);
                if has(Some(decisive)) { Some(decisive) } else { (!has(None)).then_some(!decisive) }
            }
        }
    }

    pub fn mention(&self, test: &Test, slots: &mut BTreeSet<usize>) {
        match test {
            Test::Atom(slot) => _ = slots.insert(*slot),
            Test::Derived => self.mention(&self.axiom, slots),
            Test::Not(inner) => self.mention(inner, slots),
            Test::Compare(_, left, _) => left.mention(slots),
            Test::And(parts) | Test::Or(parts) => {
                parts.iter().for_each(|it| self.mention(it, slots))
            }
        }
    }

    /// `None` if the event cannot happen. Its first effect also needs `earlier` to be true.
    pub fn footprint(
        &self,
        event: &Event,
        state: &State,
        earlier: Option<bool>,
    ) -> Option<Footprint> {
        self.truth(&event.needs, state)?.then_some(())?;
        let mut done = Footprint::default();
        self.mention(&event.needs, &mut done.reads);
        for (index, (guard, change)) in event.effects.iter().enumerate() {
            self.mention(guard, &mut done.reads);
            let guards = [self.truth(guard, state), if index == 0 { earlier } else { Some(true) }];
            if guards.contains(&Some(false)) {
                continue;
            }
            guards[0].and(guards[1])?;
            let (slot, write) = match change {
                Change::Set(slot, value) => {
                    (*slot, if *value { Write::Add } else { Write::Delete })
                }
                Change::Update(how, slot, term) => {
                    term.mention(&mut done.reads);
                    let value = term.value(state)?;
                    let write = match *how {
                        "assign" => Write::Assign(value),
                        "increase" => state[*slot].and(Some(Write::Shift(value)))?,
                        "decrease" => state[*slot].and(Some(Write::Shift(-value)))?,
                        _ => Write::Scale(state[*slot]? * value),
                    };
                    (*slot, write)
                }
            };
            match done.writes.iter_mut().find(|it| it.0 == slot) {
                None => done.writes.push((slot, write)),
                Some((_, old)) => {
                    *old = match (*old, write) {
                        (Write::Shift(a), Write::Shift(b)) => Write::Shift(a + b),
                        (Write::Scale(_), _) => return None,
                        _ if *old == write => write,
                        _ if slot < ATOMS => Write::AddAndDelete,
                        _ => return None,
                    }
                }
            }
        }
        Some(done)
    }

    /// The text of a task, given those of its actions and its timed effects.
    pub fn pddl(&self, actions: &str, timed: &str, goal: &Test) -> String {
        let start = self.start.iter().enumerate().map(|(slot, value)| match value {
            Some(value) if slot >= ATOMS => format!("(= (s{slot}) {value})"),
            Some(1) => format!("(s{slot})"),
            _ => String::new(),
        });
        format!(
            "(define (domain d) (:predicates (s0) (s1) (s2) (derived)) (:functions (s3) (s4))
             (:derived (derived) {})\n{actions})
             (define (problem p) (:domain d) (:init {} {timed}) (:goal {goal}))",
            self.axiom,
            start.collect::<String>()
        )
    }
}

impl Footprint {
    pub fn apply(&self, state: &mut State) {
        for &(slot, write) in &self.writes {
            state[slot] = match write {
                Write::Add | Write::AddAndDelete => Some(1),
                Write::Delete => Some(0),
                Write::Shift(by) => state[slot].map(|old| old + by),
                Write::Assign(value) | Write::Scale(value) => Some(value),
            };
        }
    }

    pub fn disturbs(&self, other: &Self) -> bool {
        use Write::{Add, Delete, Shift};
        self.writes.iter().any(|&(slot, own)| {
            let commutes = |write| {
                matches!((own, write), (Add, Add) | (Delete, Delete) | (Shift(_), Shift(_)))
            };
            other.reads.contains(&slot)
                || other.writes.iter().any(|it| it.0 == slot && !commutes(it.1))
        })
    }
}

impl Display for Term {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Self::Constant(value) => write!(f, "{value}"),
            Self::Fluent(slot) => write!(f, "(s{slot})"),
            Self::ZeroOver(slot) => write!(f, "(/ 0 (s{slot}))"),
            Self::Binary(sign, sides) => write!(f, "({sign} {} {})", sides[0], sides[1]),
        }
    }
}

impl Display for Test {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let all = |parts: &[Self]| parts.iter().map(|part| format!(" {part}")).collect::<String>();
        match self {
            Self::Atom(slot) => write!(f, "(s{slot})"),
            Self::Compare(sign, left, right) => write!(f, "({sign} {left} {right})"),
            Self::Derived => write!(f, "(derived)"),
            Self::Not(inner) => write!(f, "(not {inner})"),
            Self::And(parts) => write!(f, "(and{})", all(parts)),
            Self::Or(parts) => write!(f, "(or{})", all(parts)),
        }
    }
}

impl Display for Change {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Self::Set(slot, true) => write!(f, "(s{slot})"),
            Self::Set(slot, false) => write!(f, "(not (s{slot}))"),
            Self::Update(how, slot, term) => write!(f, "({how} (s{slot}) {term})"),
        }
    }
}

/// How many cases a property test tries: `ZPOP_CASES`, or else the given number.
pub fn cases(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("ZPOP_CASES").map_or(usual, |cases| cases.parse().unwrap())
}
