//! Slices of any length in storage that keeps to the memory limit.

use crate::limits::{Budget, Claim, Stop};

/// Items in a page. A longer slice gets a page of its own size.
const PAGE: usize = 1 << 13;

/// Where a slice is.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct SliceId {
    /// Its page times [`PAGE`], plus its offset there.
    address: u32,
    len: u32,
}

impl SliceId {
    pub fn len(self) -> usize {
        self.len as usize
    }
}

/// What an [`Arena`](super::Arena) is for single items. Slices never move, and are never freed alone.
pub(crate) struct Slices<T> {
    pages: Vec<Vec<T>>,
    /// Empty pages, to be used again.
    spare: Vec<Vec<T>>,
    claim: Claim,
}

impl<T: Copy> Slices<T> {
    pub fn new(budget: &Budget) -> Self {
        Self { pages: Vec::new(), spare: Vec::new(), claim: Claim::new(budget) }
    }

    /// Forgets all slices, and keeps their memory.
    pub fn clear(&mut self) {
        self.pages.iter_mut().for_each(Vec::clear);
        self.spare.append(&mut self.pages);
    }

    /// Stores some slices, end to end, as one.
    #[inline]
    pub fn push(&mut self, parts: &[&[T]]) -> Result<SliceId, Stop> {
        let len = parts.iter().map(|part| part.len()).sum::<usize>();
        if self.pages.last().is_none_or(|page| page.len() + len.max(1) > PAGE) {
            self.add_page(len.max(PAGE))?;
        }
        let number = self.pages.len() - 1;
        let page = &mut self.pages[number];
        let address = (number * PAGE + page.len()) as u32;
        parts.iter().for_each(|part| page.extend_from_slice(part));
        Ok(SliceId { address, len: len as u32 })
    }

    #[inline]
    pub fn get(&self, span: SliceId) -> &[T] {
        let address = span.address as usize;
        &self.pages[address / PAGE][address % PAGE..][..span.len()]
    }

    #[inline]
    pub fn get_mut(&mut self, span: SliceId) -> &mut [T] {
        let address = span.address as usize;
        &mut self.pages[address / PAGE][address % PAGE..][..span.len()]
    }

    #[cold]
    fn add_page(&mut self, items: usize) -> Result<(), Stop> {
        if (self.pages.len() + 1) * PAGE > u32::MAX as usize || items > u32::MAX as usize {
            return Err(Stop::Memory);
        }
        let page = match self.spare.iter().rposition(|page| page.capacity() >= items) {
            Some(place) => self.spare.swap_remove(place),
            None => self.claim.vec(items, self.pages.is_empty())?,
        };
        self.pages.push(page);
        Ok(())
    }
}
