//! Seeded problems of any size, as PDDL. The same arguments give the same text on every machine.

mod art;
mod hanoi;
mod tileworld;
mod trains;

pub(crate) use art::art;
pub(crate) use hanoi::hanoi;
pub(crate) use tileworld::tileworld;
pub(crate) use trains::trains;

use crate::syntax::examples::Example;

/// A problem and its domain.
pub(crate) struct Generated {
    pub name: String,
    pub domain: String,
    pub problem: String,
}

#[derive(Default)]
struct Problem {
    objects: Vec<String>,
    start: Vec<String>,
    goal: Vec<String>,
}

impl Problem {
    /// `name` tells the generator's other arguments. Seed 0 is left out of it.
    fn finish(self, name: String, seed: u64, world: &str, domain: String) -> Generated {
        let name = if seed == 0 { name } else { format!("{name}-s{seed}") };
        let mut lines = vec![format!("(define (problem {name})\n  (:domain {world})")];
        if !self.objects.is_empty() {
            lines.push(list("  (:objects", &self.objects));
        }
        lines.push(list("  (:init", &self.start));
        lines.push(list("  (:goal (and", &self.goal));
        Generated { name, domain, problem: lines.join("\n") + "))\n" }
    }
}

/// Writes `head`, the items and a closing parenthesis, in lines that align with the first item.
fn list(head: &str, items: &[String]) -> String {
    const WIDTH: usize = 96;
    let (mut text, mut column) = (head.to_owned(), head.len());
    for item in items {
        if column + item.len() >= WIDTH {
            text += &format!("\n{}", " ".repeat(head.len()));
            column = head.len();
        }
        text += &format!(" {item}");
        column += 1 + item.len();
    }
    text + ")"
}

/// The text of a bundled problem's domain.
fn domain_of(example: &str) -> String {
    let [domain, _] = Example::named(example).expect("the example is bundled").sources();
    domain.text().to_owned()
}

/// Draws only 64-bit numbers, because `fastrand`'s own shuffle depends on the width of a pointer.
pub(super) struct Dice(fastrand::Rng);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(fastrand::Rng::with_seed(seed))
    }

    fn below(&mut self, bound: usize) -> usize {
        self.0.u64(..bound as u64) as usize
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.below(last + 1));
        }
    }
}
