//! Sizes and places for tiles.
//!
//! Children go in rows, in their own order, like words in a paragraph. `page/layout.js` does the
//! same arithmetic, and a browser test checks that the two agree.

use std::ops::Range;

use crate::style::Spacing;
use crate::text::TextLine;
use crate::tile::{Tile, TileKind};

/// The row widths to try, as multiples of the width that would be ideal if the children packed
/// perfectly.
const WIDTH_FACTORS: [f64; 10] = [0.7, 0.8, 0.9, 1.0, 1.1, 1.2, 1.35, 1.5, 1.75, 2.1];
/// The least distance from a ring to the corner of what it holds.
const CLEARANCE: f64 = 2.0;
/// The least distance from a heading to its tally.
const TALLY_GAP: f64 = 20.0;
/// The least width and height of any tile, which is the size of a badge.
const MIN_SIZE: f64 = 14.0;

/// A tile with its position and size.
pub(crate) struct Frame<'a> {
    pub(crate) tile: &'a Tile,
    pub(crate) x: f64,
    pub(crate) y: f64,
    pub(crate) width: f64,
    pub(crate) height: f64,
    /// The radius of its corners when it is drawn as an oval.
    pub(crate) radius: f64,
    pub(crate) children: Vec<Frame<'a>>,
    /// How the children are divided into rows.
    body: RowLayout,
}

/// A line of text and the top left corner of its place.
pub(crate) struct PlacedText<'a> {
    pub(crate) line: &'a TextLine,
    pub(crate) x: f64,
    pub(crate) y: f64,
}

/// Lays `tile` out from the origin, at least `min_width` wide.
pub(crate) fn lay_out(tile: &Tile, min_width: f64) -> Frame<'_> {
    let mut frame = Frame::measure(tile);
    frame.width = frame.width.max(min_width);
    frame.place(0.0, 0.0);
    frame
}

/// The width of the children of `tile`, once they are in rows.
pub(crate) fn children_width(tile: &Tile) -> f64 {
    Frame::measure(tile).body.width
}

impl<'a> Frame<'a> {
    /// Each line of its text, with its position.
    pub(crate) fn labels(&self) -> Vec<PlacedText<'a>> {
        let Tile { kind, head, tally, foot, .. } = self.tile;
        let padding = kind.spacing().padding;
        let mut labels = self.stack_lines(head, self.y + padding);
        labels.extend(self.stack_lines(foot, self.y + self.height - padding - height_of(foot)));
        if let Some(tally) = tally
            && let Some(heading) = head.first()
        {
            let x = self.x + self.width - padding - tally.width;
            let centring = (heading.role.font().leading - tally.role.font().leading) / 2.0;
            labels.push(PlacedText { line: tally, x, y: self.y + padding + centring });
        }
        labels
    }

    /// Places `lines` one below the other, from `top` down.
    fn stack_lines(&self, lines: &'a [TextLine], mut top: f64) -> Vec<PlacedText<'a>> {
        let kind = self.tile.kind;
        let is_centred = matches!(kind, TileKind::Operand | TileKind::Badge) && lines.len() == 1;
        let mut placed = Vec::new();
        for line in lines {
            let indent =
                if is_centred { (self.width - line.width) / 2.0 } else { kind.spacing().padding };
            placed.push(PlacedText { line, x: self.x + indent, y: top });
            top += line.role.font().leading;
        }
        placed
    }

    /// Gives `tile` and all inside it the size that they need. Nothing has a position yet.
    fn measure(tile: &'a Tile) -> Self {
        let spacing = tile.kind.spacing();
        let children: Vec<_> = tile.children.iter().map(Self::measure).collect();
        let body = RowLayout::most_compact(&children, spacing);
        let (above, below) = text_heights(tile);
        let content_width = body.width.max(text_width(tile));
        let content_height = above + body.height + below;
        let FrameSize { width, height, radius } = if tile.kind.is_ring() {
            oval_around(content_width, content_height, spacing.padding)
        } else {
            box_around(content_width, content_height, spacing.padding)
        };
        Self { tile, x: 0.0, y: 0.0, width, height, radius, children, body }
    }

    /// Moves the frame to `x`, `y`. A container shares its spare room among its children, so that
    /// their edges line up. Any other tile centres them.
    fn place(&mut self, x: f64, y: f64) {
        self.x = x;
        self.y = y;
        let Spacing { padding, gap, .. } = self.tile.kind.spacing();
        let stretches = self.tile.kind.is_container();
        let (above, below) = text_heights(self.tile);
        let spare_height = self.height - 2.0 * padding - above - below - self.body.height;
        let mut top = y + padding + above + if stretches { 0.0 } else { spare_height / 2.0 };
        for row in &self.body.rows {
            let spare_width = self.width - 2.0 * padding - row.width;
            let mut left = x + padding + if stretches { 0.0 } else { spare_width / 2.0 };
            let mut height = row.height;
            if stretches {
                height += spare_height / self.body.rows.len() as f64;
            }
            for child in &mut self.children[row.items.clone()] {
                if stretches {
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

struct FrameSize {
    width: f64,
    height: f64,
    /// The radius of the corners.
    radius: f64,
}

fn box_around(content_width: f64, content_height: f64, padding: f64) -> FrameSize {
    FrameSize {
        width: (content_width + 2.0 * padding).max(MIN_SIZE),
        height: (content_height + 2.0 * padding).max(MIN_SIZE),
        radius: MIN_SIZE / 2.0,
    }
}

/// The size of a rounded rectangle whose curves stay clear of the content.
///
/// An ellipse would grow by a factor at each level of nesting. Here the radius grows only with the
/// square root of the height, so deep forms stay small enough to read.
fn oval_around(content_width: f64, content_height: f64, padding: f64) -> FrameSize {
    let margin_y = padding + (content_height.sqrt() / 3.0).ceil();
    let height = (content_height + 2.0 * margin_y).max(2.0 * MIN_SIZE);
    let radius = (height / 2.0).min(4.0 * height.sqrt()).floor();
    // The content's corner may be this far from the centre of the corner's circle. Its vertical
    // distance is known, so Pythagoras gives the horizontal one.
    let distance = radius - CLEARANCE;
    let distance_y = radius - margin_y;
    let distance_x = (distance * distance - distance_y * distance_y).sqrt();
    let margin_x = (radius - distance_x).ceil().max(margin_y);
    FrameSize { width: (content_width + 2.0 * margin_x).max(2.0 * radius), height, radius }
}

fn height_of(lines: &[TextLine]) -> f64 {
    lines.iter().map(|line| line.role.font().leading).sum()
}

/// The room that text takes above and below the children.
fn text_heights(tile: &Tile) -> (f64, f64) {
    (text_height(tile, &tile.head), text_height(tile, &tile.foot))
}

/// The height of `lines`, with the gap that separates them from the children of `tile`.
fn text_height(tile: &Tile, lines: &[TextLine]) -> f64 {
    if lines.is_empty() || tile.children.is_empty() {
        height_of(lines)
    } else {
        height_of(lines) + tile.kind.spacing().text_gap
    }
}

fn text_width(tile: &Tile) -> f64 {
    let tally = tile.tally.as_ref().map_or(0.0, |line| TALLY_GAP + line.width);
    let first = tile.head.first().map_or(0.0, |line| line.width) + tally;
    tile.head.iter().chain(&tile.foot).map(|line| line.width).fold(first, f64::max)
}

/// Frames in rows.
struct RowLayout {
    rows: Vec<TileRow>,
    width: f64,
    height: f64,
}

struct TileRow {
    items: Range<usize>,
    width: f64,
    height: f64,
}

impl RowLayout {
    /// Tries several widths of row, and picks the one that arranges `frames` best.
    fn most_compact(frames: &[Frame], spacing: Spacing) -> Self {
        let Spacing { gap, aspect, one_row_width, .. } = spacing;
        let mut best = Self::with_max_width(f64::INFINITY, frames, gap);
        if frames.len() < 2 || best.width <= one_row_width {
            return best;
        }
        let area: f64 = frames.iter().map(|frame| (frame.width + gap) * (frame.height + gap)).sum();
        let ideal_width = (area * aspect).sqrt();
        let widest_frame = frames.iter().map(|frame| frame.width).fold(0.0, f64::max);
        for factor in WIDTH_FACTORS {
            let layout =
                Self::with_max_width((ideal_width * factor).max(widest_frame), frames, gap);
            if layout.cost(spacing) < best.cost(spacing) {
                best = layout;
            }
        }
        best
    }

    /// Less for a layout that is smaller, and closer to the aspect ratio that `spacing` aims for.
    fn cost(&self, spacing: Spacing) -> f64 {
        let height = self.height * spacing.aspect;
        self.width + height + spacing.aspect_weight * self.width.max(height)
    }

    /// Fills each row as far as `limit` allows.
    fn with_max_width(limit: f64, frames: &[Frame], gap: f64) -> Self {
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
