//! The usual slips in a model, whether or not it has a plan.

use super::allowance::{Allowance, Bounded, with_share_of_time};
use super::chain;
use super::exclusion::Exclusions;
use super::goals::conjuncts;
use super::groups::{Balance, Leftover, balances};
use super::relaxed::{Aspect, Firing, RelaxedReach, objects_of};
use super::report::{Finding, write_findings};
use super::story::Narrator;
use super::trades::Trade;
use super::words::{Wording, quote};
use crate::limits::Budget;
use crate::syntax::{Outline, Passage};
use crate::task::{Atom, Condition, Cost, Effect, Operator, PredicateId, Task, Term};
use rustc_hash::FxHashSet;
use serde::Serialize;
use std::fmt;

/// The most work of each kind of lint.
const WORK: u64 = 100_000_000;

/// The text has so many lints of each kind, and so many of each are given a place and a reason.
const MOST_SHOWN: usize = 5;
const MOST_EXPLAINED: usize = 50;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
enum LintKind {
    ForgottenDelete,
    NeverApplies,
    UnusedParameter,
    NeedlessEffect,
}

#[derive(Debug, Serialize)]
struct Lint {
    kind: LintKind,
    action: String,
    #[serde(flatten)]
    finding: Finding,
    because: Vec<Finding>,
}

/// It displays as a section of a report, or as nothing.
#[derive(Debug, Default, Serialize)]
pub(crate) struct Lints(Vec<Lint>);

impl fmt::Display for Lints {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut findings = Vec::new();
        for of_a_kind in self.0.chunk_by(|a, b| a.kind == b.kind) {
            for Lint { finding, because, .. } in of_a_kind.iter().take(MOST_SHOWN) {
                findings.push(finding.clone());
                // The first reason and the last say enough.
                let ends =
                    because.iter().enumerate().filter(|it| it.0 == 0 || it.0 + 2 >= because.len());
                findings.extend(
                    ends.map(|(_, it)| Finding { text: format!("  {}", it.text), ..it.clone() }),
                );
            }
            if let Some(more @ 1..) = of_a_kind.len().checked_sub(MOST_SHOWN) {
                let text = format!("... {more} more like that, which --format json lists");
                findings.push(Finding { text, place: None });
            }
        }
        write_findings(f, "Possible slips:", &findings)
    }
}

/// A kind of lint that runs out of work keeps what it has found.
pub(crate) fn lints(task: &Task, budget: &Budget) -> Lints {
    let budget = &with_share_of_time(budget, 2);
    let (work, outline) = (&Allowance::new(budget, u64::MAX), &Outline::of(task, budget));
    let mut linter = Linter { task, outline, work, found: Vec::new() };
    work.allow(WORK);
    let goals = conjuncts(task, work).unwrap_or_default();
    let reach = RelaxedReach::of(task, &goals, work).ok();
    work.allow(WORK);
    _ = linter.forgotten_deletes(reach.as_ref());
    work.allow(WORK);
    _ = reach.as_ref().map(|reach| linter.idle_actions(reach));
    work.allow(WORK);
    _ = linter.unused_parameters();
    work.allow(WORK);
    _ = linter.needless_effects();
    Lints(linter.found)
}

struct Linter<'l> {
    task: &'l Task,
    outline: &'l Outline<'l>,
    work: &'l Allowance,
    found: Vec<Lint>,
}

impl Linter<'_> {
    /// `written` is the text that it is about, and where to look for that.
    fn note(
        &mut self,
        kind: LintKind,
        operator: &Operator,
        text: String,
        written: (Passage, &str),
    ) -> Bounded<()> {
        self.work.spend(500 + self.found.len().min(MOST_EXPLAINED))?;
        let is_early =
            self.found.iter().rev().take_while(|it| it.kind == kind).nth(MOST_EXPLAINED).is_none();
        let place = is_early.then(|| self.outline.near(written.0, written.1)).flatten();
        let action = operator.name.clone();
        self.found.push(Lint {
            kind,
            action,
            finding: Finding { text, place },
            because: Vec::new(),
        });
        Ok(())
    }

    fn give_reasons(&mut self, because: Vec<Finding>) {
        if let Some(lint) = self.found.last_mut() {
            lint.because = because;
        }
    }

    fn unused_parameters(&mut self) -> Bounded<()> {
        for operator in &self.task.operators {
            let used = mentioned_terms(operator);
            self.work.spend(100 + 20 * used.len())?;
            for (id, parameter) in operator.variables[..operator.arity].iter().enumerate() {
                if !used.contains(&Term::Variable(id.into())) {
                    let text = format!(
                        "`{}` does not use its parameter {}.",
                        operator.name, parameter.name
                    );
                    let written = (Passage::Action(&operator.name), &*parameter.name);
                    self.note(LintKind::UnusedParameter, operator, text, written)?;
                }
            }
        }
        Ok(())
    }

    /// Each predicate that is changed and never tested is named once.
    fn needless_effects(&mut self) -> Bounded<()> {
        let (task, mut seen) = (self.task, FxHashSet::<PredicateId>::default());
        let mut see = |atom: &Atom, _| _ = seen.insert(atom.predicate);
        task.operators.iter().chain([&task.goal]).for_each(|it| it.for_each_tested_atom(&mut see));
        task.axioms.rules().iter().for_each(|axiom| axiom.body.for_each_atom(&mut see));
        for operator in &task.operators {
            for (atom, added) in Trade::of(operator).changed {
                let name = task.predicates.name(atom.predicate);
                // A task has lost the rules of the derived predicates that it does not use.
                if seen.insert(atom.predicate) && !self.outline.has(Passage::Derived, name) {
                    let effect =
                        Wording::as_written(task, &operator.variables).literal(atom, added);
                    let text = format!(
                        "`{}` has the effect {}, but no condition and no goal asks about `{name}`.",
                        operator.name,
                        quote(&effect)
                    );
                    self.note(
                        LintKind::NeedlessEffect,
                        operator,
                        text,
                        (Passage::Effect(&operator.name), &effect),
                    )?;
                }
            }
        }
        Ok(())
    }

    fn idle_actions(&mut self, reach: &RelaxedReach) -> Bounded<()> {
        let (task, work) = (self.task, self.work);
        let exclusions = Exclusions::infer(task, work).and_then(|it| it.excluded_operators(reach));
        let (mut exclusions, mut explained) = (exclusions.unwrap_or_default(), 0);
        work.allow(WORK);
        for (id, (operator, &rule)) in task.operators.iter().zip(&reach.book.actions).enumerate() {
            let because = match reach.is_live[rule] {
                false if explained < MOST_EXPLAINED && work.left() > WORK / 2 => {
                    explained += 1;
                    let chain = chain::from_rule(reach, rule, None).unwrap_or_default();
                    Narrator { reach, outline: self.outline }.tell(&chain)
                }
                false => Vec::new(),
                true => {
                    match contradiction(task, operator).or_else(|| exclusions.remove(&id.into())) {
                        Some(text) => vec![Finding { text, place: None }],
                        None => continue,
                    }
                }
            };
            let text = format!("`{}` can never be taken in this problem.", operator.name);
            self.note(
                LintKind::NeverApplies,
                operator,
                text,
                (Passage::Action(&operator.name), &operator.name),
            )?;
            self.give_reasons(because);
        }
        Ok(())
    }

    /// Groups that one more delete would keep in balance, as the start and the other actions do.
    fn forgotten_deletes(&mut self, reach: Option<&RelaxedReach>) -> Bounded<()> {
        let (task, mut named) = (self.task, FxHashSet::default());
        let trades = Vec::from_iter(task.operators.iter().map(Trade::of));
        for group in balances(&trades, true, self.work)? {
            let Some(leftover @ Leftover { operator: id, kept, added }) = group.leftover else {
                continue;
            };
            self.work.spend(
                15 * task.start.len() + 20 * trades.iter().map(Trade::size).sum::<usize>(),
            )?;
            let census = group.census(&task.start);
            let is_single = !census.is_empty() && census.values().all(|&count| count == 1);
            if !is_single
                || !is_meant_to_balance(&group, leftover, &trades)
                || reach.is_some_and(|it| marks_progress(&group, leftover, &trades, it))
                || named.contains(&(id, kept))
            {
                continue;
            }
            let operator = task.operator(id);
            let example = reach.map(|reach| {
                let of_action =
                    reach.firings.iter().filter(|it| it.rule == reach.book.actions[id.index()]);
                of_action.filter_map(|firing| both_hold(task, operator, firing, leftover)).next()
            });
            if example == Some(None) {
                continue;
            }
            named.insert((id, kept));
            let [kept, added] = [kept, added]
                .map(|it| Wording::as_written(task, &operator.variables).literal(it, true));
            let text = format!(
                "`{}` adds {added} and keeps {kept}: is (not {kept}) missing?",
                operator.name
            );
            self.note(
                LintKind::ForgottenDelete,
                operator,
                text,
                (Passage::Effect(&operator.name), &added),
            )?;
            self.give_reasons(Vec::from_iter(
                example.flatten().map(|text| Finding { text, place: None }),
            ));
        }
        Ok(())
    }
}

/// Whether the rest of the domain treats the two atoms as alternatives.
fn is_meant_to_balance(group: &Balance, leftover: Leftover, trades: &[Trade]) -> bool {
    let Leftover { kept, added, operator } = leftover;
    let (trade, key) = (&trades[operator.index()], group.key_of(added).unwrap_or_default());
    let are_alternatives = |a: &Atom, b: &Atom| {
        a != b && group.key_of(a).is_some_and(|key| group.key_of(b) == Some(key))
    };
    let trades_where = |is_it: &dyn Fn(PredicateId, PredicateId) -> bool| {
        trades.iter().any(|trade| {
            trade.changes(false).any(|old| {
                let mut news = trade.changes(true).filter(|new| old.predicate != new.predicate);
                news.any(|new| are_alternatives(old, new) && is_it(old.predicate, new.predicate))
            })
        })
    };
    let needs_both = trades.iter().any(|trade| {
        let needs = |like: &Atom| {
            let predicate = like.predicate;
            trade.tested.iter().filter(move |it| it.1 && it.0.predicate == predicate)
        };
        needs(kept).any(|one| needs(added).any(|other| are_alternatives(one.0, other.0)))
    });
    let mut is_precondition = false;
    trade.conditions[0].for_each_atom(&mut |atom, _| is_precondition |= atom == kept);

    let are_places = kept.predicate == added.predicate;
    let is_undone = trades_where(&|old, new| (old, new) == (added.predicate, kept.predicate));
    // They are two stages of a cycle, and the action takes nothing else from the thing.
    let are_stages = trades_where(&|old, _| old == added.predicate)
        && trades_where(&|_, new| new == kept.predicate)
        && !trade.changes(false).any(|old| key.iter().all(|term| old.args.contains(term)));
    // The group may have gained a member that the action does delete since the leftover was noted.
    let is_paid = group.surplus(trade, &key) <= 0;
    // The action swaps one flag of the thing for another, and only looks at what it keeps.
    let is_unchanged = |term: &Term| {
        matches!(term, Term::Variable(_))
            && trade.changed.iter().all(|it| !it.0.args.contains(term))
    };
    let swaps_flags = !are_places
        && trade.changes(false).any(|old| old.args == added.args && trade.needs(old))
        && kept.args.iter().any(is_unchanged);
    is_precondition
        && !needs_both
        && !is_paid
        && !swaps_flags
        && (are_places || is_undone || are_stages)
}

/// Whether the atoms mark how far a one-way sequence has come, such as the days that have begun.
/// They are then of no thing, nothing deletes them, and no step leads back to the start.
fn marks_progress(
    group: &Balance,
    leftover: Leftover,
    trades: &[Trade],
    reach: &RelaxedReach,
) -> bool {
    let Leftover { kept, added, operator } = leftover;
    let leads_back = |firing: &Firing| {
        let args = objects_of(&added.args, &firing.binding);
        let number = reach.known.number(Aspect::True(added.predicate), args);
        number.is_some_and(|it| it < reach.known.at_start)
    };
    let rule = reach.book.actions[operator.index()];
    kept.predicate == added.predicate
        && group.key_of(added).is_some_and(|key| key.is_empty())
        && trades.iter().all(|it| it.changes(false).all(|old| old.predicate != kept.predicate))
        && !reach.firings.iter().filter(|it| it.rule == rule).any(leads_back)
}

/// A sentence on a step that leaves both atoms true, if they are two.
fn both_hold(
    task: &Task,
    operator: &Operator,
    firing: &Firing,
    leftover: Leftover,
) -> Option<String> {
    let words = Wording { task, variables: &operator.variables, binding: &firing.binding };
    let [kept, added] = [leftover.kept, leftover.added].map(|it| words.literal(it, true));
    (kept != added)
        .then(|| format!("After {}, both {kept} and {added} would hold.", words.step(operator)))
}

/// A sentence on an atom that the precondition wants both true and false.
fn contradiction(task: &Task, operator: &Operator) -> Option<String> {
    let Condition::And(parts) = &operator.precondition else { return None };
    let atoms = FxHashSet::from_iter(parts.iter().filter_map(|part| match part {
        Condition::Atom(atom) => Some(atom),
        _ => None,
    }));
    parts.iter().find_map(|part| {
        let Condition::Not(inner) = part else { return None };
        let Condition::Atom(atom) = &**inner else { return None };
        let text = || Wording::as_written(task, &operator.variables).literal(atom, true);
        atoms.contains(atom).then(|| format!("It needs {} to be both true and false.", text()))
    })
}

fn mentioned_terms(operator: &Operator) -> FxHashSet<Term> {
    let (trade, mut terms) = (Trade::of(operator), FxHashSet::default());
    terms.extend(trade.tested.iter().chain(&trade.changed).flat_map(|(atom, _)| &atom.args));
    operator.for_each_fluent(&mut |fluent| terms.extend(&fluent.args));
    for effect in &trade.effects {
        if let Effect::Cost(Cost::Function(_, args)) = effect {
            terms.extend(args);
        }
    }
    let mut pending = trade.conditions;
    while let Some(condition) = pending.pop() {
        match condition {
            Condition::Equal(left, right) => terms.extend([left, right]),
            Condition::Fact(_, args) => terms.extend(args),
            Condition::NewObject(id, _) => _ = terms.insert(Term::Variable(*id)),
            Condition::And(parts) | Condition::Or(parts) => pending.extend(parts),
            Condition::Earlier(_, body)
            | Condition::Not(body)
            | Condition::Exists(_, body)
            | Condition::Forall(_, body) => pending.push(body),
            Condition::Atom(_) | Condition::Compare(_) => {}
        }
    }
    terms
}
