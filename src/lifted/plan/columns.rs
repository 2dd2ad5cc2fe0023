//! Where each part of a plan lives in the store.
//!
//! The columns that every plan uses have the highest numbers, so that they share few pages. The
//! flaws are last, where the head is longest.

use super::causal_link::CausalLink;
use super::flaw::{Alternative, Flaw};
use super::store::CellColumn;

/// By column: the length of a short list.
pub const LENGTHS: CellColumn<u64> = CellColumn::new(10);
/// By step: its operator and frame.
pub const STEPS: CellColumn<(u32, u32)> = CellColumn::new(12);
/// By term: its representative, and the next variable in the ring of its class.
pub const TERMS: CellColumn<(u32, u32)> = CellColumn::new(13);
/// By representative: its domain, in one of the two forms of `domains.rs`.
pub const DOMAINS: CellColumn<u64> = CellColumn::new(14);
/// By representative variable: the first of its inequalities.
pub const FIRST_INEQUALITY: CellColumn<u64> = CellColumn::new(11);
/// Linked lists: the other variable, and the next inequality.
pub const INEQUALITIES: CellColumn<(u32, u32)> = CellColumn::new(9);
/// By step: the steps that must come later.
pub const LATER: CellColumn<u64> = CellColumn::new(15);
/// By predicate: the steps that have an effect on it.
pub const TOUCHING: CellColumn<u64> = CellColumn::new(16);
pub const LINKS: CellColumn<CausalLink> = CellColumn::new(17);
pub const FLAWS: CellColumn<Flaw> = CellColumn::new(19);
/// The sets of flaws, interleaved word by word.
pub const AGENDA: CellColumn<u64> = CellColumn::new(18);
/// The step and flaw of each condition that is not a conjunct of a precondition.
pub const LATE_CONDITIONS: CellColumn<(u32, u32)> = CellColumn::new(8);
pub const ALTERNATIVES: CellColumn<Alternative> = CellColumn::new(7);
/// The variable and placeholder of each created object.
pub const CREATED: CellColumn<(u32, u32)> = CellColumn::new(6);
/// The frame and id of each universal condition that covers created objects.
pub const UNIVERSALS: CellColumn<(u32, u32)> = CellColumn::new(5);
/// By flaw: a number that a strategy keeps with it.
pub const NOTES: CellColumn<u64> = CellColumn::new(4);
/// Rows of a bit for each object: those that have been removed from a variable's domain.
pub const REMOVED: CellColumn<u64> = CellColumn::new(3);
/// A bit for each word of [`AGENDA`] past the first few: whether it has any flaw.
pub const AGENDA_SUMMARY: CellColumn<u64> = CellColumn::new(2);
/// A hash table of the late conditions that are not listed. By bucket, the newest of them, and by
/// flaw, the next older one in its bucket. Each is one more than the id, or zero for none.
pub const LATE_BUCKETS: CellColumn<u64> = CellColumn::new(1);
pub const LATE_NEXT: CellColumn<u64> = CellColumn::new(0);
