//! Random domains. Their goal is empty, so any steps that apply make a plan.

use fastrand::Rng;

pub const ACTIONS: usize = 7;

pub struct DomainWriter {
    pub rng: Rng,
    /// Whether a quantifier has bound `?o`.
    is_bound: bool,
    /// How many in ten of the conditions and effects are about numbers.
    numeric_share: u8,
    has_axiom: bool,
    has_thirds: bool,
}

impl DomainWriter {
    pub fn new(seed: u64, numeric_shares: &[u8]) -> Self {
        let mut rng = Rng::with_seed(seed);
        let numeric_share = *rng.choice(numeric_shares).unwrap();
        let (has_axiom, has_thirds) = (rng.u8(..4) == 0, rng.u8(..5) == 0);
        Self { rng, is_bound: false, numeric_share, has_axiom, has_thirds }
    }

    fn pick(&mut self, choices: &[&str]) -> String {
        let object = if self.is_bound { "?o" } else { *self.rng.choice(&["a", "b"]).unwrap() };
        self.rng.choice(choices).unwrap().replace('_', object)
    }

    fn literal(&mut self) -> String {
        let atom = self.pick(&["(p)", "(q)", "(r _)"]);
        if self.rng.u8(..3) == 0 { format!("(not {atom})") } else { atom }
    }

    /// `(y b)` starts without a value.
    fn fluent(&mut self) -> String {
        self.pick(&["(x)", "(x)", "(x)", "(z)", "(z)", "(y _)"])
    }

    fn number(&mut self) -> String {
        match self.has_thirds {
            true => self.pick(&["1", "2", "(/ 1 3)", "(/ 2 3)"]),
            false => self.pick(&["1", "1", "2", "3", "0.1", "0"]),
        }
    }

    fn expression(&mut self) -> String {
        match self.rng.u8(..10) {
            0..7 => self.fluent(),
            _ => format!(
                "({} {} {})",
                self.pick(&["+", "-", "*", "/"]),
                self.fluent(),
                self.fluent()
            ),
        }
    }

    fn quantified(&mut self, name: &str, body: impl FnOnce(&mut Self) -> String) -> String {
        self.is_bound = true;
        let body = body(self);
        self.is_bound = false;
        format!("({name} (?o) {body})")
    }

    pub fn condition(&mut self, depth: u8) -> String {
        match self.rng.u8(..if depth == 0 { 1 } else { 12 }) {
            7 | 8 => format!("(or {} {})", self.condition(depth - 1), self.condition(depth - 1)),
            9 => format!("(not (and {} {}))", self.condition(0), self.condition(depth - 1)),
            10 if !self.is_bound => {
                let name = self.pick(&["forall", "exists"]);
                self.quantified(&name, |it| it.condition(depth - 1))
            }
            11 if self.has_axiom => self.pick(&["(d _)", "(not (d _))"]),
            _ if self.rng.u8(..10) < self.numeric_share => {
                let comparator = self.pick(&["<", "<=", "<=", ">=", ">=", ">", "="]);
                format!("({comparator} {} {})", self.expression(), self.rng.u8(..7))
            }
            _ => self.literal(),
        }
    }

    pub fn effect(&mut self) -> String {
        match self.rng.u8(..12) {
            0 => format!("(when {} {})", self.condition(1), self.change()),
            1 => self
                .quantified("forall", |it| format!("(when {} {})", it.condition(1), it.change())),
            _ => self.change(),
        }
    }

    pub fn change(&mut self) -> String {
        if self.rng.u8(..10) >= self.numeric_share {
            return self.literal();
        }
        let kind = match self.rng.u8(..8) {
            0 => self.pick(&["assign", "assign", "scale-up"]),
            _ => self.pick(&["increase", "decrease"]),
        };
        let value = if self.rng.u8(..10) == 0 { self.fluent() } else { self.number() };
        format!("({kind} {} {value})", self.fluent())
    }

    /// Up to `most` parts, one after another.
    pub fn some(&mut self, most: usize, mut part: impl FnMut(&mut Self) -> String) -> String {
        (0..self.rng.usize(..=most)).map(|_| part(self)).collect()
    }

    pub fn task(&mut self, actions: &str, timed: &str, metric: &str) -> String {
        let has_axiom = std::mem::replace(&mut self.has_axiom, false);
        self.is_bound = true;
        let rule = format!("(:derived (d ?o) (or {} (and (r ?o) (d a))))", self.condition(1));
        let rule = if has_axiom { rule.as_str() } else { "" };
        let atoms = ["(p)", "(q)", "(r a)", "(r b)"].into_iter().filter(|_| self.rng.bool());
        let atoms: String = atoms.collect();
        let [x, y, z] = [(); 3].map(|()| self.rng.u8(..6));
        format!(
            "(define (domain random)
  (:requirements :adl :fluents :derived-predicates :duration-inequalities :timed-initial-literals)
  (:constants a b) (:predicates (p) (q) (r ?o) (d ?o)) (:functions (x) (y ?o) (z)) {rule}
{actions})
(define (problem random) (:domain random)
  (:init {atoms} (= (x) {x}) (= (y a) {y}) (= (z) {z}) {timed}) (:goal (and)) {metric})"
        )
    }
}
