//! A plan without flaws, as it leaves a search.

use crate::task::{GroundAtom, ObjectId, OperatorId};

/// Steps are numbered by their place in `steps`, which need not be a valid order.
#[derive(Clone, Debug, Default)]
pub(crate) struct CompletePlan {
    pub steps: Vec<CompleteStep>,
    /// Pairs of an earlier and a later step. The plan's order is their transitive closure.
    pub orderings: Vec<(usize, usize)>,
    pub links: Vec<CompleteLink>,
    pub threats: Vec<ResolvedThreat>,
    /// The placeholder of each object that the plan creates. Their ids follow the task's own.
    pub created: Vec<ObjectId>,
}

#[derive(Clone, Debug)]
pub(crate) struct CompleteStep {
    pub operator: OperatorId,
    pub args: Vec<ObjectId>,
}

/// A causal link. `None` is the starting state as a producer, and the goal as a consumer.
#[derive(Clone, Debug)]
pub(crate) struct CompleteLink {
    pub producer: Option<usize>,
    pub consumer: Option<usize>,
    pub positive: bool,
    pub atom: GroundAtom,
}

/// A step that threatened a link, and is ordered before its producer or after its consumer.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ResolvedThreat {
    pub step: usize,
    /// An index into the plan's links.
    pub link: usize,
}
