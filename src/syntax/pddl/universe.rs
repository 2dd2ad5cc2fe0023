//! Types, and the objects that each one holds.

use super::requirements::{Feature, Requirements};
use super::sections::Sections;
use super::typed_list::{self, type_names};
use crate::syntax::facts::integer;
use crate::syntax::limits;
use crate::syntax::note::{Log, Result, Span, quoted};
use crate::syntax::sexp::{Form, Name, Sexp};
use crate::task::{Names, ObjectId, ObjectSet};
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::sync::Arc;

/// The type of everything. It is called `object`, unless the domain puts that below another type.
const ROOT: usize = 0;

#[derive(Default)]
struct Type<'a> {
    name: &'a str,
    /// Each with the place that says so. [`ROOT`] is left out.
    parents: Vec<(usize, Span)>,
    /// Includes the objects of subtypes once the universe is closed.
    objects: Arc<ObjectSet>,
    placeholder: Option<ObjectId>,
}

pub(super) struct Universe<'a> {
    pub objects: Names<ObjectId>,
    pub placeholders: ObjectSet,
    /// The first so many objects are the domain's constants.
    pub constants: usize,
    types: Vec<Type<'a>>,
    type_ids: FxHashMap<&'a str, usize>,
    unions: RefCell<FxHashMap<Vec<usize>, Arc<ObjectSet>>>,
    requirements: &'a Requirements<'a>,
    log: &'a Log,
}

impl<'a> Universe<'a> {
    pub fn declare(
        sections: &Sections<'a>,
        requirements: &'a Requirements<'a>,
        log: &'a Log,
    ) -> Result<Self> {
        let mut universe = Self {
            objects: Names::default(),
            placeholders: ObjectSet::default(),
            constants: 0,
            types: vec![Type { name: "object", ..Type::default() }],
            type_ids: FxHashMap::from_iter([("object", ROOT)]),
            unions: RefCell::default(),
            requirements,
            log,
        };
        universe.declare_types(&sections.types)?;
        for &name in &sections.undeclared {
            if universe.objects.id(name.text).is_none() {
                universe.declare_object(name, &[])?;
            }
        }
        universe.declare_objects(&sections.constants)?;
        universe.constants = universe.objects.len();
        universe.declare_objects(&sections.objects)?;
        Ok(universe)
    }

    fn declare_types(&mut self, sections: &[Form<'a>]) -> Result<()> {
        let mut declared = Vec::new();
        for section in sections {
            self.requirements.used(Feature::Typing, section.head.span);
            for (item, kind) in
                typed_list::split(section.args, |next| next.as_word() != Some("-"), self.log)?
            {
                declared.push((
                    item.name("a type")?,
                    kind.map(type_names).transpose()?.unwrap_or_default(),
                ));
            }
        }
        for (name, parents) in declared.iter_mut().filter(|(name, _)| name.text == "object") {
            parents.retain(|parent| parent.text != "object");
            if parents.is_empty() {
                self.log.warn(name.span, "`object` is built in, and need not be listed as a type");
            } else {
                self.log
                    .warn(name.span, "`object` has a supertype, so it is read as an ordinary type");
                self.type_ids.remove("object");
                self.types[ROOT].name = "untyped object";
            }
        }
        for (name, parents) in declared {
            let child = self.intern_type(name)?;
            for name in parents {
                let parent = self.intern_type(name)?;
                if parent == child {
                    return Err(name
                        .span
                        .error(format!("a cycle of types: {name} is its own supertype")));
                } else if parent != ROOT {
                    self.types[child].parents.push((parent, name.span));
                }
            }
        }
        Ok(())
    }

    fn intern_type(&mut self, name: Name<'a>) -> Result<usize> {
        let id = *self.type_ids.entry(name.text).or_insert(self.types.len());
        if id > limits::TYPES {
            return Err(name.span.too_many(limits::TYPES, "types"));
        } else if id == self.types.len() {
            self.types.push(Type { name: name.text, ..Type::default() });
        }
        Ok(id)
    }

    fn declare_objects(&mut self, sections: &[Form<'a>]) -> Result<()> {
        for section in sections {
            let is_type =
                |next: Sexp| next.as_word().is_none_or(|word| self.type_ids.contains_key(word));
            for (item, kind) in typed_list::split(section.args, is_type, self.log)? {
                let types = self.types_of(kind)?;
                match item.as_form().filter(|form| form.head.text == "range") {
                    Some(range) => self.declare_range(range, &types)?,
                    None => self.declare_object(item.name("an object")?, &types)?,
                }
            }
        }
        Ok(())
    }

    /// `(range 0 4)` stands for `0 1 2 3 4`.
    fn declare_range(&mut self, range: Form, types: &[usize]) -> Result<()> {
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
            self.declare_object(Name { text: &n.to_string(), span: range.span }, types)
        })
    }

    fn declare_object(&mut self, name: Name, types: &[usize]) -> Result<()> {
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
        self.placeholders.insert(object);
        self.types[id].placeholder = Some(object);
        for id in [id, ROOT] {
            Arc::make_mut(&mut self.types[id].objects).insert(object);
        }
        Ok(())
    }

    pub fn placeholder(&self, kind: Option<Sexp>) -> Option<ObjectId> {
        self.types[*self.types_of(kind).ok()?.first()?].placeholder
    }

    /// Gives each type the objects of its subtypes, from the leaves up.
    pub fn close(&mut self) -> Result<()> {
        let mut children = vec![0usize; self.types.len()];
        for &(parent, _) in self.types.iter().flat_map(|kind| &kind.parents) {
            children[parent] += 1;
        }
        let mut ready: Vec<_> = (0..self.types.len()).filter(|&id| children[id] == 0).collect();
        while let Some(id) = ready.pop() {
            let objects = self.types[id].objects.clone();
            for (parent, _) in std::mem::take(&mut self.types[id].parents) {
                self.log.tick()?;
                Arc::make_mut(&mut self.types[parent].objects).union_with(&objects);
                children[parent] -= 1;
                if children[parent] == 0 {
                    ready.push(parent);
                }
            }
        }
        self.check_cycles()
    }

    /// Closing leaves only the links on a cycle or above one, so going down them finds a cycle.
    fn check_cycles(&self) -> Result<()> {
        let mut below = FxHashMap::default();
        for (child, kind) in self.types.iter().enumerate() {
            below.extend(kind.parents.iter().map(|&(parent, span)| (parent, (child, span))));
        }
        let Some(&top) = below.keys().min() else { return Ok(()) };
        let start = (0..self.types.len()).fold(top, |id, _| below[&id].0);
        let mut cycle = vec![start, below[&start].0];
        while let Some(&last) = cycle.last().filter(|&&last| last != start) {
            cycle.push(below[&last].0);
        }
        let names: Vec<_> =
            cycle.iter().rev().take(20).map(|&id| quoted(self.types[id].name)).collect();
        Err(below[&start].1.error(format!("a cycle of types: {}", names.join(" - "))))
    }

    fn types_of(&self, kind: Option<Sexp>) -> Result<Vec<usize>> {
        let Some(kind) = kind else { return Ok(vec![ROOT]) };
        self.requirements.used(Feature::Typing, kind.span());
        type_names(kind)?.into_iter().map(|name| self.type_id(name)).collect()
    }

    fn type_id(&self, name: Name) -> Result<usize> {
        match self.type_ids.get(name.text) {
            Some(&id) => Ok(id),
            None if name.text == "number" => {
                Err(name.span.unsupported("numeric parameters or fluents"))
            }
            None => Err(name.unknown("type", self.type_ids.keys().copied())),
        }
    }

    /// The objects and placeholders that a variable of this type ranges over.
    pub fn objects_of(&self, kind: Option<Sexp>) -> Result<Arc<ObjectSet>> {
        if kind.is_none() {
            return Ok(self.types[ROOT].objects.clone());
        }
        let ids = self.types_of(kind)?;
        if let &[id] = ids.as_slice() {
            return Ok(self.types[id].objects.clone());
        }
        let mut unions = self.unions.borrow_mut();
        let union = unions.entry(ids).or_insert_with_key(|ids| {
            let mut union = ObjectSet::default();
            for &id in ids {
                union.union_with(&self.types[id].objects);
            }
            Arc::new(union)
        });
        Ok(union.clone())
    }

    pub fn object(&self, name: Name) -> Result<ObjectId> {
        self.objects.id(name.text).ok_or_else(|| {
            let declared = self.objects.iter().filter(|&(id, _)| !self.placeholders.contains(id));
            name.unknown("object", declared.map(|(_, name)| name))
        })
    }
}
