//! The regularities of the start, and how well an atom keeps to them.

use super::clues::{Clues, points};
use crate::planner::diagnosis::allowance::Bounded;
use crate::planner::diagnosis::groups::Balance;
use crate::planner::diagnosis::relaxed::{Aspect, Proposition};
use crate::task::{GroundAtom, ObjectId, PredicateId};
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};

/// The arguments of predicates and functions that an object is among at the start.
pub type Roles = BTreeSet<(Aspect, usize)>;

pub struct Habits<'h> {
    clues: &'h Clues<'h>,
    /// By object.
    pub roles: Vec<Roles>,
    /// How many objects have each type and set of roles.
    pub classes: BTreeMap<(&'h str, Roles), usize>,
    /// The groups of which few things have several atoms at the start, with those counts.
    censuses: Vec<(&'h Balance<'h>, FxHashMap<Vec<ObjectId>, isize>)>,
    /// By predicate: how many of its starting atoms have their mirror image there too.
    mirrored: FxHashMap<Aspect, usize>,
    /// By role: how many objects have it.
    holders: FxHashMap<(Aspect, usize), usize>,
    /// By list of two objects or more: what the start says of just those.
    by_objects: FxHashMap<&'h [ObjectId], Vec<Aspect>>,
}

/// The arguments with the last two swapped, as the way back is to a road.
pub fn mirror(args: &[ObjectId]) -> Option<Vec<ObjectId>> {
    let [first @ .., from, to] = args else { return None };
    (from != to).then(|| [first, &[*to, *from]].concat())
}

impl<'h> Habits<'h> {
    pub fn of(clues: &'h Clues<'h>) -> Bounded<Self> {
        let (task, known, work) = (clues.task, &clues.reach.known, clues.reach.work);
        let (classes, censuses, mirrored, holders, by_objects) = Default::default();
        work.spend(100 * task.objects.len())?;
        let roles = vec![Roles::new(); task.objects.len()];
        let mut this = Self { clues, roles, classes, censuses, mirrored, holders, by_objects };
        for Proposition { aspect, args } in &known.all[..known.at_start as usize] {
            work.spend(150)?;
            for (column, object) in args.iter().enumerate() {
                if this.roles[object.index()].insert((*aspect, column)) {
                    *this.holders.entry((*aspect, column)).or_default() += 1;
                }
            }
            if mirror(args).is_some_and(|back| known.starts_with(*aspect, back.into_iter())) {
                *this.mirrored.entry(*aspect).or_default() += 1;
            }
            if args.len() > 1 {
                this.by_objects.entry(args).or_default().push(*aspect);
            }
        }
        for (object, roles) in this.roles.iter().enumerate() {
            *this.classes.entry((task.type_of(object.into()), roles.clone())).or_default() += 1;
        }
        for group in &clues.groups {
            work.spend(15 * task.start.len())?;
            let census = group.census(&task.start);
            if 2 * census.values().filter(|&&count| count > 1).count() <= census.len() {
                this.censuses.push((group, census));
            }
        }
        Ok(this)
    }

    fn at_start(&self, numbers: &[u32]) -> usize {
        numbers.partition_point(|&number| number < self.clues.reach.known.at_start)
    }

    /// How many atoms of a predicate the start has.
    pub fn count(&self, predicate: PredicateId) -> usize {
        self.at_start(self.clues.reach.known.with_aspect(Aspect::True(predicate)))
    }

    pub fn has(&self, atom: &GroundAtom) -> bool {
        self.clues.reach.known.starts_with(Aspect::True(atom.predicate), atom.args.iter().copied())
    }

    /// Whether most of a predicate's starting atoms go both ways.
    pub fn is_symmetric(&self, predicate: PredicateId) -> bool {
        let mirrored = self.mirrored.get(&Aspect::True(predicate));
        mirrored.is_some_and(|&mirrored| 2 * mirrored >= self.count(predicate))
    }

    /// Whether the types of some action's variables allow each of its objects.
    pub fn is_well_typed(&self, atom: &GroundAtom) -> bool {
        atom.args.iter().enumerate().all(|(column, &object)| {
            self.clues.columns.get(&(atom.predicate, column)).is_none_or(|it| it.contains(object))
        })
    }

    /// How usual it is for an object like this to have a role, in points. Its own roles in the
    /// predicate do not count towards what it is like if they are `in_doubt`.
    fn fit(&self, object: ObjectId, role: (Aspect, usize), in_doubt: bool) -> i32 {
        let (own, kind) = (&self.roles[object.index()], self.clues.task.type_of(object));
        let holders = self.holders.get(&role).copied().unwrap_or(0);
        if own.contains(&role) && !in_doubt {
            let atoms = self.at_start(self.clues.reach.known.with_aspect(role.0));
            // Where each object has the role once, a second time is odd.
            return if atoms == holders && atoms >= 3 { -5 } else { 3 };
        }
        let sure = Roles::from_iter(own.iter().copied().filter(|it| !in_doubt || it.0 != role.0));
        let (mut alike, mut with_role, mut of_kind) = (0, 0, 0);
        for ((_, roles), &count) in self.classes.iter().filter(|(class, _)| class.0 == kind) {
            let others = count - usize::from(roles == own);
            of_kind += others;
            if roles.is_superset(&sure) {
                alike += others;
                with_role += if roles.contains(&role) { others } else { 0 };
            }
        }
        match with_role {
            0 if of_kind == 0 => 8,
            0 if holders == 0 => 0,
            0 if alike == 0 => -6,
            0 => -15,
            _ => 8 + (20 * with_role / alike) as i32,
        }
    }

    /// How usual its objects are in their places, in points.
    pub fn fitness(&self, atom: &GroundAtom, in_doubt: bool) -> i32 {
        let aspect = Aspect::True(atom.predicate);
        let fits = atom
            .args
            .iter()
            .enumerate()
            .map(|(column, &it)| self.fit(it, (aspect, column), in_doubt));
        fits.sum::<i32>().clamp(-25, 35) + points(!self.is_well_typed(atom), -40)
    }

    /// The work of [`Self::fitness`] and [`Self::balance`].
    pub fn work(&self) -> usize {
        200 + 30 * self.classes.len() + 30 * self.censuses.len()
    }

    /// Points for bringing a thing to one atom of a group, and against taking one away from that.
    pub fn balance(&self, old: Option<&GroundAtom>, new: Option<&GroundAtom>) -> i32 {
        let (mut best, mut worst) = (0, 0);
        for (group, census) in &self.censuses {
            let [left, joined] =
                [old, new].map(|atom| atom.and_then(|it| group.key(it.predicate, &it.args)));
            if left != joined {
                let count = |key: &Vec<_>| census.get(key).copied().unwrap_or(0);
                let leaving = left.map_or(0, |key| if count(&key) > 1 { 20 } else { -10 });
                let joining = joined.map_or(0, |key| if count(&key) == 0 { 20 } else { -25 });
                (best, worst) = (best.max(leaving + joining), worst.min(leaving + joining));
            }
        }
        best + worst
    }

    /// Whether the start says something else of just these objects, as it does for most atoms of
    /// the predicate: a road has a length, say.
    pub fn has_companion(&self, atom: &GroundAtom) -> bool {
        let (known, own) = (&self.clues.reach.known, Aspect::True(atom.predicate));
        let count = self.count(atom.predicate);
        self.by_objects.get(&atom.args[..]).into_iter().flatten().any(|&other| {
            let sample =
                known.with_aspect(own)[..count.min(8)].iter().map(|&it| &known.all[it as usize]);
            count > 0
                && self.at_start(known.with_aspect(other)) <= count + 2
                && sample.into_iter().all(|it| known.starts_with(other, it.args.iter().copied()))
        })
    }
}
