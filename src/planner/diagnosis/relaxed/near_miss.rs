//! The firings that come nearest to giving something that is out of reach, and what each lacks.

use super::exploration::{Firing, Lateness, RelaxedReach};
use super::matcher::{bind_terms, mistyped};
use super::propositions::{Aspect, Assigned, Proposition, Schematic};
use super::rules::CausalRule;
use crate::planner::diagnosis::allowance::Bounded;
use crate::task::{
    Arithmetic, Comparator, Comparison, Condition, Expression, ObjectId, VariableId,
};

/// How many bindings are kept of those that meet the same needs, and how many are looked at.
const KEPT_BINDINGS: usize = 12;
const SEEN_BINDINGS: usize = 200;

/// How many lacks are listed under one quantifier.
const MOST_LACKS: usize = 12;

#[derive(Clone, Debug)]
pub enum Shortfall<'a> {
    /// A proposition that is out of reach, and the need that asks for it.
    Absent(Proposition, Schematic<'a>),
    /// A comparison, an equality or a fact that never comes out as wanted.
    Failed {
        test: &'a Condition,
        positive: bool,
        binding: Assigned,
    },
    WrongType(VariableId, ObjectId),
    NoObjects(VariableId),
    Late(Lateness),
}

#[derive(Clone, Debug)]
pub struct Lack<'a> {
    pub shortfall: Shortfall<'a>,
    /// Whether no action has any bearing on it.
    pub is_static: bool,
    /// Whether something else would do in its place, which is out of reach as well.
    pub is_choice: bool,
    /// What is out of reach behind it. For a comparison, these are changes that would help.
    pub causes: Vec<Proposition>,
}

impl<'a> Lack<'a> {
    fn fixed(shortfall: Shortfall<'a>) -> Self {
        Self { shortfall, is_static: true, is_choice: false, causes: Vec::new() }
    }
}

#[derive(Clone, Debug)]
pub struct NearMiss<'a> {
    pub firing: Firing,
    pub lacks: Vec<Lack<'a>>,
}

impl NearMiss<'_> {
    /// How many of its lacks no action could mend. With any, it is seldom what was meant to happen.
    pub fn static_lacks(&self) -> usize {
        let has_fluent_choice = self.lacks.iter().any(|it| it.is_choice && !it.is_static);
        self.lacks.iter().filter(|it| it.is_static && !(it.is_choice && has_fluent_choice)).count()
    }
}

/// Each function term of a comparison, with the change of it that brings the comparison nearer.
pub fn helpful_changes(comparison: &Comparison, positive: bool) -> Vec<Schematic<'_>> {
    fn visit<'a>(expression: &'a Expression, up: bool, changes: &mut Vec<Schematic<'a>>) {
        match expression {
            Expression::Function(term) => {
                let aspect = if up { Aspect::Raised } else { Aspect::Lowered };
                changes.push(Schematic { aspect: aspect(term.function), args: &term.args });
            }
            Expression::Binary(sign, sides) => {
                let is_inverse = matches!(sign, Arithmetic::Subtract | Arithmetic::Divide);
                visit(&sides[0], up, changes);
                visit(&sides[1], up != is_inverse, changes);
            }
            _ => {}
        }
    }
    let directions: &[bool] = match comparison.comparator {
        Comparator::Equal => &[true, false],
        Comparator::Greater | Comparator::AtLeast => &[positive],
        Comparator::Less | Comparator::AtMost => &[!positive],
    };
    let mut changes = Vec::new();
    for &up in directions {
        visit(&comparison.left, up, &mut changes);
        visit(&comparison.right, !up, &mut changes);
    }
    changes
}

impl<'a> RelaxedReach<'a> {
    /// Nearest first. It is empty just if no effect has the form of the proposition.
    pub fn near_misses(&self, wanted: &Proposition) -> Bounded<Vec<NearMiss<'a>>> {
        let mut misses = Vec::new();
        for &(rule, given) in self.book.givers(wanted.aspect) {
            let mut binding = self.book.rules[rule].unbound();
            self.work.spend(12 + binding.len())?;
            if bind_terms(given.args, &wanted.args, &mut binding) {
                misses.extend(self.near_misses_of(Firing { rule, binding })?);
            }
        }
        misses.sort_by_key(|miss| (miss.static_lacks(), miss.lacks.len()));
        Ok(misses)
    }

    /// The nearest ways to complete a firing in which some variables have no object yet.
    pub fn near_misses_of(&self, partial: Firing) -> Bounded<Vec<NearMiss<'a>>> {
        let rule = &self.book.rules[partial.rule];
        let is_complete = rule.free.iter().all(|id| partial.binding[id.index()].is_some());
        if is_complete || self.type_fault(&partial).is_some() {
            return Ok(Vec::from_iter(self.assess(partial)?));
        }
        let (mut bindings, mut binding) = (Vec::new(), partial.binding);
        for needs in self.needs_to_meet(rule, &mut binding)? {
            let (mut passing, mut failing, mut seen) = (Vec::new(), None, 0);
            self.matcher().find(rule, &needs, &mut binding, &mut |found| {
                match self.passes_equalities(rule, found)? {
                    true => passing.push(found.clone()),
                    false => _ = failing.get_or_insert_with(|| found.clone()),
                }
                seen += 1;
                Ok(passing.len() == KEPT_BINDINGS || seen == SEEN_BINDINGS)
            })?;
            bindings.extend(failing.filter(|_| passing.is_empty()));
            bindings.append(&mut passing);
        }
        bindings.sort_unstable();
        bindings.dedup();
        let mut misses = Vec::new();
        for binding in bindings {
            misses.extend(self.assess(Firing { rule: partial.rule, binding })?);
        }
        misses.sort_by_key(|miss| (miss.static_lacks(), miss.lacks.len()));
        Ok(misses)
    }

    fn passes_equalities(&self, rule: &CausalRule, binding: &Assigned) -> Bounded<bool> {
        for &(test, positive) in rule.tests.iter().filter(|it| matches!(it.0, Condition::Equal(..)))
        {
            if !self.matcher().allows(test, positive, rule.variables, binding)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Large sets of a rule's needs that might be met together: all but one, and as many as can be
    /// with the static ones first.
    fn needs_to_meet(
        &self,
        rule: &CausalRule<'a>,
        binding: &mut Assigned,
    ) -> Bounded<Vec<Vec<Schematic<'a>>>> {
        let (all, mut sets) = (rule.lookups(), Vec::new());
        self.work.spend(4 * all.len() * all.len())?;
        for mut order in [all.clone(), all.iter().rev().copied().collect()] {
            order.sort_by_key(|need| (!self.book.is_static(need.aspect), need.args.len() > 1));
            let mut met = Vec::new();
            for need in order {
                met.push(need);
                if !self.matcher().find(rule, &met, binding, &mut |_| Ok(true))? {
                    met.pop();
                }
            }
            if met.len() == all.len() {
                return Ok(vec![met]);
            }
            sets.push(met);
        }
        sets.extend(
            (0..all.len()).map(|left_out| [&all[..left_out], &all[left_out + 1..]].concat()),
        );
        Ok(sets)
    }

    fn type_fault(&self, Firing { rule, binding }: &Firing) -> Option<Shortfall<'a>> {
        let CausalRule { variables, free, .. } = &self.book.rules[*rule];
        let wrong = mistyped(variables, free, binding).map(|(id, it)| Shortfall::WrongType(id, it));
        let empty = || free.iter().copied().find(|id| variables[id.index()].objects.is_empty());
        wrong.or_else(|| empty().map(Shortfall::NoObjects))
    }

    /// What a firing lacks, or `None` if it can take place.
    pub fn assess(&self, firing: Firing) -> Bounded<Option<NearMiss<'a>>> {
        let rule = &self.book.rules[firing.rule];
        let mut lacks = Vec::from_iter(self.type_fault(&firing).map(Lack::fixed));
        if lacks.is_empty() {
            for &(need, _) in &rule.needs {
                self.note_if_absent(need, &firing.binding, &mut lacks)?;
            }
            for &(test, positive) in &rule.tests {
                self.blame(test, positive, rule, &firing.binding, &mut lacks)?;
            }
        }
        if let Some(lateness) = self.late.get(&firing).filter(|_| lacks.is_empty()) {
            lacks.push(Lack { is_static: false, ..Lack::fixed(Shortfall::Late(lateness.clone())) });
        }
        Ok((!lacks.is_empty()).then_some(NearMiss { firing, lacks }))
    }

    fn note_if_absent(
        &self,
        need: Schematic<'a>,
        binding: &Assigned,
        lacks: &mut Vec<Lack<'a>>,
    ) -> Bounded<()> {
        let wanted = need.under(binding);
        if !self.known.allow(wanted.aspect, wanted.args.iter().copied())
            && lacks.iter().rev().take(MOST_LACKS).all(|lack| lack.causes != [wanted.clone()])
        {
            let (is_static, causes) = (self.book.is_static(need.aspect), vec![wanted.clone()]);
            lacks.push(Lack { is_static, causes, ..Lack::fixed(Shortfall::Absent(wanted, need)) });
        }
        self.work.spend(60)
    }

    /// Lists the parts of a test that keep it from being passed.
    fn blame(
        &self,
        test: &'a Condition,
        positive: bool,
        rule: &CausalRule<'a>,
        binding: &Assigned,
        lacks: &mut Vec<Lack<'a>>,
    ) -> Bounded<()> {
        if self.matcher().allows(test, positive, rule.variables, binding)? {
            return Ok(());
        }
        let before = lacks.len();
        let mut failed =
            Lack::fixed(Shortfall::Failed { test, positive, binding: binding.clone() });
        match test {
            Condition::Atom(atom) => {
                let aspect = Aspect::of_literal(atom.predicate, positive);
                return self.note_if_absent(Schematic { aspect, args: &atom.args }, binding, lacks);
            }
            Condition::Fact(fact, args)
                if positive && let Some(function) = self.task.facts[fact.index()].has_value_of =>
            {
                let need = Schematic { aspect: Aspect::Valued(function), args };
                return self.note_if_absent(need, binding, lacks);
            }
            Condition::Not(inner) => return self.blame(inner, !positive, rule, binding, lacks),
            Condition::Earlier(_, body) => return self.blame(body, positive, rule, binding, lacks),
            Condition::Compare(comparison) => {
                return self.blame_comparison(comparison, positive, binding, failed, lacks);
            }
            Condition::And(parts) | Condition::Or(parts) => {
                parts.iter().try_for_each(|it| self.blame(it, positive, rule, binding, lacks))?;
            }
            Condition::Exists(ids, body) | Condition::Forall(ids, body) => {
                self.matcher().quantify(rule.variables, ids, binding, &mut |inner| {
                    self.blame(body, positive, rule, inner, lacks)?;
                    Ok(lacks.len() >= before + MOST_LACKS)
                })?;
                if let Some(&id) =
                    ids.iter().find(|it| rule.variables[it.index()].objects.is_empty())
                {
                    failed.shortfall = Shortfall::NoObjects(id);
                }
            }
            Condition::Equal(..) | Condition::Fact(..) | Condition::NewObject(..) => {}
        }
        if lacks.len() == before {
            lacks.push(failed);
        } else if matches!(test, Condition::Or(_) | Condition::Exists(..)) == positive {
            lacks[before..].iter_mut().for_each(|lack| lack.is_choice = true);
        }
        Ok(())
    }

    fn blame_comparison(
        &self,
        comparison: &'a Comparison,
        positive: bool,
        binding: &Assigned,
        mut failed: Lack<'a>,
        lacks: &mut Vec<Lack<'a>>,
    ) -> Bounded<()> {
        for change in helpful_changes(comparison, positive) {
            let (Aspect::Raised(function) | Aspect::Lowered(function)) = change.aspect else {
                continue;
            };
            let (value, wanted) = (Aspect::Valued(function), change.under(binding));
            if !self.known.allow(value, wanted.args.iter().copied()) {
                return self.note_if_absent(Schematic { aspect: value, ..change }, binding, lacks);
            }
            let changes = [Aspect::Raised(function), Aspect::Lowered(function)];
            failed.is_static &= changes.iter().all(|&it| self.book.is_static(it));
            if self.known.number_of(&wanted).is_none() && !self.book.is_static(wanted.aspect) {
                failed.causes.push(wanted);
            }
        }
        lacks.push(failed);
        Ok(())
    }
}
