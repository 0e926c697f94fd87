//! Sizes and places for tiles.
//!
//! Children go in rows, in their own order, like words in a paragraph. `page/layout.js` does the
//! same arithmetic, and a browser test holds the two to the same result.

use std::ops::Range;

use crate::style::Spacing;
use crate::text::Line;
use crate::tile::{Tile, TileKind};

/// The row widths to try, as multiples of the width that would be best if no room were lost.
const TRIALS: [f64; 10] = [0.7, 0.8, 0.9, 1.0, 1.1, 1.2, 1.35, 1.5, 1.75, 2.1];
/// The least distance from a ring to the corner of what it holds.
const CLEARANCE: f64 = 2.0;
/// The least distance from a heading to its tally.
const TALLY_GAP: f64 = 20.0;
/// The least width and height of any tile, which is the size of a badge.
const SMALLEST: f64 = 14.0;

/// A tile and its place.
pub(crate) struct Frame<'a> {
    pub(crate) tile: &'a Tile,
    pub(crate) x: f64,
    pub(crate) y: f64,
    pub(crate) width: f64,
    pub(crate) height: f64,
    /// The radius of its corners when it is drawn as an oval.
    pub(crate) radius: f64,
    pub(crate) children: Vec<Frame<'a>>,
    body: Block,
}

/// A line of text and the top left corner of its place.
pub(crate) struct Label<'a> {
    pub(crate) line: &'a Line,
    pub(crate) x: f64,
    pub(crate) y: f64,
}

/// Lays `tile` out from the origin, at least `width` wide.
pub(crate) fn lay_out(tile: &Tile, width: f64) -> Frame<'_> {
    let mut frame = Frame::measure(tile);
    frame.width = frame.width.max(width);
    frame.place(0.0, 0.0);
    frame
}

/// The width of the children of `tile`, once they are in rows.
pub(crate) fn width_of(tile: &Tile) -> f64 {
    Frame::measure(tile).body.width
}

impl<'a> Frame<'a> {
    /// Where its text goes.
    pub(crate) fn labels(&self) -> Vec<Label<'a>> {
        let Tile { kind, head, tally, foot, .. } = self.tile;
        let padding = kind.spacing().padding;
        let mut labels = Vec::new();
        for (lines, mut y) in
            [(head, self.y + padding), (foot, self.y + self.height - padding - height_of(foot))]
        {
            for line in lines {
                let centred =
                    matches!(kind, TileKind::Operand | TileKind::Badge) && lines.len() == 1;
                let indent = if centred { (self.width - line.width) / 2.0 } else { padding };
                labels.push(Label { line, x: self.x + indent, y });
                y += line.tone.font().leading;
            }
        }
        if let (Some(line), Some(first)) = (tally, head.first()) {
            let x = self.x + self.width - padding - line.width;
            let drop = (first.tone.font().leading - line.tone.font().leading) / 2.0;
            labels.push(Label { line, x, y: self.y + padding + drop });
        }
        labels
    }

    fn measure(tile: &'a Tile) -> Self {
        let spacing = tile.kind.spacing();
        let children: Vec<_> = tile.children.iter().map(Self::measure).collect();
        let body = Block::best(&children, spacing);
        let (above, below) = text_heights(tile);
        let content = (body.width.max(text_width(tile)), above + body.height + below);
        let (width, height, radius) = if tile.kind.is_ring() {
            oval_around(content, spacing.padding)
        } else {
            let padded = |length: f64| (length + 2.0 * spacing.padding).max(SMALLEST);
            (padded(content.0), padded(content.1), SMALLEST / 2.0)
        };
        Self { tile, x: 0.0, y: 0.0, width, height, radius, children, body }
    }

    /// Moves the frame to `x`, `y`. A container shares its spare room among its children, so that
    /// their edges line up. Any other tile centres them.
    fn place(&mut self, x: f64, y: f64) {
        (self.x, self.y) = (x, y);
        let Spacing { padding, gap, .. } = self.tile.kind.spacing();
        let fills = self.tile.kind.is_container();
        let (above, below) = text_heights(self.tile);
        let spare_height = self.height - 2.0 * padding - above - below - self.body.height;
        let mut top = y + padding + above + if fills { 0.0 } else { spare_height / 2.0 };
        for row in &self.body.rows {
            let spare_width = self.width - 2.0 * padding - row.width;
            let mut left = x + padding + if fills { 0.0 } else { spare_width / 2.0 };
            let mut height = row.height;
            if fills {
                height += spare_height / self.body.rows.len() as f64;
            }
            for child in &mut self.children[row.items.clone()] {
                if fills {
                    child.width += spare_width / row.items.len() as f64;
                    child.height = height;
                }
                child.place(left, top + (height - child.height) / 2.0);
                left += child.width + gap;
            }
            top += height + gap;
        }
    }
}

/// The width, height and corner radius of an oval that holds a box.
///
/// An ellipse would grow by a factor at each level of nesting. Here the radius grows only with the
/// root of the height, so deep forms stay small enough to read.
fn oval_around((width, height): (f64, f64), padding: f64) -> (f64, f64, f64) {
    let above = padding + (height.sqrt() / 3.0).ceil();
    let height = (height + 2.0 * above).max(2.0 * SMALLEST);
    let radius = (height / 2.0).min(4.0 * height.sqrt()).floor();
    let (reach, rise) = (radius - CLEARANCE, radius - above);
    let beside = (radius - (reach * reach - rise * rise).sqrt()).ceil().max(above);
    ((width + 2.0 * beside).max(2.0 * radius), height, radius)
}

fn height_of(lines: &[Line]) -> f64 {
    lines.iter().map(|line| line.tone.font().leading).sum()
}

/// The room that text takes above and below the children.
fn text_heights(tile: &Tile) -> (f64, f64) {
    let lead = if tile.children.is_empty() { 0.0 } else { tile.kind.spacing().lead };
    let room = |lines: &[Line]| if lines.is_empty() { 0.0 } else { height_of(lines) + lead };
    (room(&tile.head), room(&tile.foot))
}

fn text_width(tile: &Tile) -> f64 {
    let tally = tile.tally.as_ref().map_or(0.0, |line| TALLY_GAP + line.width);
    let first = tile.head.first().map_or(0.0, |line| line.width) + tally;
    tile.head.iter().chain(&tile.foot).map(|line| line.width).fold(first, f64::max)
}

/// Frames in rows.
struct Block {
    rows: Vec<TileRow>,
    width: f64,
    height: f64,
}

struct TileRow {
    items: Range<usize>,
    width: f64,
    height: f64,
}

impl Block {
    /// The most compact rows for `frames`.
    fn best(frames: &[Frame], Spacing { gap, aspect, row, skew, .. }: Spacing) -> Self {
        let one_row = Self::within(f64::INFINITY, frames, gap);
        if frames.len() < 2 || one_row.width <= row {
            return one_row;
        }
        let area: f64 = frames.iter().map(|frame| (frame.width + gap) * (frame.height + gap)).sum();
        let widest = frames.iter().map(|frame| frame.width).fold(0.0, f64::max);
        let cost = |block: &Self| {
            let height = block.height * aspect;
            block.width + height + skew * block.width.max(height)
        };
        TRIALS
            .iter()
            .map(|trial| Self::within(((area * aspect).sqrt() * trial).max(widest), frames, gap))
            .fold(one_row, |best, block| if cost(&block) < cost(&best) { block } else { best })
    }

    fn within(limit: f64, frames: &[Frame], gap: f64) -> Self {
        let mut rows: Vec<TileRow> = Vec::new();
        for (index, &Frame { width, height, .. }) in frames.iter().enumerate() {
            match rows.last_mut() {
                Some(row) if row.width + gap + width <= limit => {
                    row.items.end += 1;
                    row.width += gap + width;
                    row.height = row.height.max(height);
                }
                _ => rows.push(TileRow { items: index..index + 1, width, height }),
            }
        }
        let width = rows.iter().map(|row| row.width).fold(0.0, f64::max);
        let height = rows.iter().map(|row| row.height + gap).sum::<f64>() - gap;
        Self { rows, width, height: height.max(0.0) }
    }
}
