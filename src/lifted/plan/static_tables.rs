//! Static relations as constraints: each keeps its variables to the starting atoms that still fit.

use super::agenda::FlawSet;
use super::ids::{FlawId, StepId};
use super::working_plan::{Fallible, WorkingPlan, require};

impl WorkingPlan<'_> {
    /// Makes every table arc-consistent, and links those that have become ground.
    #[inline(always)]
    pub(super) fn propagate_tables(&mut self) -> Fallible {
        if self.tables.pruning.static_tables { self.revise_until_stable() } else { Ok(()) }
    }

    #[inline(never)]
    fn revise_until_stable(&mut self) -> Fallible {
        loop {
            let changes = self.store.changes().len();
            let mut scan = self.top(FlawSet::StaticTables);
            while let Some(id) = self.descend(&mut scan) {
                self.tick()?;
                self.revise(id)?;
            }
            if self.store.changes().len() == changes {
                return Ok(());
            }
        }
    }

    fn revise(&mut self, id: FlawId) -> Fallible {
        let need = self.need_of(id);
        let relation = self.tables.start.relation(need.literal.predicate);
        require(self.starting_atoms(need).next().is_some())?;
        for (position, &arg) in need.literal.args.iter().enumerate() {
            let term = self.term(arg, need.frame);
            if self.object(term).is_none() {
                let supports = self.starting_atoms(need).map(|row| relation.row(row)[position]);
                self.restrict(term, &supports.collect())?;
            }
        }
        if self.terms(need).all(|term| self.object(term).is_some()) {
            require(self.starting_atoms(need).next().is_some())?;
            self.close(id, need, StepId::START);
        }
        Ok(())
    }
}
