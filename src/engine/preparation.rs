//! Members that do not search, but make something that others search with.

use super::{Answer, Engine, Limit, NoSearch, Retirement};
use std::sync::OnceLock;

/// An analysis that takes turns as an [`Engine`] does.
pub(crate) trait Preparation: Send {
    type Output: Send + Sync;

    /// Goes on until [`Self::work`] has reached `until`, and gives the result once there is one.
    fn advance(&mut self, until: u64) -> Result<Option<Self::Output>, NoSearch>;

    fn work(&self) -> u64;
}

/// Where the result of a [`Preparation`] waits for those who need it.
pub(crate) struct Prepared<T>(OnceLock<Option<T>>);

impl<T> Default for Prepared<T> {
    fn default() -> Self {
        Self(OnceLock::new())
    }
}

impl<T> Prepared<T> {
    pub fn get(&self) -> Option<&T> {
        self.0.get()?.as_ref()
    }

    pub fn is_pending(&self) -> bool {
        self.0.get().is_none()
    }

    /// Whether the preparation has ended without a result.
    pub fn has_failed(&self) -> bool {
        self.0.get().is_some_and(Option::is_none)
    }

    /// The engine that makes the result.
    pub fn by(&self, preparation: impl Preparation<Output = T>) -> impl Engine
    where
        T: Send + Sync,
    {
        Preparing { preparation, result: self }
    }
}

struct Preparing<'a, P: Preparation> {
    preparation: P,
    result: &'a Prepared<P::Output>,
}

impl<P: Preparation> Engine for Preparing<'_, P> {
    fn take_turn(&mut self, until: u64) -> Result<Answer, Limit> {
        let (result, answer) = match self.preparation.advance(until) {
            Ok(None) => return Ok(Answer::Paused),
            Ok(result) => (result, Ok(Answer::Retired(Retirement::Finished))),
            Err(no_search) => (None, no_search.answer()),
        };
        self.result.0.get_or_init(|| result);
        answer
    }

    fn work(&self) -> u64 {
        self.preparation.work()
    }
}
