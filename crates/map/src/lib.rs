//! The form map: a report drawn as the shapes of its forms. `docs/map.md` says how to read one.
//!
//! 1. `report_tiles` and `form_tiles` turn a report into a tree of tiles. That tree holds every
//!    decision about what is shown: the wording, the line breaks, and which shape shows which
//!    mutant.
//! 2. For a picture, `layout` places the tiles and `svg` draws them.
//! 3. For a page, `html` embeds the tiles and the tables of `style` as JSON. The page's script does
//!    its own layout and drawing, because its reader can filter, regroup and fold the tiles.

mod font;
mod form_tiles;
mod html;
mod layout;
mod legend;
mod page_data;
mod report_tiles;
mod style;
mod svg;
mod svg_elements;
#[cfg(test)]
mod tests;
mod text;
mod tile;

pub use html::html;
pub use svg::svg;
