//! What a caller chooses of a forward search.

use crate::search::{Search, Settings};

/// Where a search in linear space is asked for, a forward search starts again after so many states,
/// and so takes constant space.
const STATES_IN_LINEAR_SPACE: u64 = 50_000;

/// Each flag is the `Technique` of the same name.
#[derive(Clone)]
pub(crate) struct ForwardSettings {
    pub search: Settings,
    /// `None` tries actions in the task's own order.
    pub seed: Option<u64>,
    pub preferred_actions: bool,
    pub landmarks: bool,
    pub novelty: bool,
    pub lookahead: bool,
    pub exploration: bool,
    pub shortening: bool,
}

impl ForwardSettings {
    /// Memory is taken to be spent when a search has stored more states than this.
    pub(super) fn most_states(&self) -> u64 {
        let is_linear = matches!(self.search.search, Search::Rbfs | Search::Ida);
        let most = if is_linear { STATES_IN_LINEAR_SPACE } else { u64::MAX };
        self.search.max_stored.unwrap_or(u64::MAX).min(most)
    }
}
