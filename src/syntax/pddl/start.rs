//! `:init`: the starting atoms, the values of functions, and what happens at set times.

use super::condition::Scope;
use super::declarations::Declarations;
use super::durative::is_timed;
use super::functions::{as_call, number};
use super::relations::Meaning;
use super::timed::Timetable;
use crate::syntax::note::{Result, Span};
use crate::syntax::sexp::{Form, Sexp};
use crate::task::{FunctionId, GroundAtom, ObjectId, Term, TimedEffect};
use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use std::hash::BuildHasher;

pub(super) struct Start {
    pub atoms: Vec<GroundAtom>,
    pub values: FxHashMap<(FunctionId, Vec<ObjectId>), f64>,
    pub timed: Vec<TimedEffect>,
    /// The first place that gives a fluent another value, and the value that it had.
    pub second_value: Option<(Span, f64)>,
}

struct StartReader<'d, 'a> {
    scope: Scope<'d, 'a>,
    atoms: Vec<GroundAtom>,
    /// Places in `atoms`, so that no atom is kept twice.
    listed: HashTable<u32>,
    denied: FxHashSet<GroundAtom>,
    values: FxHashMap<(FunctionId, Vec<ObjectId>), f64>,
    second_value: Option<(Span, f64)>,
    timetable: Timetable,
}

/// Must follow the actions, the goal and the metric, which decide the functions whose values matter.
pub(super) fn read<'a>(sections: &[Form<'a>], declared: &Declarations<'a>) -> Result<Start> {
    let items = sections.iter().flat_map(|section| section.args);
    let count = items.filter(|item| item.args_of("=").is_none()).count();
    // A hash table is touched all over at once, and may be more than half empty.
    declared.log.make_room(count * 3 * size_of::<u32>())?;
    let mut start = StartReader {
        scope: Scope::in_problem(declared),
        atoms: Vec::with_capacity(count),
        listed: HashTable::with_capacity(count),
        denied: FxHashSet::default(),
        values: FxHashMap::default(),
        second_value: None,
        timetable: Timetable::default(),
    };
    sections.iter().try_for_each(|section| start.read(section.args))?;
    let StartReader { scope, atoms, mut values, second_value, timetable, .. } = start;
    if let Some(total_cost) = declared.functions.total_cost() {
        values.entry((total_cost, Vec::new())).or_insert(0.0);
    }
    Ok(Start { atoms, values, timed: timetable.finish(&scope)?, second_value })
}

impl<'a> StartReader<'_, 'a> {
    fn read(&mut self, items: &[Sexp<'a>]) -> Result<()> {
        let log = self.scope.declared.log;
        for item in items.iter().filter(|item| !item.is_empty_list()) {
            log.tick()?;
            let form = item.form("an atom")?;
            match (form.head.text, form.args) {
                ("and", args) => {
                    log.warn(form.head.span, "`:init` is a plain list, and needs no `and`");
                    self.read(args)?;
                }
                ("not", _) => self.literal(form.exactly::<1>()?[0].form("an atom")?, false)?,
                ("=", _) => self.value(form)?,
                ("at", _) if is_timed(form) => self.timetable.read(form, &mut self.scope)?,
                ("or", _) => return Err(form.span.unsupported("an uncertain starting state")),
                _ => self.literal(form, true)?,
            }
        }
        Ok(())
    }

    fn literal(&mut self, form: Form, holds: bool) -> Result<()> {
        let declared = self.scope.declared;
        if !holds && matches!(declared.relation(form)?.meaning, Meaning::Derived(_)) {
            let message =
                format!("{} is derived, so what `:init` denies of it is skipped", form.head);
            declared.log.warn(form.span, message);
            return Ok(());
        }
        let atom = self.scope.listed_atom(form)?;
        let atom = GroundAtom { predicate: atom.predicate, args: objects(&atom.args) };
        let Self { atoms, listed, denied, .. } = self;
        let hash = FxBuildHasher.hash_one(&atom);
        let is_listed = listed.find(hash, |&place| atoms[place as usize] == atom).is_some();
        match (is_listed, denied.contains(&atom)) {
            (false, false) if holds => {
                let rehash = |&place: &u32| FxBuildHasher.hash_one(&atoms[place as usize]);
                listed.insert_unique(hash, atoms.len() as u32, rehash);
                atoms.push(atom);
            }
            (false, false) => _ = denied.insert(atom),
            _ if is_listed == holds => {
                declared.log.warn(form.span, "an atom is listed twice in `:init`");
            }
            _ => return Err(form.span.error("`:init` says that this is both true and false")),
        }
        Ok(())
    }

    /// `(= (function object ...) number)`
    fn value(&mut self, form: Form<'a>) -> Result<()> {
        let declared = self.scope.declared;
        let [target, value] = form.exactly()?;
        declared.requirements.used_number(form.span);
        let call = as_call(target, "a function such as `(total-cost)`")?;
        let function = declared.function(call)?;
        let args = objects(&self.scope.arguments(call, &function.signature)?);
        // What nothing reads may be any number, and may be given twice.
        if !function.is_used.get() {
            let is_sound = !function.is_numeric || number(value).is_some();
            return if is_sound { Ok(()) } else { self.scope.constant(value).map(drop) };
        }
        let value = self.scope.constant(value)?;
        let before = self.values.insert((function.id, args), value);
        if let Some(before) = before.filter(|&before| before != value) {
            self.second_value.get_or_insert((form.span, before));
        }
        Ok(())
    }
}

/// No variable is in sight in `:init`, so every term is an object.
fn objects(terms: &[Term]) -> Vec<ObjectId> {
    let object = |term: &Term| match *term {
        Term::Object(object) => object,
        Term::Variable(_) => unreachable!("an unknown variable is an error"),
    };
    terms.iter().map(object).collect()
}
