//! IDA* (Korf, 1985).

use std::convert::Infallible;

use super::contour::Contour;
use super::cursor::Cursor;
use super::log::Log;
use super::threshold::Threshold;
use super::{Halt, Space};

pub(super) struct Ida<Move> {
    pub contour: Contour<Move>,
    pub threshold: Threshold,
    pub has_begun: bool,
}

impl<Move: Copy> Ida<Move> {
    /// The cursor must be at the root.
    pub fn new<S: Space<Move = Move>>(newest_first: bool, cursor: &mut Cursor<S>) -> Self {
        let threshold = Threshold::new(cursor.space.rank().value);
        Self { contour: Contour::new(newest_first), threshold, has_begun: false }
    }

    pub fn begin<S: Space>(&mut self, cursor: &mut Cursor<S>) {
        self.has_begun = true;
        cursor.statistics.iterations += 1;
        // `bounded` comes here if it has expanded the root and cannot store the children.
        self.contour.prepare((cursor.statistics.explored > 0).then_some(0));
    }

    pub fn run<S: Space<Move = Move>, L: Log<Move>>(
        &mut self,
        cursor: &mut Cursor<S>,
    ) -> Result<Infallible, Halt> {
        if !self.has_begun {
            cursor.proceed()?;
            self.begin(cursor);
        }
        loop {
            if !self.contour.has_begun {
                self.contour.begin(&mut self.threshold, cursor)?;
            }
            let backed_up = self.contour.finish::<S, L>(&mut self.threshold, cursor)?;
            let least = backed_up.ok_or_else(|| cursor.out_of_nodes())?;
            cursor.proceed()?;
            self.threshold.raise(least);
            cursor.statistics.iterations += 1;
            self.contour.prepare(Some(least));
        }
    }
}
