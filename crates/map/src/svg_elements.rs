//! The SVG elements that draw frames and text. `page/paint.js` draws the same shapes on a canvas.

use std::fmt::{self, Display, Formatter};

use crate::layout::{Frame, PlacedText};
use crate::style::{Stroke, StrokeShape, verdict_colour};
use crate::text::escape_markup;
use crate::tile::TileKind;

/// Displays as the elements for a frame and everything in it.
pub(crate) struct FrameElements<'a>(pub(crate) &'a Frame<'a>);

/// Displays as a `text` element.
pub(crate) struct TextElement<'a> {
    pub(crate) text: PlacedText<'a>,
    /// The name of a colour in `palette.css`.
    pub(crate) colour: &'a str,
}

impl Display for FrameElements<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let frame = self.0;
        let Frame { tile, x, y, width, .. } = *frame;
        let colour = verdict_colour(tile.verdict);
        let opacity = f64::from(tile.shade) / 100.0;
        let tint = format!(r#"class="{colour}" fill="currentColor" fill-opacity="{opacity}""#);
        match tile.kind {
            TileKind::Run => {}
            TileKind::Operand if tile.shade == 0 => {}
            TileKind::Crate | TileKind::Function => {
                let y = y + tile.head.first().map_or(0.0, |line| line.role.font().leading) + 2.0;
                writeln!(f, r#"<path class="rule" d="M{x:.1} {y:.1}h{width:.1}"/>"#)?;
            }
            TileKind::File | TileKind::Condition | TileKind::Operand => {
                let panel = ShapeGeometry { frame, shape: StrokeShape::Oval, radius: 5.0 };
                let base = if tile.kind == TileKind::File { "panel" } else { "card" };
                writeln!(f, r#"<{panel} class="{base}"/>"#)?;
                if tile.shade > 0 {
                    writeln!(f, "<{panel} {tint}/>")?;
                }
            }
            TileKind::Mark | TileKind::Wrap | TileKind::Badge => {
                let stroke = Stroke::for_tile(tile.kind, tile.verdict);
                let ring = ShapeGeometry { frame, shape: stroke.shape, radius: frame.radius };
                // The opaque base hides the tints of the enclosing rings, which would add up.
                writeln!(f, r#"<{ring} class="base"/><{ring} {tint}{stroke}/>"#)?;
            }
        }
        for text in frame.labels() {
            let colour = text.line.role.font().colour.unwrap_or(colour);
            TextElement { text, colour }.fmt(f)?;
        }
        for child in &frame.children {
            FrameElements(child).fmt(f)?;
        }
        Ok(())
    }
}

/// Displays as the start of the element that outlines a frame: its name, position and size.
struct ShapeGeometry<'a> {
    frame: &'a Frame<'a>,
    shape: StrokeShape,
    radius: f64,
}

impl Display for ShapeGeometry<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Frame { x, y, width, height, .. } = *self.frame;
        if self.shape == StrokeShape::Bevel {
            // A cut of half the radius stays outside the oval, and so clear of the contents.
            let cut = (self.radius / 2.0).min(12.0);
            let across = width - 2.0 * cut;
            let down = height - 2.0 * cut;
            return write!(
                f,
                "path d=\"M{:.1} {y:.1}h{across}l{cut} {cut}v{down}l-{cut} {cut}\
                 h-{across}l-{cut} -{cut}v-{down}z\"",
                x + cut
            );
        }
        let radius = if self.shape == StrokeShape::Oval { self.radius } else { 0.0 };
        write!(
            f,
            r#"rect x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}" rx="{radius}""#
        )
    }
}

/// Writes the attributes of a stroke.
impl Display for Stroke {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, r#" stroke="currentColor" stroke-width="{}""#, self.width)?;
        match self.dash {
            [dash, space] => write!(f, r#" stroke-dasharray="{dash} {space}""#),
            _ => Ok(()),
        }
    }
}

impl Display for TextElement<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Self { text: PlacedText { line, x, y }, colour } = self;
        let font = line.role.font();
        let baseline = y + font.leading / 2.0 + font.size * 0.35;
        let bold = if font.bold { " bold" } else { "" };
        write!(f, r#"<text class="{colour}{bold}" x="{x:.1}" y="{baseline:.1}""#)?;
        // Characters beyond ASCII may come from a fallback font of any width, so the width is
        // forced.
        if !line.text.is_ascii() {
            write!(f, r#" textLength="{}" lengthAdjust="spacingAndGlyphs""#, line.width)?;
        }
        writeln!(f, r#" font-size="{}">{}</text>"#, font.size, escape_markup(&line.text))
    }
}
