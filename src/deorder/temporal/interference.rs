//! Keeps the happenings that interfere in their order.
//!
//! The accesses of one quantity fall into groups that commute: readers, adders, deleters, or
//! increases and decreases. Each group is kept epsilon before the next.

use super::access::{Accesses, StateAccess};
use super::demand::{AtStake, NetworkDraft};
use crate::deorder::history::AtomValue;
use crate::deorder::mentions::StatePart;
use crate::deorder::orderings::pairs_fit;
use crate::limits::Stop;
use crate::solution::ReasonKind;
use crate::task::Time;

pub(super) fn separate(accesses: &mut Accesses, draft: &mut NetworkDraft) -> Result<(), Stop> {
    for own in accesses.all.chunk_by_mut(|a, b| a.quantity == b.quantity) {
        let mut previous: &[StateAccess] = &[];
        for group in own.chunk_by_mut(StateAccess::commutes_with) {
            let first = group[0].place;
            group.iter_mut().for_each(|access| access.group = first);
            if !pairs_fit(previous.len(), group.len(), draft.demands.len()) {
                let (last, others) = previous.split_last().expect("the group is large");
                let subject = AtStake::StatePart(last.quantity);
                for other in others {
                    draft.demand(
                        [other.place, last.place],
                        Time::ZERO,
                        ReasonKind::Fences,
                        subject,
                    )?;
                }
                previous = std::slice::from_ref(last);
            }
            for earlier in previous {
                for later in &*group {
                    let (kind, subject) = reason(earlier, later);
                    draft.demand([earlier.place, later.place], draft.epsilon, kind, subject)?;
                }
            }
            previous = group;
        }
    }
    Ok(())
}

fn reason(earlier: &StateAccess, later: &StateAccess) -> (ReasonKind, AtStake) {
    let whole = AtStake::StatePart(earlier.quantity);
    let StatePart::Atom(atom) = earlier.quantity else {
        return match (earlier.write, later.write) {
            (Some(_), _) if later.reads => (ReasonKind::Feeds, whole),
            (_, Some(_)) if earlier.reads => (ReasonKind::Overwrites, whole),
            _ => (ReasonKind::Interferes, whole),
        };
    };
    let literal = |positive| AtStake::Literal(AtomValue { atom, positive });
    match (earlier.needs, earlier.gives(), later.needs, later.gives()) {
        (_, Some(given), Some(needed), _) if given == needed => {
            (ReasonKind::Supports, literal(given))
        }
        (Some(needed), _, _, Some(given)) if given != needed => {
            (ReasonKind::Protects, literal(needed))
        }
        (_, Some(first), _, Some(given)) if first != given => {
            (ReasonKind::Precedes, literal(given))
        }
        _ => (ReasonKind::Interferes, whole),
    }
}
