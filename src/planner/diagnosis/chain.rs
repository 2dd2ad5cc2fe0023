//! Chains of causes: from something that is out of reach, through the actions that would give it.
//!
//! Many chains are true, and most are beside the point. If a repair is known, the chain that is
//! told is the one that the repair mends. Otherwise it is the shortest with a plain end.

use super::allowance::Bounded;
use super::relaxed::{Firing, Giver, Lack, NearMiss, Proposition, RelaxedReach};
use rustc_hash::FxHashSet;

/// How many propositions the search for a chain looks at.
const MOST_VISITS: usize = 300;

/// One firing that cannot take place, and the lack that the chain follows.
#[derive(Clone)]
pub(super) struct Blockage<'a> {
    pub firing: Firing,
    pub lack: Lack<'a>,
    /// What is out of reach behind the lack. The next firing of the chain would give it.
    pub cause: Option<Proposition>,
}

/// Each link of a near miss that a chain could follow, those that actions bear on first.
fn blockages<'a>(miss: &NearMiss<'a>) -> Vec<Blockage<'a>> {
    let mut all = Vec::new();
    for lack in &miss.lacks {
        let causes =
            lack.causes.iter().cloned().map(Some).chain(lack.causes.is_empty().then_some(None));
        let blockage = |cause| Blockage { firing: miss.firing.clone(), lack: lack.clone(), cause };
        all.extend(causes.map(blockage));
    }
    all.sort_by_key(|it| it.lack.is_static == (miss.static_lacks() == 0));
    all
}

/// The chain from a rule that never fires. `repaired` is what a repaired task can reach.
pub(super) fn from_rule<'a>(
    reach: &RelaxedReach<'a>,
    rule: usize,
    repaired: Option<&RelaxedReach>,
) -> Bounded<Vec<Blockage<'a>>> {
    let binding = reach.book.rules[rule].unbound();
    let misses = reach.near_misses_of(Firing { rule, binding })?;
    match repaired.map(|repaired| mended(reach, &misses, repaired)).transpose()? {
        Some(chain) if !chain.is_empty() => Ok(chain),
        _ => shortest(reach, &misses),
    }
}

/// Follows the way by which the repaired task first gets there, back to where the two tasks part.
fn mended<'a>(
    reach: &RelaxedReach<'a>,
    first: &[NearMiss<'a>],
    repaired: &RelaxedReach,
) -> Bounded<Vec<Blockage<'a>>> {
    // What holds at the repaired start, such as an atom's absence, may have no number.
    let rank = |it: &Blockage| {
        let cause = it.cause.as_ref()?;
        let is_reached = repaired.known.allow(cause.aspect, cause.args.iter().copied());
        is_reached.then(|| repaired.known.number_of(cause))
    };
    let earliest = |choices: Vec<Blockage<'a>>| {
        choices.into_iter().filter(|it| rank(it).is_some()).min_by_key(rank)
    };
    let mut chain = Vec::from_iter(earliest(first.iter().flat_map(blockages).collect()));
    while let Some(number) = chain.last().and_then(rank).flatten()
        && let Some(supporter) = repaired.supporters[number as usize]
        && let firing = &repaired.firings[supporter]
        && let Some(rule) = reach
            .book
            .rules
            .get(firing.rule)
            .filter(|it| it.operator().is_some() || it.giver == Giver::Axiom)
        && rule
            .gives
            .iter()
            .any(|it| it.under(&firing.binding) == repaired.known.all[number as usize])
        && firing.binding.iter().flatten().all(|it| it.index() < reach.task.objects.len())
        && let Some(miss) = reach.assess(firing.clone())?
    {
        let mut choices = blockages(&miss);
        let is_earlier = |it: &Blockage| rank(it).is_some_and(|rank| rank < Some(number));
        match earliest(choices.iter().filter(|it| is_earlier(it)).cloned().collect()) {
            Some(next) => chain.push(next),
            None => {
                chain.push(choices.swap_remove(0));
                break;
            }
        }
    }
    // An object that the repair adds has no name here, so the shortest chain says more.
    let has_new_object = repaired.task.objects.len() > reach.task.objects.len();
    Ok(if has_new_object { Vec::new() } else { chain })
}

/// Searches breadth first. The plainest end is something that no action gives at all, the next
/// is an action that a static condition rules out, and the last is a circle.
fn shortest<'a>(reach: &RelaxedReach<'a>, first: &[NearMiss<'a>]) -> Bounded<Vec<Blockage<'a>>> {
    #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
    enum ChainEnd {
        Plain,
        Static,
        Circle,
        Unfinished,
    }
    // Each with the place of the link before it.
    let mut links: Vec<(Blockage, Option<usize>)> = Vec::new();
    let mut seen = FxHashSet::default();
    let mut extend = |links: &mut Vec<_>, misses: &[NearMiss<'a>], from| {
        let Some(nearest) = misses.first() else { return };
        let followed = match nearest.static_lacks() {
            0 => {
                misses.iter().take_while(|it| it.static_lacks() == 0).flat_map(blockages).collect()
            }
            _ => Vec::from_iter(blockages(nearest).into_iter().take(1)),
        };
        let is_new = |it: &Blockage| it.cause.as_ref().is_none_or(|it| seen.insert(it.clone()));
        links.extend(followed.into_iter().filter(is_new).map(|it| (it, from)));
    };
    extend(&mut links, first, None);
    let (mut best, mut place) = ((ChainEnd::Unfinished, 0), 0);
    while place < links.len().min(MOST_VISITS) && best.0 != ChainEnd::Plain {
        let (Blockage { cause, lack, .. }, before) = (&links[place].0, links.len());
        let is_static = lack.is_static;
        let misses = match cause.as_ref().map(|cause| reach.near_misses(cause)) {
            Some(Err(_)) => break,
            misses => misses.transpose()?.unwrap_or_default(),
        };
        extend(&mut links, &misses, Some(place));
        let end = match (misses.is_empty(), is_static) {
            (true, false) => ChainEnd::Plain,
            (true, true) => ChainEnd::Static,
            _ if links.len() == before => ChainEnd::Circle,
            _ => ChainEnd::Unfinished,
        };
        best = best.min((end, place));
        place += 1;
    }
    let last = links.get(best.1);
    let backwards = std::iter::successors(last, |(_, before)| Some(&links[(*before)?]));
    let mut chain = Vec::from_iter(backwards.map(|(link, _)| link.clone()));
    chain.reverse();
    Ok(chain)
}
