//! Tests of the whole map, on made-up reports. The tests of the page's script are in `browser/`.

mod content;
mod fixtures;
mod geometry;
