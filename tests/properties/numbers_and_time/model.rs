//! Small tasks with numbers and time: their parts, their PDDL, and what their formulas mean.
//!
//! There are two objects. Each predicate and each function takes one argument.

use std::fmt::{self, Display, Formatter};

pub const PREDICATES: usize = 3;
pub const FUNCTIONS: usize = 2;

/// Objects are 0 and 1. Parameters are 2 and 3, and a quantifier's variable is 4.
#[derive(Clone, Copy)]
pub struct Term(pub usize);
pub const QUANTIFIED: Term = Term(4);

/// The object of each term.
pub type Binding = [usize; 5];

#[derive(Clone)]
pub enum Expression {
    Number(f64),
    Fluent(usize, Term),
    Binary(char, Box<[Expression; 2]>),
}

#[derive(Clone)]
pub enum Condition {
    Atom(usize, Term),
    Compare(&'static str, Expression, Expression),
    Not(Box<Condition>),
    Or(Vec<Condition>),
    Forall(Box<Condition>),
}

#[derive(Clone)]
pub enum Effect {
    Set(usize, Term, bool),
    Update(&'static str, usize, Term, Expression),
    When(Condition, Box<Effect>),
    Forall(Box<Effect>),
}

#[derive(Clone, Default)]
pub struct Snap {
    pub conditions: Vec<Condition>,
    pub effects: Vec<Effect>,
}

#[derive(Clone, Default)]
pub struct Action {
    pub arity: usize,
    pub cost: u32,
    pub start: Snap,
    /// The least and the greatest, unless it is instantaneous.
    pub duration: Option<[u8; 2]>,
    pub invariant: Vec<Condition>,
    pub end: Snap,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Default)]
pub struct State {
    pub atoms: [[bool; 2]; PREDICATES],
    /// The bits of floats.
    pub values: [[Option<u64>; 2]; FUNCTIONS],
}

#[derive(Clone, Default)]
pub struct Model {
    pub actions: Vec<Action>,
    pub start: State,
    pub timed: Vec<(u8, Effect)>,
    pub goal: Vec<Condition>,
    pub has_costs: bool,
}

impl Expression {
    pub fn value(&self, state: &State, binding: &Binding) -> Option<f64> {
        match self {
            Self::Number(number) => Some(*number),
            Self::Fluent(function, term) => {
                state.values[*function][binding[term.0]].map(f64::from_bits)
            }
            Self::Binary(sign, sides) => {
                calculate(*sign, sides[0].value(state, binding)?, sides[1].value(state, binding)?)
            }
        }
    }
}

pub fn calculate(sign: char, left: f64, right: f64) -> Option<f64> {
    let result = match sign {
        '+' => left + right,
        '-' => left - right,
        '*' => left * right,
        _ => left / right,
    };
    result.is_finite().then_some(result + 0.0)
}

pub fn each_object(binding: &Binding) -> [Binding; 2] {
    [0, 1].map(|object| [0, 1, binding[2], binding[3], object])
}

impl Condition {
    /// `None` where it rests on an undefined value.
    pub fn truth(&self, state: &State, binding: &Binding) -> Option<bool> {
        let any = |truths: Vec<Option<bool>>| match truths.contains(&Some(true)) {
            true => Some(true),
            false => (!truths.contains(&None)).then_some(false),
        };
        match self {
            Self::Atom(predicate, term) => Some(state.atoms[*predicate][binding[term.0]]),
            Self::Compare(sign, left, right) => {
                let (left, right) = (left.value(state, binding)?, right.value(state, binding)?);
                Some(
                    sign.contains('<') && left < right
                        || sign.contains('=') && left == right
                        || sign.contains('>') && left > right,
                )
            }
            Self::Not(inner) => inner.truth(state, binding).map(|it| !it),
            Self::Or(parts) => any(parts.iter().map(|it| it.truth(state, binding)).collect()),
            Self::Forall(body) => {
                any(each_object(binding).map(|it| body.truth(state, &it).map(|it| !it)).into())
                    .map(|it| !it)
            }
        }
    }
}

pub fn all_hold(conditions: &[Condition], state: &State, binding: &Binding) -> bool {
    conditions.iter().all(|it| it.truth(state, binding) == Some(true))
}

impl Display for Term {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        f.write_str(["a", "b", "?x", "?y", "?z"][self.0])
    }
}

impl Display for Expression {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Self::Number(number) => write!(f, "{number}"),
            Self::Fluent(function, term) => write!(f, "(f{function} {term})"),
            Self::Binary(sign, sides) => write!(f, "({sign} {} {})", sides[0], sides[1]),
        }
    }
}

fn each(items: &[impl Display], [before, after]: [&str; 2]) -> String {
    items.iter().map(|it| format!(" {before}{it}{after}")).collect()
}

impl Display for Condition {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Self::Atom(predicate, term) => write!(f, "(p{predicate} {term})"),
            Self::Compare(sign, left, right) => write!(f, "({sign} {left} {right})"),
            Self::Not(inner) => write!(f, "(not {inner})"),
            Self::Or(parts) => write!(f, "(or{})", each(parts, ["", ""])),
            Self::Forall(body) => write!(f, "(forall (?z) {body})"),
        }
    }
}

impl Display for Effect {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Self::Set(predicate, term, true) => write!(f, "(p{predicate} {term})"),
            Self::Set(predicate, term, false) => write!(f, "(not (p{predicate} {term}))"),
            Self::Update(kind, function, term, value) => {
                write!(f, "({kind} (f{function} {term}) {value})")
            }
            Self::When(condition, body) => write!(f, "(when {condition} {body})"),
            Self::Forall(body) => write!(f, "(forall (?z) {body})"),
        }
    }
}

impl Display for Model {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        writeln!(f, "(define (domain d) (:constants a b) (:predicates (p0 ?x) (p1 ?x) (p2 ?x))")?;
        writeln!(f, " (:functions (f0 ?x) (f1 ?x) (total-cost))")?;
        let (plain, start, end) = (["", ""], ["(at start ", ")"], ["(at end ", ")"]);
        for (number, it) in self.actions.iter().enumerate() {
            let head = format!("a{number} :parameters ({})", ["", "?x", "?x ?y"][it.arity]);
            let Some([least, most]) = it.duration else {
                let cost = if self.has_costs {
                    format!(" (increase (total-cost) {})", it.cost)
                } else {
                    String::new()
                };
                let (needs, does) =
                    (each(&it.start.conditions, plain), each(&it.start.effects, plain));
                writeln!(
                    f,
                    " (:action {head}\n  :precondition (and{needs})\n  :effect (and{does}{cost}))"
                )?;
                continue;
            };
            writeln!(
                f,
                " (:durative-action {head} :duration (and (>= ?duration {least}) (<= ?duration {most}))"
            )?;
            let always = each(&it.invariant, ["(over all ", ")"]);
            writeln!(
                f,
                "  :condition (and{}{always}{})",
                each(&it.start.conditions, start),
                each(&it.end.conditions, end)
            )?;
            writeln!(
                f,
                "  :effect (and{}{}))",
                each(&it.start.effects, start),
                each(&it.end.effects, end)
            )?;
        }
        write!(f, ")\n(define (problem p) (:domain d)\n (:init (= (total-cost) 0)")?;
        for object in [0, 1] {
            for predicate in (0..PREDICATES).filter(|&it| self.start.atoms[it][object]) {
                write!(f, " (p{predicate} {})", Term(object))?;
            }
            for (function, values) in self.start.values.iter().enumerate() {
                values[object].map_or(Ok(()), |it| {
                    write!(f, " (= (f{function} {}) {})", Term(object), f64::from_bits(it))
                })?;
            }
        }
        for (time, effect) in &self.timed {
            match effect {
                Effect::Update(_, function, term, value) => {
                    write!(f, " (at {time} (= (f{function} {term}) {value}))")?
                }
                literal => write!(f, " (at {time} {literal})")?,
            }
        }
        let metric = if self.has_costs { " (:metric minimize (total-cost))" } else { "" };
        writeln!(f, ")\n (:goal (and{})){metric})", each(&self.goal, plain))
    }
}
