//! Types, and the objects that each one holds.

use super::requirements::{Feature, Requirements};
use super::sections::Sections;
use super::typed_list::{for_each_run, slots, type_names};
use crate::syntax::facts::integer;
use crate::syntax::limits;
use crate::syntax::note::{ReadFault, ReadLog, Result, Span, quoted};
use crate::syntax::sexp::{Form, Name, Sexp};
use crate::syntax::spelling::{Misspellings, suggestion};
use crate::task::{Names, ObjectId, ObjectSet, ObjectTypes, list};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;
use std::cell::{OnceCell, RefCell};
use std::iter::repeat_n;
use std::sync::Arc;

/// The type of everything. It is called `object`, unless the domain puts that below another type.
const ROOT: usize = 0;

/// A declared type, or an `either` of several.
#[derive(Clone, Default)]
pub(super) struct Type {
    pub name: Arc<str>,
    /// Once the universe is closed, this has the objects of subtypes too, if any variable may ask.
    pub objects: Arc<ObjectSet>,
}

pub(super) struct Universe<'a> {
    pub objects: Names<ObjectId>,
    pub object_types: ObjectTypes,
    pub placeholders: ObjectSet,
    /// The first so many objects are the domain's constants.
    pub constants: usize,
    types: Vec<Type>,
    type_ids: FxHashMap<&'a str, usize>,
    /// An edge from each type to its supertypes, with the place that says so. None leads to `ROOT`.
    hierarchy: DiGraph<(), Span>,
    placeholder_of: FxHashMap<usize, ObjectId>,
    /// The types of variables that are not one declared type, by their names.
    others: RefCell<FxHashMap<Arc<str>, Type>>,
    misspellings: OnceCell<Misspellings<'a>>,
    requirements: &'a Requirements<'a>,
    log: &'a ReadLog,
}

impl<'a> Universe<'a> {
    pub fn declare(
        sections: &Sections<'a>,
        requirements: &'a Requirements<'a>,
        log: &'a ReadLog,
    ) -> Result<Self> {
        let mut universe = Self {
            objects: Names::default(),
            object_types: ObjectTypes::default(),
            placeholders: ObjectSet::default(),
            constants: 0,
            types: Vec::new(),
            type_ids: FxHashMap::default(),
            hierarchy: DiGraph::new(),
            placeholder_of: FxHashMap::default(),
            others: RefCell::default(),
            misspellings: OnceCell::new(),
            requirements,
            log,
        };
        universe.intern_type(Name { text: "object", span: Span::default() })?;
        universe.declare_types(&sections.types)?;
        let names = universe.hierarchy.raw_edges().iter().map(|edge| {
            [edge.source(), edge.target()].map(|it| universe.types[it.index()].name.clone())
        });
        universe.object_types.hierarchy = names.collect();
        let untyped = universe.types[ROOT].name.clone();
        for &name in &sections.undeclared {
            if universe.objects.id(name.text).is_none() {
                universe.declare_object(name, &[], &untyped)?;
            }
        }
        universe.declare_objects(&sections.constants)?;
        universe.constants = universe.objects.len();
        universe.declare_objects(&sections.objects)?;
        Ok(universe)
    }

    fn declare_types(&mut self, sections: &[Form<'a>]) -> Result<()> {
        let (log, mut runs) = (self.log, Vec::new());
        for section in sections {
            self.requirements.used(Feature::Typing, section.head.span);
            for_each_run(section.args, log, |run, kind| {
                runs.push((run, kind.map(type_names).transpose()?.unwrap_or_default()));
                Ok(())
            })?;
        }
        for (run, parents) in &runs {
            let Some(object) = run.iter().find(|it| it.as_word() == Some("object")) else {
                continue;
            };
            if parents.iter().all(|parent| parent.text == "object") {
                log.warn(object.span(), "`object` is built in, and need not be listed as a type");
            } else {
                let message = "`object` has a supertype, so it is read as an ordinary type";
                log.warn(object.span(), message);
                self.type_ids.remove("object");
                self.types[ROOT].name = "untyped object".into();
            }
        }
        for (run, parents) in runs {
            for item in run {
                let child = self.intern_type(item.name("a type")?)?;
                for &name in &parents {
                    let parent = self.intern_type(name)?;
                    if parent == child && name.text != "object" {
                        let hint = "every name before a `-` gets the type after it";
                        log.warn(item.span(), format!("{name} is its own supertype: {hint}"));
                    } else if parent != child && parent != ROOT {
                        let (child, parent) = (NodeIndex::new(child), NodeIndex::new(parent));
                        self.hierarchy.add_edge(child, parent, name.span);
                    }
                }
            }
        }
        Ok(())
    }

    fn intern_type(&mut self, name: Name<'a>) -> Result<usize> {
        self.log.tick()?;
        let id = *self.type_ids.entry(name.text).or_insert(self.types.len());
        if id > limits::TYPES {
            return Err(name.span.too_many(limits::TYPES, "types"));
        } else if id == self.types.len() {
            self.types.push(Type { name: name.text.into(), ..Type::default() });
            self.hierarchy.add_node(());
        }
        Ok(id)
    }

    fn declare_objects(&mut self, sections: &[Form<'a>]) -> Result<()> {
        for section in sections {
            for_each_run(section.args, self.log, |run, kind| {
                let types = self.types_of(kind)?;
                let type_name = match types[..] {
                    [id] => self.types[id].name.clone(),
                    _ => either(types.iter().map(|&id| &*self.types[id].name)),
                };
                run.iter().try_for_each(|item| {
                    match item.as_form().filter(|form| form.head.text == "range") {
                        Some(range) => self.declare_range(range, &types, &type_name),
                        None => self.declare_object(item.name("an object")?, &types, &type_name),
                    }
                })
            })?;
        }
        Ok(())
    }

    /// `(range 0 4)` stands for `0 1 2 3 4`.
    fn declare_range(&mut self, range: Form, types: &[usize], type_name: &Arc<str>) -> Result<()> {
        self.requirements.used(Feature::Facts, range.span);
        let bound = |item: Sexp| {
            item.as_word().and_then(integer).ok_or_else(|| item.expected("an integer"))
        };
        let [low, high] = range.exactly()?;
        let (low, high) = (bound(low)?, bound(high)?);
        if low > high {
            return Err(range.span.error("this range ends before it starts"));
        } else if high.abs_diff(low) >= limits::OBJECTS as u64 {
            return Err(range.span.too_many(limits::OBJECTS, "objects"));
        }
        (low..=high).try_for_each(|n| {
            self.declare_object(Name { text: &n.to_string(), span: range.span }, types, type_name)
        })
    }

    fn declare_object(&mut self, name: Name, types: &[usize], type_name: &Arc<str>) -> Result<()> {
        self.log.tick()?;
        let known = self.objects.len();
        let object = self.objects.intern(name.text);
        if object.index() == limits::OBJECTS {
            return Err(name.span.too_many(limits::OBJECTS, "objects"));
        }
        let mut gains_type = false;
        for &id in types.iter().chain(&[ROOT]) {
            gains_type |= Arc::make_mut(&mut self.types[id].objects).insert(object);
        }
        if object.index() < known {
            let result = if gains_type { ", and has each of the types given" } else { "" };
            self.log.warn(name.span, format!("{name} is declared again{result}"));
        } else {
            self.object_types.push(object, type_name);
        }
        Ok(())
    }

    /// Makes room for the objects of this type that a plan may create.
    pub fn add_placeholder(&mut self, kind: Option<Sexp>, span: Span) -> Result<()> {
        let &[id] = self.types_of(kind)?.as_slice() else {
            return Err(span.error("a new object needs one type, not `either`"));
        };
        // No declared name has a space in it.
        let object = self.objects.intern(&format!("<new {}>", self.types[id].name));
        if self.placeholders.insert(object) {
            self.object_types.push(object, &self.types[id].name);
        }
        self.placeholder_of.insert(id, object);
        for id in [id, ROOT] {
            Arc::make_mut(&mut self.types[id].objects).insert(object);
        }
        Ok(())
    }

    pub fn placeholder(&self, kind: Option<Sexp>) -> Option<ObjectId> {
        self.placeholder_of.get(self.types_of(kind).ok()?.first()?).copied()
    }

    /// Gives each type the objects of its subtypes, from the leaves up. The types of a cycle are
    /// subtypes of each other, so they all get the same objects.
    pub fn close(&mut self, sections: &Sections) -> Result<()> {
        let is_needed = self.mentioned_types(sections)?;
        for cycle in kosaraju_scc(&self.hierarchy).into_iter().rev() {
            self.warn_of_cycle(&cycle);
            let mut objects = Arc::default();
            for member in &cycle {
                let own = std::mem::take(&mut self.types[member.index()].objects);
                self.absorb(&mut objects, own)?;
            }
            // The others only hand their objects on, so a deep hierarchy copies few sets.
            for member in cycle.iter().filter(|member| is_needed[member.index()]) {
                self.types[member.index()].objects = objects.clone();
            }
            let parents = cycle.iter().flat_map(|&member| self.hierarchy.neighbors(member));
            let parents: Vec<_> = parents.collect();
            for (parent, objects) in parents.iter().zip(repeat_n(objects, parents.len())) {
                let mut grown = std::mem::take(&mut self.types[parent.index()].objects);
                self.absorb(&mut grown, objects)?;
                self.types[parent.index()].objects = grown;
            }
        }
        Ok(())
    }

    /// By type: whether a variable might have it.
    fn mentioned_types(&self, sections: &Sections) -> Result<Vec<bool>> {
        let mut is_mentioned = vec![self.hierarchy.edge_count() == 0; self.types.len()];
        if !std::mem::replace(&mut is_mentioned[ROOT], true) {
            for formula in sections.with_variables().flat_map(|section| section.args) {
                self.log.tick()?;
                formula.for_each_part(&mut |part| {
                    let word = part.as_word().into_iter();
                    for name in word.flat_map(|word| [Some(word), word.strip_prefix('-')]).flatten()
                    {
                        if let Some(&id) = self.type_ids.get(name) {
                            is_mentioned[id] = true;
                        }
                    }
                });
            }
        }
        Ok(is_mentioned)
    }

    /// Adds the smaller of two sets to the larger, which is copied only if it is shared and grows.
    fn absorb(&self, set: &mut Arc<ObjectSet>, mut more: Arc<ObjectSet>) -> Result<()> {
        self.log.tick()?;
        if set.len() < more.len() {
            std::mem::swap(set, &mut more);
        }
        if !more.is_subset(set) {
            self.log.make_room(self.objects.len() / 8)?;
            Arc::make_mut(set).union_with(&more);
        }
        Ok(())
    }

    fn warn_of_cycle(&self, cycle: &[NodeIndex]) {
        let [first, _, ..] = *cycle else { return };
        let mut members = cycle.to_vec();
        members.sort();
        let edge = members.iter().find_map(|&other| self.hierarchy.find_edge(first, other));
        let span = self.hierarchy[edge.expect("each type of a cycle has a supertype in it")];
        let names: Vec<_> =
            members.iter().take(20).map(|id| quoted(&self.types[id.index()].name)).collect();
        let names = names.join(", ");
        self.log.warn(span, format!("a cycle of types, which all hold the same objects: {names}"));
    }

    pub fn is_type(&self, name: &str) -> bool {
        self.type_ids.contains_key(name)
    }

    fn types_of(&self, kind: Option<Sexp>) -> Result<Vec<usize>> {
        let Some(kind) = kind else { return Ok(vec![ROOT]) };
        self.requirements.used(Feature::Typing, kind.span());
        let id =
            |name: Name| self.type_ids.get(name.text).copied().ok_or_else(|| self.unknown(name));
        type_names(kind)?.into_iter().map(id).collect()
    }

    fn unknown(&self, name: Name) -> ReadFault {
        match name.text {
            "number" => name.span.unsupported("numeric parameters"),
            _ => name.unknown("type", self.type_ids.keys().copied()),
        }
    }

    /// The type of a variable, with the objects and placeholders that it ranges over.
    pub fn variable_type(&self, kind: Option<Sexp>) -> Result<Type> {
        let Some(kind) = kind else { return Ok(self.types[ROOT].clone()) };
        self.requirements.used(Feature::Typing, kind.span());
        if let Some(&id) = kind.as_word().and_then(|name| self.type_ids.get(name)) {
            return Ok(self.types[id].clone());
        }
        let names = type_names(kind)?;
        let name = kind.as_word().map_or_else(|| either(names.iter().map(|it| it.text)), Arc::from);
        if let Some(known) = self.others.borrow().get(&name) {
            return Ok(known.clone());
        }
        let mut objects = Arc::default();
        if names.is_empty() {
            self.log.doubt(kind.span(), || "an `either` of no types holds no objects".into());
        }
        for part in names {
            match self.type_ids.get(part.text) {
                Some(&id) => self.absorb(&mut objects, self.types[id].objects.clone())?,
                None => self.allow_undeclared(part)?,
            }
        }
        let union = Type { name: name.clone(), objects };
        self.others.borrow_mut().insert(name, union.clone());
        Ok(union)
    }

    /// A variable may have a type that is not declared, unless it looks like a misspelling.
    fn allow_undeclared(&self, name: Name) -> Result<()> {
        let misspellings = self.misspellings.get_or_init(|| {
            let mut misspellings = Misspellings::new();
            self.type_ids.keys().for_each(|declared| misspellings.declare(declared));
            misspellings
        });
        if name.text == "number" || misspellings.meant(name.text).is_some() {
            return Err(self.unknown(name));
        }
        self.log.doubt(name.span, || {
            let suggestion = suggestion(name.text, self.type_ids.keys().copied());
            format!("type {name} is not declared, so it holds no objects{suggestion}")
        });
        Ok(())
    }

    /// The names that an unknown object may have been meant as.
    pub fn object_names(&self) -> impl Iterator<Item = &str> {
        let declared = self.objects.iter().filter(|&(id, _)| !self.placeholders.contains(id));
        declared.map(|(_, name)| name)
    }

    pub fn object(&self, name: Name) -> Result<ObjectId> {
        self.objects.id(name.text).ok_or_else(|| match self.is_type(name.text) {
            true => name.span.error(format!("{name} is a type, not an object")),
            false => name.unknown("object", self.object_names()),
        })
    }

    /// The objects that each argument of a predicate or a function is declared to take.
    pub fn signature(&self, head: Form) -> Result<Signature> {
        let slots = slots(head.args, self.log)?;
        slots.into_iter().map(|slot| Ok(self.variable_type(slot.kind)?.objects)).collect()
    }
}

pub(super) type Signature = Vec<Arc<ObjectSet>>;

fn either<'n>(names: impl Iterator<Item = &'n str>) -> Arc<str> {
    list("either", names).into()
}
