//! What each step is for, and why it stands where it does.
//!
//! Here the start is node 0, the steps follow, and the goal is last. Text is made only as it is
//! written out, since a plan can be long.

use super::constraints::Restriction;
use super::escape::separated;
use super::sorted::with_key;
use crate::solution::{
    Dependency, Link, Moment, Needed, Plan, Point, Produced, ResolvedThreat, Step,
};
use crate::task::Time;
use std::cmp::Reverse;
use std::fmt::{self, Display};

/// An ordering that no link accounts for, and one reason for it.
#[derive(Clone, Copy)]
pub(super) struct Forced {
    pub first: usize,
    pub second: usize,
    /// A plan that was read has none.
    cause: Option<Cause>,
}

/// An index into the plan's threats, or into its reasons.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Cause {
    Threat(usize),
    Numbers(usize),
}

/// A plan's links and orderings, arranged by the nodes that they concern.
pub(super) struct Accounts<'a> {
    pub plan: &'a Plan,
    /// By producer, and then by condition.
    provided: Vec<&'a Link>,
    /// By the step that makes the change, and then by fluent.
    changed: Vec<&'a Dependency>,
    /// By second node, and then by first. A plan with time has restrictions in their place.
    pub forced: Vec<Forced>,
    pub restrictions: Vec<Restriction<'a>>,
}

impl Plan {
    /// Says what each step needs and from whom, what it provides and to whom, and which threat
    /// forced each ordering that no causal link accounts for. For a plan with time, it gives the
    /// reason for each constraint, and the critical path.
    pub fn explain(&self) -> String {
        self.explanation().to_string()
    }

    pub(crate) fn explanation(&self) -> impl Display {
        let accounts = Accounts::new(self);
        fmt::from_fn(move |f| {
            (1..self.nodes()).try_for_each(|node| {
                writeln!(f, "{}{}", if node > 1 { "\n" } else { "" }, self.heading(node))?;
                accounts.for_each_line(node, |verb, rest| writeln!(f, "    {verb:8} {rest}"))
            })?;
            let path = self.critical_path(&accounts.restrictions);
            if !path.is_empty() {
                f.write_str("\ncritical path\n")?;
            }
            path.into_iter().try_for_each(|(step, restriction)| {
                writeln!(f, "    {}", self.heading(step + 1))?;
                restriction.map_or(Ok(()), |it| {
                    writeln!(f, "        {} {}", self.verb(it.constraint.to), self.justified(it))
                })
            })
        })
    }

    pub(super) fn nodes(&self) -> usize {
        self.steps.len() + 2
    }

    /// The nodes of a link's producer and consumer.
    pub(super) fn ends(&self, link: &Link) -> (usize, usize) {
        (link.from.map_or(0, |step| step + 1), link.to.unwrap_or(self.steps.len()) + 1)
    }

    /// The links into a node, by producer.
    pub(super) fn needs(&self, node: usize) -> &[Link] {
        with_key(&self.links, node, |link| self.ends(link).1)
    }

    /// The changes of fluents that a node relies on.
    pub(super) fn uses(&self, node: usize) -> &[Dependency] {
        with_key(&self.dependencies, node, |it| it.to.unwrap_or(self.steps.len()) + 1)
    }

    /// `from 4.000 to 8.500, with slack 2.000`, if the plan has time.
    pub(super) fn timing(&self, step: usize) -> Option<impl Display> {
        let timing = *self.schedule.as_ref()?.timings.get(step)?;
        Some(fmt::from_fn(move |f| {
            match timing.duration {
                Time::ZERO => write!(f, "at {}", timing.start),
                _ => write!(f, "from {} to {}", timing.start, timing.time_of(Point::End)),
            }?;
            match timing.slack {
                Time::ZERO => f.write_str(", with no slack"),
                slack => write!(f, ", with slack {slack}"),
            }
        }))
    }

    /// `start`, `goal` or a step's id.
    pub(super) fn tag(&self, node: usize) -> impl Display {
        fmt::from_fn(move |f| match node.checked_sub(1).map(|step| self.steps.get(step)) {
            None => f.write_str("start"),
            Some(None) => f.write_str("goal"),
            Some(Some(step)) => step.id.fmt(f),
        })
    }

    /// The tag, and a step's action after it.
    pub(super) fn heading(&self, node: usize) -> String {
        match self.step_at(node) {
            Some(step) => format!("{}  {step}", step.id),
            None => self.tag(node).to_string(),
        }
    }

    pub(super) fn step_at(&self, node: usize) -> Option<&Step> {
        self.steps.get(node.checked_sub(1)?)
    }

    fn mention(&self, node: usize) -> impl Display {
        let article = if self.step_at(node).is_some() { "step" } else { "the" };
        fmt::from_fn(move |f| write!(f, "{article} {}", self.tag(node)))
    }

    /// What the link of this index brings, when, and from where.
    fn need(&self, index: usize) -> impl Display {
        let link = &self.links[index];
        let points = self.schedule.as_ref().map(|it| it.link_points[index]);
        let when = match points.map(|it| it.to) {
            Some(Needed::OverAll) => " over all,",
            Some(Needed::End) => " at its end,",
            _ => "",
        };
        fmt::from_fn(move |f| {
            write!(f, "{}{when} from ", link.condition)?;
            match points.map(|it| it.from) {
                Some(Produced::Timed(time)) => write!(f, "the timed effect at {time}"),
                _ => self.mention(self.ends(link).0).fmt(f),
            }
        })
    }

    fn forced_orderings(&self) -> Vec<Forced> {
        if self.schedule.is_some() {
            return Vec::new();
        }
        let is_forced = |&(first, second): &(usize, usize)| {
            self.needs(second + 1).binary_search_by_key(&Some(first), |link| link.from).is_err()
        };
        let between =
            |(first, second), cause| Forced { first: first + 1, second: second + 1, cause };
        let unexplained = self.orderings.iter().copied().filter(is_forced);
        let mut forced: Vec<_> = unexplained.map(|ordering| between(ordering, None)).collect();
        for (index, &ResolvedThreat { step, link }) in self.threats.iter().enumerate() {
            let Link { from, to, .. } = self.links[link];
            let (demoted, promoted) = (from.map(|it| (step, it)), to.map(|it| (it, step)));
            let kept = demoted.into_iter().chain(promoted).filter(is_forced);
            let kept = kept.filter(|ordering| self.orderings.binary_search(ordering).is_ok());
            forced.extend(kept.map(|ordering| between(ordering, Some(Cause::Threat(index)))));
        }
        for (index, reason) in self.reasons.iter().enumerate() {
            if let (Moment::Step(first), Moment::Step(second)) = (reason.earlier, reason.later)
                && let ordering = (first.step, second.step)
                && is_forced(&ordering)
                && self.orderings.binary_search(&ordering).is_ok()
            {
                forced.push(between(ordering, Some(Cause::Numbers(index))));
            }
        }
        // Each threat is given once, and an ordering goes without only if it has none.
        let threat = |it: &Forced| match it.cause? {
            Cause::Threat(at) => Some((Some(self.threats[at].step), self.threats[at].link)),
            Cause::Numbers(at) => Some((None, at)),
        };
        forced.sort_unstable_by_key(|it| (it.second, it.first, Reverse(threat(it)), it.cause));
        forced.dedup_by(|next, last| {
            (next.first, next.second) == (last.first, last.second)
                && (next.cause.is_none() || threat(next) == threat(last))
        });
        forced.sort_unstable_by_key(|it| (it.second, it.first, it.cause));
        forced
    }

    pub(super) fn reason(&self, forced: &Forced) -> String {
        let ResolvedThreat { step, link } = match forced.cause {
            None => return "the plan orders them so".to_owned(),
            Some(Cause::Numbers(reason)) => {
                return self.sentence(&self.reasons[reason]).to_string();
            }
            Some(Cause::Threat(threat)) => self.threats[threat],
        };
        let (from, to) = self.ends(&self.links[link]);
        let [threat, from, to] = [step + 1, from, to].map(|node| self.mention(node));
        format!("{threat} threatens {} from {from} to {to}", self.links[link].condition)
    }
}

impl<'a> Accounts<'a> {
    pub fn new(plan: &'a Plan) -> Self {
        let mut provided: Vec<_> = plan.links.iter().collect();
        provided.sort_unstable_by_key(|&link| (link.from, &link.condition, plan.ends(link).1));
        let mut changed: Vec<_> = plan.dependencies.iter().collect();
        changed.sort_by_key(|it| (it.from, &it.fluent));
        Self {
            plan,
            provided,
            changed,
            forced: plan.forced_orderings(),
            restrictions: plan.restrictions(),
        }
    }

    /// All that there is to say of a node. Each line is a verb and the rest of its sentence.
    pub fn for_each_line(
        &self,
        node: usize,
        mut line: impl FnMut(&str, &dyn Display) -> fmt::Result,
    ) -> fmt::Result {
        let plan = self.plan;
        let step = node.checked_sub(1);
        step.and_then(|step| plan.timing(step)).map_or(Ok(()), |timing| line("runs", &timing))?;
        let first = plan.links.partition_point(|link| plan.ends(link).1 < node);
        for index in first..first + plan.needs(node).len() {
            line("needs", &plan.need(index))?;
        }
        let mut uses: Vec<_> = plan.uses(node).iter().collect();
        uses.sort_by_key(|it| &it.fluent);
        for all in uses.chunk_by(|a, b| a.fluent == b.fluent) {
            let sources = separated(all.iter().map(|it| plan.mention(it.from + 1)), ", ");
            line("uses", &format_args!("{} from {sources}", all[0].fluent))?;
        }
        let provided = with_key(&self.provided, node, |link| plan.ends(link).0);
        for links in provided.chunk_by(|a, b| a.condition == b.condition) {
            let consumers = separated(links.iter().map(|it| plan.mention(plan.ends(it).1)), ", ");
            line("provides", &format_args!("{} to {consumers}", links[0].condition))?;
        }
        for all in
            with_key(&self.changed, node, |it| it.from + 1).chunk_by(|a, b| a.fluent == b.fluent)
        {
            let readers = all.iter().map(|it| plan.mention(it.to.unwrap_or(plan.steps.len()) + 1));
            line("changes", &format_args!("{} for {}", all[0].fluent, separated(readers, ", ")))?;
        }
        for &restriction in with_key(&self.restrictions, node, |it| it.constraint.to.step + 1) {
            line(plan.verb(restriction.constraint.to), &plan.justified(restriction))?;
        }
        with_key(&self.forced, node, |forced| forced.second).iter().try_for_each(|forced| {
            let earlier = plan.mention(forced.first);
            line("follows", &format_args!("{earlier}: {}", plan.reason(forced)))
        })
    }
}
