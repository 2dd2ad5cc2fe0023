//! A plan for people to read: as text, and as a picture in dot, SVG or HTML.

mod dot;
mod explain;
mod html;
mod layout;
mod picture;
mod svg;
mod text;

pub(crate) use picture::{Picture, escape};
