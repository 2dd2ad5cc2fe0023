//! Best-first and linear-space search over any tree. Nothing here knows of planning.

mod space;

pub(crate) use space::{Children, Expansion, Rank, Space};
