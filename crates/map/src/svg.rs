//! The map as a static picture.

use std::fmt::{self, Display, Formatter};

use crate::font::Tone;
use crate::layout::{Frame, Label, lay_out};
use crate::legend::{LegendKey, READING, keys};
use crate::outline::outline;
use crate::style::{Contour, Pen, colour};
use crate::text::{Line, escaped, paragraph};
use crate::tile::{TileKind, View};
use formt_report::Report;
use formt_report::words;

pub(crate) const PALETTE: &str = include_str!("../page/palette.css");
pub(crate) const PICTURE_STYLE: &str = include_str!("../page/picture.css");

const MARGIN: f64 = 24.0;
/// The width of one column of the legend. The picture has room for two.
const KEY_WIDTH: f64 = 310.0;
/// The width and height of the place for a sample in the legend.
const SAMPLE: (f64, f64) = (40.0, 34.0);

/// Draws `report` as one SVG picture, in the deletion view and in source order.
///
/// The picture has no script and refers to no other file. It follows the viewer's light or dark
/// scheme.
pub fn svg(report: &Report) -> String {
    let tiles = outline(report, View::Deletion);
    let map = lay_out(&tiles, 2.0 * KEY_WIDTH);
    let mut sheet = Sheet { body: String::new(), width: map.width, y: MARGIN };
    sheet.write(&report.title, Tone::Heading, "ink");
    sheet.write(&summary(report), Tone::Note, "muted");
    if let Some(reason) = &report.partial {
        sheet.y += 8.0;
        sheet.write(&format!("PARTIAL MAP: {reason}"), Tone::Tally, "unreached");
    }
    sheet.y += 14.0;
    sheet.draw(MARGIN, sheet.y, &map);
    sheet.y += map.height + 16.0;
    sheet.write(READING, Tone::Note, "muted");
    sheet.y += 6.0;
    sheet.legend(report.matrix);

    let (width, height) = (map.width + 2.0 * MARGIN, sheet.y + MARGIN / 2.0);
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"picture\" role=\"img\" \
         width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\">\n\
         <title>Form map of {}</title>\n<style>\n{}\n\
         @media (prefers-color-scheme: dark) {{\n{}}}\n</style>\n\
         <rect class=\"ground\" width=\"{width}\" height=\"{height}\" rx=\"10\"/>\n{}</svg>\n",
        escaped(&report.title),
        resolved_style(|light, _| light),
        resolved_style(|_, dark| dark),
        sheet.body,
    )
}

/// The run's verdicts in one line.
pub(crate) fn summary(report: &Report) -> String {
    match report.summary.score {
        Some(score) => {
            format!("{}. Score {score}%{}.", report.summary, words::apart(&report.summary))
        }
        None => format!("{}.", report.summary),
    }
}

/// A key's sample as a picture of its own, for the page.
pub(crate) fn sample(key: &LegendKey) -> String {
    let frame = lay_out(&key.sample, 0.0);
    let (width, height) = SAMPLE;
    let (x, y) = ((frame.width - width) / 2.0, (frame.height - height) / 2.0);
    format!(
        r#"<svg class="picture" viewBox="{x} {y} {width} {height}" aria-hidden="true">{}</svg>"#,
        Drawing(&frame)
    )
}

/// The style sheet with one scheme's colours written in, since many viewers know no variables.
fn resolved_style(pick: impl Fn(&'static str, &'static str) -> &'static str) -> String {
    let colours = PALETTE.lines().filter_map(|line| {
        let (name, pair) = line.trim().strip_suffix(");")?.split_once(": light-dark(")?;
        let (light, dark) = pair.split_once(", ")?;
        Some((format!("var({name})"), pick(light, dark)))
    });
    let style = colours.fold(PICTURE_STYLE.to_owned(), |css, (from, to)| css.replace(&from, to));
    style.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// The picture, filled from top to bottom.
struct Sheet {
    body: String,
    width: f64,
    y: f64,
}

impl Sheet {
    fn write(&mut self, text: &str, tone: Tone, colour: &str) {
        for line in paragraph(text, tone, self.width, usize::MAX) {
            self.body += &Caption(Label { line: &line, x: MARGIN, y: self.y }, colour).to_string();
            self.y += tone.font().leading;
        }
    }

    fn draw(&mut self, x: f64, y: f64, frame: &Frame) {
        self.body += &format!("<g transform=\"translate({x} {y})\">\n{}</g>\n", Drawing(frame));
    }

    /// Writes the keys in as many columns as fit.
    fn legend(&mut self, matrix: bool) {
        let keys: Vec<_> = keys(matrix).into_iter().flatten().collect();
        let rows = keys.len().div_ceil((self.width / KEY_WIDTH) as usize);
        for (index, key) in keys.iter().enumerate() {
            let x = MARGIN + (index / rows) as f64 * KEY_WIDTH;
            let middle = self.y + ((index % rows) as f64 + 0.5) * SAMPLE.1;
            let frame = lay_out(&key.sample, 0.0);
            self.draw(x + (SAMPLE.0 - frame.width) / 2.0, middle - frame.height / 2.0, &frame);
            let line = &Line::new(key.meaning, Tone::Note);
            let y = middle - line.tone.font().leading / 2.0;
            self.body += &Caption(Label { line, x: x + SAMPLE.0 + 4.0, y }, "muted").to_string();
        }
        self.y += rows as f64 * SAMPLE.1;
    }
}

/// A frame and everything in it.
struct Drawing<'a>(&'a Frame<'a>);

impl Display for Drawing<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let frame @ &Frame { tile, x, y, width, .. } = self.0;
        let colour = colour(tile.verdict);
        let opacity = f64::from(tile.shade) / 100.0;
        let tint = format!(r#"class="{colour}" fill="currentColor" fill-opacity="{opacity}""#);
        match tile.kind {
            TileKind::Run => {}
            TileKind::Operand if tile.shade == 0 => {}
            TileKind::Crate | TileKind::Function => {
                let y = y + tile.head.first().map_or(0.0, |line| line.tone.font().leading) + 2.0;
                writeln!(f, r#"<path class="rule" d="M{x:.1} {y:.1}h{width:.1}"/>"#)?;
            }
            TileKind::File | TileKind::Condition | TileKind::Operand => {
                let panel = Figure { frame, shape: Contour::Oval, radius: 5.0 };
                let base = if tile.kind == TileKind::File { "panel" } else { "card" };
                writeln!(f, r#"<{panel} class="{base}"/>"#)?;
                if tile.shade > 0 {
                    writeln!(f, "<{panel} {tint}/>")?;
                }
            }
            TileKind::Mark | TileKind::Wrap | TileKind::Badge => {
                let pen = Pen::of(tile.kind, tile.verdict);
                let figure = Figure { frame, shape: pen.shape, radius: frame.radius };
                // The blank base keeps the tints of the rings outside from adding up.
                writeln!(f, r#"<{figure} class="base"/><{figure} {tint}{pen}/>"#)?;
            }
        }
        for label in frame.labels() {
            let colour = label.line.tone.font().colour.unwrap_or(colour);
            Caption(label, colour).fmt(f)?;
        }
        frame.children.iter().try_for_each(|child| Drawing(child).fmt(f))
    }
}

/// The name and geometry of the element that outlines a frame.
struct Figure<'a> {
    frame: &'a Frame<'a>,
    shape: Contour,
    radius: f64,
}

impl Display for Figure<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Frame { x, y, width, height, .. } = *self.frame;
        if self.shape == Contour::Bevel {
            // A cut of half the radius stays outside the oval, and so clear of the contents.
            let cut = (self.radius / 2.0).min(12.0);
            let (across, down) = (width - 2.0 * cut, height - 2.0 * cut);
            return write!(
                f,
                "path d=\"M{:.1} {y:.1}h{across}l{cut} {cut}v{down}l-{cut} {cut}\
                 h-{across}l-{cut} -{cut}v-{down}z\"",
                x + cut
            );
        }
        let radius = if self.shape == Contour::Oval { self.radius } else { 0.0 };
        write!(
            f,
            r#"rect x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}" rx="{radius}""#
        )
    }
}

/// Writes the attributes of a stroke.
impl Display for Pen {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, r#" stroke="currentColor" stroke-width="{}""#, self.width)?;
        match self.dash {
            [dash, space] => write!(f, r#" stroke-dasharray="{dash} {space}""#),
            _ => Ok(()),
        }
    }
}

/// A label, and the name of its colour.
struct Caption<'a>(Label<'a>, &'a str);

impl Display for Caption<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Self(Label { line, x, y }, colour) = self;
        let font = line.tone.font();
        let baseline = y + font.leading / 2.0 + font.size * 0.35;
        let bold = if font.bold { " bold" } else { "" };
        write!(f, r#"<text class="{colour}{bold}" x="{x:.1}" y="{baseline:.1}""#)?;
        // Other characters may come from a font of any width.
        if !line.text.is_ascii() {
            write!(f, r#" textLength="{}" lengthAdjust="spacingAndGlyphs""#, line.width)?;
        }
        writeln!(f, r#" font-size="{}">{}</text>"#, font.size, escaped(&line.text))
    }
}
