//! Reports: one [`Document`] of tables and charts, for a terminal, a page or a paper.

mod chart;
mod document;
pub(crate) mod figures;
mod icicle;
mod markup;
mod svg;
mod table;

pub(crate) use chart::{Axis, Chart, ChartKind, Point, Series};
pub(crate) use document::{Block, Document};
pub(crate) use figures::printable;
pub(crate) use icicle::{Icicle, IcicleBox};
pub(crate) use table::{ReportTable, TableCell};
