//! IDA* (Korf, 1985).

use std::convert::Infallible;

use super::contour::Contour;
use super::cursor::Cursor;
use super::threshold::Threshold;
use super::{Halt, Space};

pub(super) struct Ida<S: Space> {
    contour: Contour<S::Move>,
    threshold: Threshold,
    has_begun: bool,
}

impl<S: Space> Ida<S> {
    /// The cursor must be at the root.
    pub fn new(newest_first: bool, cursor: &mut Cursor<S>) -> Self {
        let threshold = Threshold::new(cursor.space.rank().value);
        Self { contour: Contour::new(newest_first), threshold, has_begun: false }
    }

    pub fn run(&mut self, cursor: &mut Cursor<S>) -> Result<Infallible, Halt> {
        loop {
            let mut backed_up = None;
            if self.has_begun {
                let least = self.contour.finish(&mut self.threshold, cursor)?;
                backed_up = Some(least.ok_or(Halt::Exhausted)?);
            }
            cursor.proceed()?;
            if let Some(least) = backed_up {
                self.threshold.raise(least);
            }
            self.has_begun = true;
            cursor.statistics.iterations += 1;
            self.contour.begin(backed_up, &mut self.threshold, cursor)?;
        }
    }
}
