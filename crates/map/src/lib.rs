//! The form map: a report drawn as the shapes of its forms. `docs/map.md` says how to read one.
//!
//! A report becomes a tree of tiles (`outline`, `figure`) that holds every decision about what is
//! shown: the wording, the line breaks, and which shape carries which mutant. `layout` places the
//! tiles and `svg` draws them. The page gets the same tiles and the same tables (`style`), and
//! places them again itself, because its reader can filter, regroup and fold them.

mod figure;
mod font;
mod html;
mod layout;
mod legend;
mod outline;
mod style;
mod svg;
#[cfg(test)]
mod tests;
mod text;
mod tile;

pub use html::html;
pub use svg::svg;
