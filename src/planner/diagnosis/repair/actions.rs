//! Slips in the conditions and effects of actions.

use super::clues::{Clues, Suspicion, is_misspelling, points};
use super::edit::{TaskEdit, WrittenLiteral};
use super::habits::Habits;
use super::problem::swaps;
use crate::planner::diagnosis::allowance::Bounded;
use crate::planner::diagnosis::relaxed::{Aspect, CausalRule, Giver, Schematic};
use crate::planner::diagnosis::trades::Trade;
use crate::planner::diagnosis::words::Wording;
use crate::syntax::Passage;
use crate::task::{Atom, ObjectId, ObjectSet, OperatorId, PredicateId, Term};
use std::collections::BTreeMap;

/// How many atoms of one predicate are tried as a missing effect of one action.
const MOST_ATOMS: usize = 40;

/// One action, and what is known of it.
struct Suspect<'s> {
    clues: &'s Clues<'s>,
    habits: &'s Habits<'s>,
    id: OperatorId,
    trade: &'s Trade<'s>,
    /// Whether it can be taken at all, if nothing is used up.
    is_live: bool,
    /// Of each predicate that some action or the goal mentions.
    arities: &'s BTreeMap<PredicateId, usize>,
}

pub fn suspect_actions(clues: &Clues, habits: &Habits, found: &mut Vec<Suspicion>) -> Bounded<()> {
    let Clues { task, reach, trades, .. } = clues;
    let mentions = trades.iter().flat_map(|trade| trade.tested.iter().chain(&trade.changed));
    let listed = mentions.filter(|(atom, _)| !task.axioms.is_derived(atom.predicate));
    let arities = &listed.map(|(atom, _)| (atom.predicate, atom.args.len())).collect();
    let suspect = |id: OperatorId| {
        let is_live = reach.is_live[reach.book.actions[id.index()]];
        Suspect { clues, habits, id, trade: &trades[id.index()], is_live, arities }
    };
    for id in 0..task.operators.len() {
        suspect(id.into()).suspect_needs(found)?;
        suspect(id.into()).suspect_effects(found)?;
    }
    for (number, rule) in reach.book.rules.iter().enumerate().filter(|it| reach.is_live[it.0]) {
        rule.operator().map_or(Ok(()), |id| suspect(id).suspect_omissions(number, found))?;
    }
    Ok(())
}

impl Suspect<'_> {
    fn objects(&self, term: Term) -> Option<&ObjectSet> {
        let Term::Variable(id) = term else { return None };
        Some(&self.clues.task.operator(self.id).variables[id.index()].objects)
    }

    /// Whether a term is of a type that the start or another atom has in that place.
    fn suits(&self, term: Term, predicate: PredicateId, column: usize) -> bool {
        let (known, aspect) = (&self.clues.reach.known, Aspect::True(predicate));
        let allowed = self.clues.columns.get(&(predicate, column));
        match (term, self.objects(term)) {
            (Term::Object(it), _) => {
                allowed.is_none_or(|all| all.contains(it))
                    || !known.with_argument(aspect, column, it).is_empty()
            }
            (_, objects) => {
                allowed.zip(objects).is_none_or(|(all, objects)| all.intersects(objects))
            }
        }
    }

    fn is_well_typed(&self, atom: &Atom) -> bool {
        atom.args.iter().enumerate().all(|(column, &term)| self.suits(term, atom.predicate, column))
    }

    /// Whether some other action, or the start, has objects of these types in each of its places.
    fn is_usual(&self, atom: &Atom) -> bool {
        let Clues { task, trades, .. } = self.clues;
        let admits = |term: Term, object: ObjectId| {
            self.objects(term).map_or(term == Term::Object(object), |it| it.contains(object))
        };
        let mut start = task.start.iter().filter(|it| it.predicate == atom.predicate).take(50);
        start.any(|it| atom.args.iter().zip(&it.args).all(|(&term, &object)| admits(term, object)))
            || trades.iter().enumerate().filter(|it| it.0 != self.id.index()).any(|(id, trade)| {
                let variables = &task.operator(id.into()).variables;
                let agree = |(&own, other): (&Term, &Term)| match *other {
                    Term::Object(object) => admits(own, object),
                    Term::Variable(it) => {
                        variables[it.index()].objects.iter().any(|it| admits(own, it))
                    }
                };
                let mut atoms = trade.tested.iter().chain(&trade.changed).map(|it| it.0);
                atoms.any(|it| {
                    it.predicate == atom.predicate && atom.args.iter().zip(&it.args).all(agree)
                })
            })
    }

    fn mentions(&self, term: Term, atoms: &[(&Atom, bool)]) -> usize {
        atoms.iter().filter(|(atom, _)| atom.args.contains(&term)).count()
    }

    /// What an atom may have been meant to be, with the likelihood of that kind of slip.
    fn variants(&self, atom: &Atom) -> Bounded<Vec<(Atom, i32)>> {
        let Clues { task, reach, tested, .. } = self.clues;
        let size: usize = self.clues.trades.iter().map(Trade::size).sum();
        reach.work.spend(500 + 4 * size + 2 * task.start.len() + 10 * self.arities.len())?;
        let is_odd = !self.is_usual(atom);
        let swapped = swaps(&atom.args).map(|args| Atom { args, ..*atom });
        let mut variants = Vec::from_iter(swapped.map(|new| {
            let likelihood = 45 + points(is_odd && self.is_usual(&new), 45);
            (new, likelihood)
        }));
        for term in (0..task.operator(self.id).arity).map(|id| Term::Variable(id.into())) {
            let is_idle = self.mentions(term, &self.trade.changed) == 0
                && self.mentions(term, &self.trade.tested) <= 1;
            for column in
                (0..atom.args.len()).filter(|_| !atom.args.contains(&term) || atom.args.len() == 1)
            {
                let is_repeated =
                    atom.args.iter().filter(|&&it| it == atom.args[column]).count() > 1;
                let mut new = atom.clone();
                new.args[column] = term;
                variants.push((
                    new,
                    22 + points(is_idle, 15) + points(is_repeated, 30) + points(is_odd, 25),
                ));
            }
        }
        let (name, own) = (task.predicates.name(atom.predicate), Aspect::True(atom.predicate));
        let is_stray = !tested.contains(&own)
            || reach.book.givers(own).is_empty() && self.habits.count(atom.predicate) == 0;
        for (&predicate, &arity) in self.arities {
            if arity == atom.args.len() && is_misspelling(name, task.predicates.name(predicate)) {
                variants.push((
                    Atom { predicate, args: atom.args.clone() },
                    if is_stray { 95 } else { 35 },
                ));
            }
        }
        variants.retain(|(new, _)| new != atom && self.is_well_typed(new));
        Ok(variants)
    }

    /// A condition that comes from a derived predicate is not there to be changed.
    fn is_written(&self, atom: &Atom) -> Bounded<bool> {
        let (Clues { task, outline, reach, .. }, operator) =
            (self.clues, self.clues.task.operator(self.id));
        let whole = Passage::Action(&operator.name);
        reach.work.spend(2 * outline.size(whole))?;
        Ok(outline.is_empty()
            || outline
                .has(whole, &Wording::as_written(task, &operator.variables).literal(atom, true)))
    }

    fn suspect_needs(&self, found: &mut Vec<Suspicion>) -> Bounded<()> {
        let unmet = self.clues.obstacles.as_ref().map(|it| &it.unmet);
        if unmet.is_some_and(|unmet| unmet.iter().all(|it| it.0 != self.id)) {
            return Ok(());
        }
        for &(atom, positive) in &self.trade.tested {
            if !self.is_written(atom)? {
                continue;
            }
            let need = Schematic {
                aspect: Aspect::of_literal(atom.predicate, positive),
                args: &atom.args,
            };
            let is_met = unmet.is_some_and(|unmet| !unmet.contains(&(self.id, need)));
            let is_used_up = |it: &Atom| self.trade.changed.contains(&(it, !positive));
            let is_given = |it: &Atom| self.trade.changed.contains(&(it, positive));
            let mut suspect = |new: Option<WrittenLiteral>, likelihood: i32| {
                let edit = TaskEdit::Need { operator: self.id, old: (atom.clone(), positive), new };
                found.push(Suspicion::new(
                    edit,
                    likelihood + points(!self.is_live, 12) + points(is_met, -20),
                ));
            };
            for (new, likelihood) in self.variants(atom)? {
                let tidier = points(is_used_up(&new), 25)
                    + points(is_used_up(atom), -25)
                    + points(is_given(&new), -20);
                if !self.trade.tested.contains(&(&new, positive)) {
                    suspect(Some((new, positive)), likelihood + tidier);
                }
            }
            // An action that needs what it is there to give has a need too many, or of the wrong sign.
            let is_circular = is_given(atom) && !is_used_up(atom);
            let is_contrary = self.trade.tested.contains(&(atom, !positive));
            let oddity = points(is_circular, 35) + points(is_used_up(atom), -15);
            if !is_contrary {
                // A negation that keeps an action from ever being taken, or that it would only
                // bring about itself, was probably not meant.
                let is_stray = !positive && (!self.is_live || is_circular);
                let likelihood = 14 + oddity + points(!positive, 12) + points(is_stray, 25);
                suspect(Some((atom.clone(), !positive)), likelihood);
            }
            suspect(None, 18 + oddity + points(is_contrary, 25));
        }
        Ok(())
    }

    /// Points against an effect that gives nothing that is wanted. `taken` is by variable.
    fn futility(&self, (atom, positive): &WrittenLiteral, taken: &[&[ObjectSet]]) -> Bounded<i32> {
        let aspect = Aspect::of_literal(atom.predicate, *positive);
        let Some(obstacles) = &self.clues.obstacles else {
            return Ok(points(!self.clues.tested.contains(&aspect), -25));
        };
        let takes = |(term, &object): (&Term, &ObjectId)| match *term {
            Term::Object(own) => own == object,
            Term::Variable(id) => taken.iter().any(|it| it[id.index()].contains(object)),
        };
        for wanted in obstacles.wanted_with(aspect) {
            self.clues.reach.work.spend(8)?;
            if atom.args.iter().zip(&wanted.args).all(takes) {
                return Ok(0);
            }
        }
        Ok(-45)
    }

    fn suspect_effects(&self, found: &mut Vec<Suspicion>) -> Bounded<()> {
        let (Clues { reach, obstacles, .. }, trade) = (self.clues, self.trade);
        reach.work.spend(reach.book.rules.len())?;
        let rules = reach.book.rules.iter().zip(&self.clues.taken);
        let taken =
            Vec::from_iter(rules.filter(|it| it.0.operator() == Some(self.id)).map(|it| &it.1[..]));
        let edit = |old: (&Atom, bool), new| TaskEdit::Effect {
            operator: self.id,
            old: (old.0.clone(), old.1),
            new,
        };
        // A delete is usually of something that is needed, and an add of something that is not.
        let sense = |atom: &Atom, added: bool| {
            points(trade.needs(atom) != added, 25)
                + points(trade.changed.contains(&(atom, !added)) && !trade.needs(atom), -20)
        };
        for &(atom, added) in &trade.changed {
            let mut variants = Vec::from_iter(
                self.variants(atom)?.into_iter().map(|(it, likelihood)| ((it, added), likelihood)),
            );
            variants.push(((atom.clone(), !added), 25 + points(!added && !trade.needs(atom), 45)));
            for (new, likelihood) in variants {
                let is_void = added && trade.changed.contains(&(atom, false)) && new.1;
                let gain = sense(&new.0, new.1) - sense(atom, added) + points(is_void, 10);
                let likelihood = likelihood + gain + self.futility(&new, &taken)?;
                if !trade.changed.contains(&(&new.0, new.1)) {
                    found.push(Suspicion::new(edit((atom, added), Some(new)), likelihood));
                }
            }
            if obstacles.is_none()
                && self.clues.tested.contains(&Aspect::of_literal(atom.predicate, !added))
            {
                let is_even = self
                    .clues
                    .groups
                    .iter()
                    .any(|it| it.key_of(atom).is_some_and(|key| it.surplus(trade, &key) == 0));
                let likelihood =
                    28 + points(!added && !trade.needs(atom), 15) + points(is_even, -12);
                found.push(Suspicion::new(edit((atom, added), None), likelihood));
            }
            // From and to are the wrong way round.
            let reversed = trade
                .changes(false)
                .filter(|it| it.predicate == atom.predicate && !trade.needs(it));
            for deleted in reversed.filter(|_| added && trade.needs(atom)) {
                let flips = [(deleted, false), (atom, true)]
                    .map(|it| edit(it, Some((it.0.clone(), !it.1))));
                found.push(Suspicion { edits: flips.into(), likelihood: 80 });
            }
        }
        Ok(())
    }

    /// The atoms of a predicate over the variables of a rule and the constants that actions name.
    fn atoms_over(&self, rule: usize, predicate: PredicateId, arity: usize) -> Vec<Atom> {
        let CausalRule { free, existential, .. } = &self.clues.reach.book.rules[rule];
        let variables =
            free.iter().filter(|id| !existential.contains(id)).map(|&id| Term::Variable(id));
        let actions = &self.clues.trades[..self.clues.task.operators.len()];
        let mut lists = vec![Vec::new()];
        for column in 0..arity {
            let mut terms =
                Vec::from_iter(variables.clone().filter(|&it| self.suits(it, predicate, column)));
            let mentions = actions.iter().flat_map(|it| it.tested.iter().chain(&it.changed));
            for term in
                mentions.filter(|it| it.0.predicate == predicate).map(|it| it.0.args[column])
            {
                if matches!(term, Term::Object(_))
                    && !terms.contains(&term)
                    && terms.len() < MOST_ATOMS
                {
                    terms.push(term);
                }
            }
            let longer = |list: &Vec<Term>| {
                Vec::from_iter(
                    terms
                        .iter()
                        .filter(|it| !list.contains(it))
                        .map(|&it| [&list[..], &[it]].concat()),
                )
            };
            lists = lists.iter().flat_map(longer).take(10 * MOST_ATOMS).collect();
        }
        lists.into_iter().map(|args| Atom { predicate, args }).collect()
    }

    /// Effects that are missing beside those of one rule.
    fn suspect_omissions(&self, rule: usize, found: &mut Vec<Suspicion>) -> Bounded<()> {
        let Clues { reach, obstacles, tested, taken, trades, .. } = self.clues;
        let Giver::Action(operator, scope) = reach.book.rules[rule].giver else { return Ok(()) };
        let size: usize = trades.iter().map(Trade::size).sum();
        for (&predicate, &arity) in self.arities {
            for added in [true, false] {
                let aspect = Aspect::of_literal(predicate, added);
                reach.work.spend(20)?;
                if !tested.contains(&aspect)
                    || obstacles.as_ref().is_some_and(|it| it.wanted_with(aspect).next().is_none())
                {
                    continue;
                }
                reach.work.spend(200 + arity * size)?;
                let mut likely = Vec::new();
                for atom in self.atoms_over(rule, predicate, arity) {
                    reach.work.spend(100 + (10 + self.trade.size()) * self.clues.groups.len())?;
                    let is_there = self.trade.changed.contains(&(&atom, added));
                    let new = (atom, added);
                    if !is_there && self.futility(&new, &[&taken[rule]])? == 0 {
                        let likelihood = self.likelihood_of_omission(rule, &new);
                        likely.push(Suspicion::new(
                            TaskEdit::NewEffect { operator, scope, new },
                            likelihood,
                        ));
                    }
                }
                likely.sort_by_key(|it| -it.likelihood);
                found.extend(likely.into_iter().take(MOST_ATOMS));
            }
        }
        Ok(())
    }

    fn likelihood_of_omission(&self, rule: usize, (atom, added): &WrittenLiteral) -> i32 {
        let (Clues { task, reach, tested, groups, taken, .. }, trade) = (self.clues, self.trade);
        let (book, operator) = (&reach.book, task.operator(self.id));
        let (own, aspect) = (&book.rules[rule], Aspect::of_literal(atom.predicate, *added));
        let Giver::Action(_, scope) = own.giver else { return 0 };
        let surpluses = groups.iter().filter_map(|it| Some(it.surplus(trade, &it.key_of(atom)?)));
        let (leaks, is_even) = surpluses.fold((false, false), |(leaks, is_even), surplus| {
            (leaks || surplus < 0, is_even || surplus == 0)
        });
        let is_undone = trade.changed.contains(&(atom, !added));
        // A durative action that takes something at its start often gives it back at its end.
        let is_lock = is_undone && scope.is_at_end;
        let is_void = !is_lock && (is_undone || trade.tested.contains(&(atom, *added)));
        let is_given_data = book.is_static(aspect) && self.habits.count(atom.predicate) > 0;
        let is_pointless = !own.gives.iter().any(|it| {
            tested.contains(&it.aspect) || !matches!(it.aspect, Aspect::True(_) | Aspect::False(_))
        }) && (scope.nested > 0 && own.gives.is_empty()
            || scope.nested == 0 && trade.changes(true).next().is_none());
        let uses_idle = atom
            .args
            .iter()
            .any(|&it| matches!(it, Term::Variable(_)) && self.mentions(it, &trade.changed) == 0);
        let is_echo = trade.tested.iter().chain(&trade.changed).any(|it| it.0.args == atom.args);
        let is_strange = atom.args.iter().enumerate().any(|(column, term)| {
            let Term::Variable(id) = term else { return false };
            let is_seen = |it| {
                !reach.known.with_argument(Aspect::True(atom.predicate), column, it).is_empty()
            };
            self.clues.obstacles.is_none() && !taken[rule][id.index()].iter().any(is_seen)
        });
        let likeness = strsim::sorensen_dice(&operator.name, task.predicates.name(atom.predicate));
        30 + points(leaks && *added, 30)
            + points(is_even && *added, -15)
            + points(!added && trade.needs(atom), 20)
            + points(is_lock, 15)
            + points(is_void, -25)
            + if is_given_data { -25 } else { points(book.givers(aspect).is_empty(), 20) }
            + points(is_pointless, 20)
            + points(uses_idle, 6)
            + points(is_echo, 5)
            + points(is_strange, -30)
            + points(operator.durative.is_some() && !scope.is_at_end, -10)
            + points(scope.nested > 0 && !own.gives.is_empty(), -8)
            + (20.0 * likeness) as i32
    }
}
