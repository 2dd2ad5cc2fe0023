//! What the name at the head of an atom stands for.

use super::fact;
use super::requirements::{Feature, Requirements};
use super::sections::Sections;
use super::typed_list::{self, TypedVariable};
use super::universe::{Signature, Universe};
use crate::syntax::facts::Registry;
use crate::syntax::note::{ReadLog, Result, Span};
use crate::syntax::sexp::{Form, Name, Sexp};
use crate::task::{DeclaredFact, FactId, Names, PredicateId};
use rustc_hash::FxHashMap;

pub(super) const CONNECTIVES: [&str; 8] =
    ["and", "or", "not", "imply", "exists", "forall", "when", "="];

pub(super) struct DeclaredRelation {
    pub signature: Signature,
    pub meaning: Meaning,
    /// Where a declaration changed the number of arguments that an earlier one gave.
    pub redeclared: Option<Span>,
}

#[derive(Clone, Copy)]
pub(super) enum Meaning {
    Predicate(PredicateId),
    /// It holds when one of its rules does.
    Derived(PredicateId),
    Fact(FactId),
    NewObject,
}

/// A `:derived` section whose body is not yet read.
pub(super) struct WrittenRule<'a> {
    pub name: Name<'a>,
    pub predicate: PredicateId,
    pub parameters: Vec<TypedVariable<'a>>,
    pub body: Sexp<'a>,
}

#[derive(Default)]
pub(super) struct Relations<'a> {
    by_name: FxHashMap<&'a str, DeclaredRelation>,
    pub rules: Vec<WrittenRule<'a>>,
    pub predicates: Names<PredicateId>,
    pub facts: Vec<DeclaredFact>,
}

impl<'a> Relations<'a> {
    pub fn declare(
        sections: &Sections<'a>,
        universe: &Universe,
        registry: &Registry,
        requirements: &Requirements,
        log: &ReadLog,
    ) -> Result<Self> {
        let mut relations = Self::default();
        let mut facts = fact::Facts::new(registry, universe, log);
        for &section in &sections.facts {
            log.tick()?;
            requirements.used(Feature::Facts, section.head.span);
            let (head, procedure) = facts.declare(section)?;
            let meaning = procedure.map_or(Meaning::NewObject, |procedure| {
                let name = head.head.text.to_owned();
                relations.facts.push(DeclaredFact { name, procedure, has_value_of: None });
                Meaning::Fact((relations.facts.len() - 1).into())
            });
            relations.add(head, universe.signature(head)?, |_| meaning)?;
        }
        for item in sections.predicates.iter().flat_map(|section| section.args) {
            log.tick()?;
            let head = item.form("a predicate such as `(on ?x ?y)`")?;
            match head.head.text {
                ":private" => return Err(head.head.span.unsupported("multi-agent planning")),
                "=" => log.warn(head.span, "`=` is built in, and need not be declared"),
                _ => relations.add_predicate(head, universe.signature(head)?, log)?,
            }
        }
        for &section in &sections.derived {
            log.tick()?;
            requirements.used(Feature::Derived, section.head.span);
            relations.add_rule(section, universe, log)?;
        }
        Ok(relations)
    }

    /// Of two declarations, the later counts.
    pub fn add_predicate(
        &mut self,
        head: Form<'a>,
        signature: Signature,
        log: &ReadLog,
    ) -> Result<()> {
        let old = self.by_name.get_mut(head.head.text);
        if let Some(old) = old.filter(|old| matches!(old.meaning, Meaning::Predicate(_))) {
            log.warn(head.span, format!("predicate {} is declared again", head.head));
            if old.signature.len() != signature.len() {
                old.redeclared = Some(head.span);
            }
            old.signature = signature;
            return Ok(());
        }
        let intern = |this: &mut Self| Meaning::Predicate(this.predicates.intern(head.head.text));
        self.add(head, signature, intern).map(drop)
    }

    /// The relation of this name, which takes the meaning unless it has one already.
    fn add(
        &mut self,
        head: Form<'a>,
        signature: Signature,
        meaning: impl FnOnce(&mut Self) -> Meaning,
    ) -> Result<&mut DeclaredRelation> {
        let name = head.head.sexp().name("the name of a predicate")?;
        if CONNECTIVES.contains(&name.text) {
            return Err(name.span.error(format!("{name} is part of PDDL, and cannot be declared")));
        }
        let relation = match self.by_name.remove(name.text) {
            Some(old) if old.signature.len() == signature.len() => old,
            Some(_) => return Err(head.span.error(other_arity(name))),
            None => DeclaredRelation { signature, meaning: meaning(self), redeclared: None },
        };
        Ok(self.by_name.entry(name.text).or_insert(relation))
    }

    fn add_rule(&mut self, section: Form<'a>, universe: &Universe, log: &ReadLog) -> Result<()> {
        let [head, body] = section.exactly()?;
        let head = head.form("a predicate such as `(above ?x ?y)`")?;
        let intern = |this: &mut Self| Meaning::Derived(this.predicates.intern(head.head.text));
        let relation = self.add(head, universe.signature(head)?, intern)?;
        let (Meaning::Predicate(predicate) | Meaning::Derived(predicate)) = relation.meaning else {
            let message = format!("{} is a fact, and cannot be derived too", head.head);
            return Err(head.span.error(message));
        };
        relation.meaning = Meaning::Derived(predicate);
        let parameters = typed_list::slots(head.args, log)?;
        self.rules.push(WrittenRule { name: head.head, predicate, parameters, body });
        Ok(())
    }

    pub fn named(&self, name: &str) -> Option<&DeclaredRelation> {
        self.by_name.get(name)
    }

    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        self.by_name.keys().copied()
    }
}

pub(super) fn other_arity(name: Name) -> String {
    format!("{name} is also declared with another number of arguments")
}

/// The feature that a word stands for at the head of a formula, unless a predicate has its name.
pub(super) fn missing_feature(word: &str) -> Option<&'static str> {
    Some(match word {
        "preference" | "is-violated" => "preferences",
        "oneof" | "unknown" => "nondeterministic planning",
        "probabilistic" => "probabilistic planning",
        "always" | "sometime" | "at-most-once" | "sometime-after" | "sometime-before" => {
            "trajectory constraints"
        }
        _ => return None,
    })
}
