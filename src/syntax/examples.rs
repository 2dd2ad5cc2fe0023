//! The problems of `domains/`, built in so that an installed binary has them.

use super::Source;

/// One of the paper's problems, or one that shows numbers or time.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Example {
    pub name: &'static str,
    /// Its folder in `domains/`.
    pub world: &'static str,
    domain: &'static str,
    problem: &'static str,
}

macro_rules! examples {
    ($($world:literal: $($name:literal),+;)+) => {
        &[$($(Example {
            name: $name,
            world: $world,
            domain: include_str!(concat!("../../domains/", $world, "/domain.pddl")),
            problem: include_str!(concat!("../../domains/", $world, "/", $name, ".pddl")),
        }),+),+]
    };
}

pub(crate) const EXAMPLES: &[Example] = examples! {
    "blocks": "sussman-anomaly", "tower-invert4";
    "hanoi": "t-of-h1";
    "hanoi-3": "t-of-h3";
    "ferry": "test-ferry";
    "fridge": "fixa";
    "flat-tire": "fix3", "fixit";
    "molgen": "rat-insulin";
    "monkey": "monkey-test1", "monkey-test2";
    "trains": "trains1", "trains2", "trains3";
    "typed-trains": "t-trains1", "t-trains2", "t-trains3";
    "strips-world": "move-boxes", "move-boxes-1", "move-boxes-2", "move-boxes-a";
    "office": "office5", "office6";
    "art-3-6": "art-3-6";
    "art-6-3": "art-6-3";
    "tileworld": "tw-1", "tw-2", "tw-3", "tw-4", "tw-5", "tw-6";
    "bakery": "three-loaves";
    "errands": "before-closing";
    "ladder": "two-windows";
};

impl Example {
    pub fn named(name: &str) -> Option<&'static Self> {
        EXAMPLES.iter().find(|example| example.name.eq_ignore_ascii_case(name))
    }

    /// Whether it is one of the paper's problems, which every preset takes.
    pub fn is_classical(&self) -> bool {
        !matches!(self.world, "bakery" | "errands" | "ladder")
    }

    /// The domain and the problem.
    pub fn sources(&self) -> [Source; 2] {
        let source = |file, text| Source::new(format!("domains/{}/{file}.pddl", self.world), text);
        [source("domain", self.domain), source(self.name, self.problem)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Reader;

    #[test]
    fn every_example_reads_without_a_warning() {
        for example in EXAMPLES {
            let (task, warnings) = Reader::new().read(&example.sources()).unwrap();
            assert_eq!((task.domain_name(), task.problem_name()), (example.world, example.name));
            assert_eq!(warnings, []);
            assert_eq!(task.numbers.is_none(), example.is_classical());
        }
    }
}
