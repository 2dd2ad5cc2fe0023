//! A chain of causes in words, each sentence with its place in the files.

use super::chain::Blockage;
use super::relaxed::{
    Aspect, Assigned, CausalRule, Giver, Proposition, RelaxedReach, Shortfall, bind_terms,
    helpful_changes,
};
use super::report::Finding;
use super::words::{Wording, listed, quote};
use crate::syntax::{Outline, Passage, Place};
use crate::task::{Condition, signed};

pub(super) struct Narrator<'n> {
    pub reach: &'n RelaxedReach<'n>,
    pub outline: &'n Outline<'n>,
}

impl Narrator<'_> {
    /// The first sentence follows one that names the goal or the action that the chain starts from.
    pub fn tell(&self, chain: &[Blockage]) -> Vec<Finding> {
        let mut story = Vec::new();
        for (place, link) in chain.iter().enumerate() {
            let wanted = chain[..place].last().and_then(|before| before.cause.as_ref());
            let rule = &self.reach.book.rules[link.firing.rule];
            let is_the_goal = rule.giver == Giver::Goal
                && rule.needs.len() + rule.tests.len() == 1
                && rule.free.is_empty()
                && !link.lack.is_choice
                && matches!(link.lack.shortfall, Shortfall::Absent(..));
            if !is_the_goal {
                let (lack, place) = self.lack(rule, link);
                let text = format!("{} {lack}.", self.opening(rule, &link.firing.binding, wanted));
                story.push(Finding { text, place });
            }
            story.extend(self.grounds(rule, link));
        }
        let last = chain.last().and_then(|link| link.cause.as_ref());
        story.extend(last.map(|cause| self.ending(cause)));
        story
    }

    fn wording<'w>(&'w self, rule: &'w CausalRule, binding: &'w Assigned) -> Wording<'w> {
        Wording { task: self.reach.task, variables: rule.variables, binding }
    }

    fn opening(
        &self,
        rule: &CausalRule,
        binding: &Assigned,
        wanted: Option<&Proposition>,
    ) -> String {
        let task = self.reach.task;
        let subject = match rule.operator().map(|id| task.operator(id)) {
            Some(operator) => self.wording(rule, binding).step(operator),
            None if rule.giver == Giver::Axiom => "A :derived rule".into(),
            None => "It".into(),
        };
        match wanted.map(|it| (it.aspect, it.subject(task))) {
            None => subject,
            Some((Aspect::True(_), _)) => format!("{subject} would give it, but"),
            Some((Aspect::False(_), it)) => format!("{subject} would delete {it}, but"),
            Some((Aspect::Valued(_), _)) => format!("{subject} would assign one, but"),
            Some((Aspect::Raised(_), it)) => format!("{subject} would raise {it}, but"),
            Some((Aspect::Lowered(_), it)) => format!("{subject} would lower {it}, but"),
        }
    }

    /// "needs ...", and where the rule says so.
    fn lack(&self, rule: &CausalRule, link: &Blockage) -> (String, Option<Place>) {
        let task = self.reach.task;
        let written = Wording::as_written(task, rule.variables);
        let name = rule.operator().map_or("", |id| &task.operator(id).name);
        let (needs, whole) = match rule.giver {
            Giver::Action(..) => (Passage::Condition(name), Passage::Action(name)),
            Giver::Axiom => (Passage::Derived, Passage::Derived),
            Giver::Goal | Giver::Clock(_) => (Passage::Goal, Passage::Goal),
        };
        let (what, text) = match &link.lack.shortfall {
            Shortfall::Absent(absent, need) => {
                let is_value = matches!(absent.aspect, Aspect::Valued(_));
                let what = if is_value { "a value for " } else { "" };
                let text = written.call(need.aspect.name(task), need.args);
                (format!("{what}{}", absent.text(task)), text)
            }
            Shortfall::Failed { test, positive, binding } => {
                let ground = signed(*positive, self.wording(rule, binding).condition(test));
                (quote(&ground), written.condition(test))
            }
            Shortfall::WrongType(id, _) | Shortfall::NoObjects(id) => {
                let variable = &rule.variables[id.index()];
                let text =
                    format!("needs {} to be of type `{}`", variable.name, variable.type_name);
                return (text, self.outline.near(whole, &variable.name));
            }
            Shortfall::Late(late) => {
                let text = format!(
                    "needs {} at time {} or later",
                    late.needed.text(task),
                    late.earliest.to_f64()
                );
                let need =
                    rule.needs.iter().find(|it| it.0.under(&link.firing.binding) == late.needed);
                let written = need.map(|(it, _)| written.call(it.aspect.name(task), it.args));
                return (text, self.outline.near(needs, &written.unwrap_or_default()));
            }
        };
        let choice =
            if link.lack.is_choice { ", or else something that is out of reach too" } else { "" };
        let place = self.outline.find(needs, &text).or_else(|| self.outline.near(whole, &text));
        (format!("needs {what}{choice}"), place)
    }

    /// Why a lack that is no proposition can never be made good.
    fn grounds(&self, rule: &CausalRule, link: &Blockage) -> Option<Finding> {
        let (task, outline) = (self.reach.task, self.outline);
        let (text, place) = match &link.lack.shortfall {
            Shortfall::Absent(..) => return None,
            Shortfall::Failed { test: Condition::Compare(comparison), positive, binding } => {
                let changes = helpful_changes(comparison, *positive);
                let bounded = Vec::from_iter(changes.iter().filter_map(|change| {
                    let change = change.under(binding);
                    Some((self.bound(&change)?, change.subject(task)))
                }));
                let place = outline.near(Passage::Init, &bounded.first()?.1);
                let mut bounds =
                    Vec::from_iter(bounded.iter().map(|(it, term)| format!("{term} {it}")));
                bounds.sort();
                bounds.dedup();
                (format!("{}.", listed(&bounds)), place)
            }
            Shortfall::Failed { .. } => ("That is never so.".into(), None),
            Shortfall::WrongType(_, object) => {
                let (name, kind) = (task.objects.name(*object), task.type_of(*object));
                (format!("`{name}` is of type `{kind}`."), outline.declaration(name))
            }
            Shortfall::NoObjects(id) => {
                let kind = &rule.variables[id.index()].type_name;
                (format!("No object is of type `{kind}`."), outline.start_of(Passage::Objects))
            }
            Shortfall::Late(late) => {
                let (atom, time) = (late.needed.text(task), late.deadline.to_f64());
                let place = outline.near(Passage::Init, &signed(false, atom.clone()));
                (format!("{atom} ends for good at time {time}."), place)
            }
        };
        Some(Finding { text, place })
    }

    /// How far a number can be raised or lowered, if there is an end to that.
    fn bound(&self, change: &Proposition) -> Option<String> {
        let (Aspect::Raised(function) | Aspect::Lowered(function)) = change.aspect else {
            return None;
        };
        let range = self.reach.bounds.0.get(&(function, change.args.clone()))?;
        let (words, bound) = match change.aspect {
            _ if range.low == range.high => ("is always", range.low),
            Aspect::Raised(_) => ("is never above", range.high),
            _ => ("is never below", range.low),
        };
        bound.is_finite().then(|| format!("{words} {bound}"))
    }

    fn ending(&self, cause: &Proposition) -> Finding {
        let RelaxedReach { task, book, .. } = self.reach;
        let has_giver = book.givers(cause.aspect).iter().any(|&(rule, given)| {
            bind_terms(given.args, &cause.args, &mut book.rules[rule].unbound())
        });
        let no_action = |verb: &str| match has_giver {
            true => format!("no action can ever {verb}"),
            false => format!("no action {verb}s"),
        };
        let it = cause.subject(task);
        let text = match cause.aspect {
            Aspect::True(predicate) if task.axioms.is_derived(predicate) => {
                return Finding { text: format!("No rule can ever derive {it}."), place: None };
            }
            Aspect::True(_) => format!("{it} is not in :init, and {} it.", no_action("give")),
            Aspect::False(_) => format!("{it} is in :init, and {} it.", no_action("delete")),
            Aspect::Valued(_) => {
                format!("{it} has no value in :init, and {} one.", no_action("assign"))
            }
            Aspect::Raised(_) => format!("But {} {it}.", no_action("raise")),
            Aspect::Lowered(_) => format!("But {} {it}.", no_action("lower")),
        };
        let is_listed = !matches!(cause.aspect, Aspect::True(_) | Aspect::Valued(_));
        let place = is_listed.then(|| self.outline.find(Passage::Init, &it)).flatten();
        Finding { text, place: place.or_else(|| self.outline.start_of(Passage::Init)) }
    }
}
