//! The domains of a plan's variables: the objects that each may still be (the paper's section 5).
//!
//! With up to 64 objects a domain is *narrow*: one word of bits. An object then has one too, so that
//! most tests need not ask what kind of term they have, which a processor cannot predict.
//!
//! With more it is *wide*: one of the sets that are known before search, less the objects that have
//! been removed from it. So a variable costs the same however many objects a task has.

use super::columns::{DOMAINS, LENGTHS, REMOVED};
use super::ids::{Domain, PlanTerm};
use super::store::Packed;
use super::threat_news::ThreatNews;
use super::working_plan::{Fallible, WorkingPlan, require};
use crate::task::{ObjectId, ObjectSet, ones};
use std::ops::Range;

#[derive(Clone, Copy)]
struct WideDomain {
    base: Domain,
    /// The row of [`REMOVED`] that it has, once an object has been removed.
    row: Option<u32>,
}

impl Packed for WideDomain {
    fn pack(self) -> u64 {
        (self.base.0, self.row.map_or(0, |row| row + 1)).pack()
    }

    fn unpack(bits: u64) -> Self {
        let (base, row): (u32, u32) = Packed::unpack(bits);
        Self { base: Domain(base), row: row.checked_sub(1) }
    }
}

impl WorkingPlan<'_> {
    #[inline]
    pub(super) fn is_narrow(&self) -> bool {
        self.tables.words == 1
    }

    #[inline]
    pub(super) fn narrow_domain(&self, term: PlanTerm) -> u64 {
        self.store.get(DOMAINS, term.0 as usize)
    }

    pub(super) fn give_own_domain(&mut self, object: ObjectId) {
        if self.is_narrow() {
            self.store.set(DOMAINS, object.index(), 1 << object.0);
        }
    }

    /// Gives a new variable its domain.
    #[inline(always)]
    pub(super) fn set_domain(&mut self, variable: PlanTerm, domain: Domain) -> Fallible {
        if self.is_narrow() {
            return self.set_narrow_domain(variable, self.tables.domains.first_word(domain));
        }
        self.set_wide_domain(variable, WideDomain { base: domain, row: None });
        self.check_wide_domain(variable)
    }

    /// The objects and placeholders that a variable may still be.
    pub(super) fn domain(&self, variable: PlanTerm) -> impl Iterator<Item = ObjectId> {
        self.domain_from(variable, ObjectId(0))
    }

    pub(super) fn domain_from(
        &self,
        variable: PlanTerm,
        first: ObjectId,
    ) -> impl Iterator<Item = ObjectId> {
        let words = self.domain_words(variable, first.index() / 64);
        let objects = words.flat_map(|(word, bits)| ones(bits).map(move |bit| word * 64 + bit));
        objects.map(ObjectId::from).skip_while(move |&object| object < first)
    }

    pub(super) fn domain_size(&self, variable: PlanTerm) -> usize {
        match (!self.is_narrow()).then(|| self.wide_domain(variable)) {
            Some(WideDomain { base, row: None }) => self.tables.domains.objects(base).len(),
            _ => self.domain_words(variable, 0).map(|(_, bits)| bits.count_ones() as usize).sum(),
        }
    }

    /// The words of a domain from the one at `first` on, each with its index.
    fn domain_words(&self, variable: PlanTerm, first: usize) -> impl Iterator<Item = (usize, u64)> {
        let wide = (!self.is_narrow()).then(|| self.wide_domain(variable));
        let span = wide.map_or(0..1, |wide| self.span(wide.base));
        (span.start.max(first)..span.end).map(move |word| match wide {
            Some(wide) => (word, self.wide_word(wide, word)),
            None => (word, self.narrow_domain(variable)),
        })
    }

    #[inline]
    pub(super) fn may_be(&self, term: PlanTerm, object: ObjectId) -> bool {
        if self.is_narrow() {
            return self.narrow_domain(term) >> (object.0 % 64) & 1 == 1;
        }
        self.may_be_wide(term, object)
    }

    /// Whether a term may be inside a domain, or outside it.
    #[inline]
    pub(super) fn may_lie(&self, term: PlanTerm, domain: Domain, inside: bool) -> bool {
        if self.is_narrow() {
            let bits = self.tables.domains.first_word(domain);
            return self.narrow_domain(term) & if inside { bits } else { !bits } != 0;
        }
        self.may_lie_wide(term, domain, inside)
    }

    /// Keeps a term inside a domain, or outside it.
    #[inline(always)]
    pub(super) fn confine(&mut self, term: PlanTerm, domain: Domain, inside: bool) -> Fallible {
        if self.is_narrow() {
            let bits = self.tables.domains.first_word(domain);
            return self.restrict_narrow(term, if inside { bits } else { !bits });
        }
        self.confine_wide(term, domain, inside)
    }

    /// Keeps a term to some objects.
    pub(super) fn restrict(&mut self, term: PlanTerm, objects: &ObjectSet) -> Fallible {
        if self.is_narrow() {
            return self.restrict_narrow(term, objects.word(0));
        }
        if let Some(object) = self.object(term) {
            return require(objects.contains(object));
        }
        self.retain_wide(term, |_, word| objects.word(word));
        self.check_wide_domain(term)
    }

    /// Keeps a variable to the objects that another may be.
    #[inline]
    pub(super) fn intersect_domains(&mut self, kept: PlanTerm, other: PlanTerm) -> Fallible {
        if self.is_narrow() {
            return self.restrict_narrow(kept, self.narrow_domain(other));
        }
        self.intersect_wide_domains(kept, other)
    }

    #[inline]
    pub(super) fn remove_object(&mut self, variable: PlanTerm, object: ObjectId) -> Fallible {
        if self.is_narrow() {
            return self.restrict_narrow(variable, !(1 << (object.0 % 64)));
        }
        self.remove_object_wide(variable, object)
    }

    #[inline(always)]
    fn restrict_narrow(&mut self, term: PlanTerm, allowed: u64) -> Fallible {
        let bits = self.narrow_domain(term);
        if bits & !allowed == 0 && !self.tables.pruning.singletons {
            return Ok(());
        }
        self.news = ThreatNews::NONE;
        match self.object(term) {
            Some(_) => require(bits & allowed != 0),
            None => self.set_narrow_domain(term, bits & allowed),
        }
    }

    #[inline(always)]
    fn set_narrow_domain(&mut self, variable: PlanTerm, bits: u64) -> Fallible {
        self.store.set(DOMAINS, variable.0 as usize, bits);
        require(bits != 0)?;
        self.bind_singleton(variable)
    }

    #[inline]
    fn bind_singleton(&mut self, variable: PlanTerm) -> Fallible {
        if self.tables.pruning.singletons { self.bind_if_forced(variable) } else { Ok(()) }
    }

    #[inline(never)]
    fn bind_if_forced(&mut self, variable: PlanTerm) -> Fallible {
        let (first, second) = {
            let mut objects = self.domain(variable);
            (objects.next(), objects.next())
        };
        match (first, second) {
            (Some(only), None) if !self.task.placeholders.contains(only) => {
                self.codesignate(variable, only.into())
            }
            _ => Ok(()),
        }
    }
}

/// Wide domains.
impl WorkingPlan<'_> {
    fn wide_domain(&self, variable: PlanTerm) -> WideDomain {
        self.store.get(DOMAINS.cast(), (variable.0 - self.tables.objects) as usize)
    }

    fn set_wide_domain(&mut self, variable: PlanTerm, domain: WideDomain) {
        self.store.set(DOMAINS.cast(), (variable.0 - self.tables.objects) as usize, domain);
    }

    /// The words outside which a set has no object.
    fn span(&self, domain: Domain) -> Range<usize> {
        self.tables.domains.objects(domain).word_span()
    }

    fn shared_span(&self, a: Domain, b: Domain) -> Range<usize> {
        let (a, b) = (self.span(a), self.span(b));
        a.start.max(b.start)..a.end.min(b.end)
    }

    fn wide_word(&self, WideDomain { base, row }: WideDomain, word: usize) -> u64 {
        let removed = |row| self.store.get(REMOVED, row as usize * self.tables.words + word);
        self.tables.domains.objects(base).word(word) & !row.map_or(0, removed)
    }

    #[inline(never)]
    fn may_be_wide(&self, term: PlanTerm, object: ObjectId) -> bool {
        let word = || self.wide_word(self.wide_domain(term), object.index() / 64);
        self.object(term).map_or_else(|| word() >> (object.0 % 64) & 1 == 1, |it| it == object)
    }

    #[inline(never)]
    fn may_lie_wide(&self, term: PlanTerm, domain: Domain, inside: bool) -> bool {
        let objects = self.tables.domains.objects(domain);
        if let Some(object) = self.object(term) {
            return objects.contains(object) == inside;
        }
        let own = self.wide_domain(term);
        if own.base == domain {
            return inside;
        }
        let mut words =
            if inside { self.shared_span(own.base, domain) } else { self.span(own.base) };
        let wanted = |word| if inside { objects.word(word) } else { !objects.word(word) };
        words.any(|word| self.wide_word(own, word) & wanted(word) != 0)
    }

    pub(super) fn wide_domains_overlap(&self, a: PlanTerm, b: PlanTerm) -> bool {
        let (a, b) = (self.wide_domain(a), self.wide_domain(b));
        self.shared_span(a.base, b.base)
            .any(|word| self.wide_word(a, word) & self.wide_word(b, word) != 0)
    }

    #[inline(never)]
    fn confine_wide(&mut self, term: PlanTerm, domain: Domain, inside: bool) -> Fallible {
        let objects = self.tables.domains.objects(domain);
        match self.object(term) {
            Some(object) => return require(objects.contains(object) == inside),
            None if inside => self.intersect_with_base(term, domain),
            None => self.retain_wide(term, |_, word| !objects.word(word)),
        }
        self.check_wide_domain(term)
    }

    #[inline(never)]
    fn intersect_wide_domains(&mut self, kept: PlanTerm, other: PlanTerm) -> Fallible {
        let other = self.wide_domain(other);
        self.intersect_with_base(kept, other.base);
        if other.row.is_some() {
            self.retain_wide(kept, |plan, word| plan.wide_word(other, word));
        }
        self.check_wide_domain(kept)
    }

    /// Types and parameter domains mostly nest, and then the smaller set just becomes the base.
    fn intersect_with_base(&mut self, variable: PlanTerm, base: Domain) {
        let (own, domains) = (self.wide_domain(variable), &self.tables.domains);
        if own.base == base || domains.objects(base).is_subset(domains.objects(own.base)) {
            self.set_wide_domain(variable, WideDomain { base, ..own });
        } else {
            self.retain_wide(variable, |_, word| domains.objects(base).word(word));
        }
    }

    #[inline(never)]
    fn remove_object_wide(&mut self, variable: PlanTerm, object: ObjectId) -> Fallible {
        let word = object.index() / 64;
        self.remove_bits(variable, word, 1 << (object.0 % 64));
        // Objects are often removed in order, so what is left is looked for from here on first.
        if self.domain_words(variable, word).all(|(_, bits)| bits == 0) {
            return self.check_wide_domain(variable);
        }
        self.room.for_store(self.store.bytes())?;
        self.bind_singleton(variable)
    }

    /// Keeps the objects whose bits `allowed` gives, word by word.
    fn retain_wide(&mut self, variable: PlanTerm, allowed: impl Fn(&Self, usize) -> u64) {
        for word in self.span(self.wide_domain(variable).base) {
            let lost = self.wide_word(self.wide_domain(variable), word) & !allowed(self, word);
            if lost != 0 {
                self.remove_bits(variable, word, lost);
            }
        }
    }

    fn remove_bits(&mut self, variable: PlanTerm, word: usize, bits: u64) {
        let own = self.wide_domain(variable);
        let row = own.row.unwrap_or_else(|| {
            let row = self.len(REMOVED);
            self.store.set(LENGTHS, REMOVED.number(), u64::from(row) + 1);
            self.set_wide_domain(variable, WideDomain { row: Some(row), ..own });
            row
        });
        self.store.insert(REMOVED, row as usize * self.tables.words + word, bits);
    }

    /// Follows each change, so that no domain of a living plan is empty.
    #[inline(never)]
    fn check_wide_domain(&mut self, variable: PlanTerm) -> Fallible {
        self.news = ThreatNews::NONE;
        self.room.for_store(self.store.bytes())?;
        require(self.domain(variable).next().is_some())?;
        self.bind_singleton(variable)
    }
}
