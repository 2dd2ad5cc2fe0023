//! Steps grouped by the objects that they act on.

use crate::solution::Plan;
use crate::task::{ObjectId, Task};
use rustc_hash::FxHashMap;

/// The objects that get a lane.
#[derive(Debug)]
pub(crate) struct Lanes {
    /// For each name, the place of its type among those asked for, and its id.
    objects: FxHashMap<String, (usize, ObjectId)>,
}

pub(super) struct Lane<'a> {
    /// `None` for the one lane of a plan that is not grouped.
    pub name: Option<&'a str>,
    pub steps: Vec<usize>,
}

impl Lanes {
    /// A type may also be a predicate of one argument, as in a domain without types.
    ///
    /// # Errors
    /// That no object has one of the types, and which types there are.
    pub fn new(task: &Task, types: &[String]) -> Result<Self, String> {
        let mut objects = FxHashMap::default();
        let marks = task.start.iter().filter(|atom| atom.args.len() == 1);
        for (place, wanted) in types.iter().map(|it| it.trim().to_lowercase()).enumerate() {
            let marked =
                marks.clone().filter(|atom| task.predicates.name(atom.predicate) == wanted);
            let mut members = task.objects_of_type(&wanted);
            if members.is_empty() {
                members.extend(marked.map(|atom| atom.args[0]));
            }
            if members.is_empty() {
                let mut known: Vec<_> = task.objects.iter().map(|it| task.type_of(it.0)).collect();
                if known.iter().all(|&name| name == "object") {
                    known.extend(marks.map(|atom| task.predicates.name(atom.predicate)));
                }
                known.sort_unstable();
                known.dedup();
                let choice = match known.len() {
                    0 => "the task has no objects".to_owned(),
                    1..=20 => format!("try {}", known.join(", ")),
                    _ => format!("try {}, ...", known[..20].join(", ")),
                };
                return Err(format!("no object has the type `{wanted}`: {choice}"));
            }
            for object in members {
                objects.entry(task.objects.name(object).to_owned()).or_insert((place, object));
            }
        }
        Ok(Self { objects })
    }
}

impl Plan {
    /// Each step is in the lane of its first argument of the first type that it has one of.
    pub(super) fn in_lanes(&self, lanes: Option<&Lanes>) -> Vec<Lane<'_>> {
        let Some(Lanes { objects }) = lanes else {
            return vec![Lane { name: None, steps: (0..self.steps.len()).collect() }];
        };
        let owner = |step: usize| {
            let owners =
                self.steps[step].args.iter().filter_map(|it| Some((*objects.get(it)?, &**it)));
            owners.min_by_key(|&((place, _), _)| place)
        };
        let mut owned: Vec<_> = (0..self.steps.len()).map(|step| (owner(step), step)).collect();
        owned.sort_unstable_by_key(|&(owner, step)| (owner.is_none(), owner, step));
        let lanes = owned.chunk_by(|a, b| a.0 == b.0).map(|all| Lane {
            name: Some(all[0].0.map_or("other steps", |(_, name)| name)),
            steps: all.iter().map(|it| it.1).collect(),
        });
        lanes.collect()
    }
}
