//! The map as a static picture.

use formt_report::{Report, words};

use crate::font::TextRole;
use crate::layout::{Frame, PlacedText, lay_out};
use crate::legend::{HOW_TO_READ, LegendKey, legend_keys};
use crate::report_tiles::report_tiles;
use crate::svg_elements::{FrameElements, TextElement};
use crate::text::{TextLine, escape_markup, paragraph};
use crate::tile::MapView;

pub(crate) const PALETTE: &str = include_str!("../page/palette.css");
pub(crate) const PICTURE_STYLE: &str = include_str!("../page/picture.css");

const MARGIN: f64 = 24.0;
/// The width of one column of the legend. The picture always has room for at least two.
const KEY_WIDTH: f64 = 310.0;
/// The size of the place for a sample in the legend.
const SAMPLE_WIDTH: f64 = 40.0;
const SAMPLE_HEIGHT: f64 = 34.0;

/// Draws `report` as one SVG picture, in the deletion view and in source order.
///
/// The picture has no script and refers to no other file. It follows the viewer's light or dark
/// scheme.
pub fn svg(report: &Report) -> String {
    let tiles = report_tiles(report, MapView::Deletion);
    let map = lay_out(&tiles, 2.0 * KEY_WIDTH);
    let mut body = SvgBody { markup: String::new(), width: map.width, y: MARGIN };
    body.add_paragraph(&report.title, TextRole::Heading, "ink");
    body.add_paragraph(&summary(report), TextRole::Note, "muted");
    if let Some(reason) = &report.partial {
        body.y += 8.0;
        body.add_paragraph(&format!("PARTIAL MAP: {reason}"), TextRole::Tally, "unreached");
    }
    body.y += 14.0;
    body.add_frame(MARGIN, body.y, &map);
    body.y += map.height + 16.0;
    body.add_paragraph(HOW_TO_READ, TextRole::Note, "muted");
    body.y += 6.0;
    body.add_legend(&legend_keys(report));

    let width = map.width + 2.0 * MARGIN;
    let height = body.y + MARGIN / 2.0;
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"picture\" role=\"img\" \
         width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\">\n\
         <title>Form map of {}</title>\n<style>\n{}\n\
         @media (prefers-color-scheme: dark) {{\n{}}}\n</style>\n\
         <rect class=\"ground\" width=\"{width}\" height=\"{height}\" rx=\"10\"/>\n{}</svg>\n",
        escape_markup(&report.title),
        resolved_style(ColourScheme::Light),
        resolved_style(ColourScheme::Dark),
        body.markup,
    )
}

/// The run's verdicts in one line.
pub(crate) fn summary(report: &Report) -> String {
    match report.summary.score {
        Some(score) => {
            format!("{}. Score {score}%{}.", report.summary, words::score_remarks(&report.summary))
        }
        None => format!("{}.", report.summary),
    }
}

/// A key's sample as a picture of its own, for the page.
pub(crate) fn legend_sample(key: &LegendKey) -> String {
    let frame = lay_out(&key.sample, 0.0);
    let x = (frame.width - SAMPLE_WIDTH) / 2.0;
    let y = (frame.height - SAMPLE_HEIGHT) / 2.0;
    format!(
        r#"<svg class="picture" viewBox="{x} {y} {SAMPLE_WIDTH} {SAMPLE_HEIGHT}" aria-hidden="true">{}</svg>"#,
        FrameElements(&frame)
    )
}

#[derive(Clone, Copy)]
enum ColourScheme {
    Light,
    Dark,
}

/// The style sheet with the colours of `scheme` written in, since many viewers lack CSS variables.
fn resolved_style(scheme: ColourScheme) -> String {
    let mut style = PICTURE_STYLE.to_owned();
    for (variable, colour) in PALETTE.lines().filter_map(|line| palette_entry(line, scheme)) {
        style = style.replace(&format!("var({variable})"), colour);
    }
    style.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// The variable and the colour in a line such as `--ink: light-dark(#000, #fff);`.
fn palette_entry(line: &str, scheme: ColourScheme) -> Option<(&str, &str)> {
    let (variable, colours) = line.trim().strip_suffix(");")?.split_once(": light-dark(")?;
    let (light, dark) = colours.split_once(", ")?;
    match scheme {
        ColourScheme::Light => Some((variable, light)),
        ColourScheme::Dark => Some((variable, dark)),
    }
}

/// The elements of the picture, which are added from top to bottom.
struct SvgBody {
    markup: String,
    width: f64,
    /// Where the next element goes.
    y: f64,
}

impl SvgBody {
    fn add_paragraph(&mut self, text: &str, role: TextRole, colour: &str) {
        for line in paragraph(text, role, self.width, usize::MAX) {
            self.add_text(PlacedText { line: &line, x: MARGIN, y: self.y }, colour);
            self.y += role.font().leading;
        }
    }

    fn add_text(&mut self, text: PlacedText, colour: &str) {
        self.markup += &TextElement { text, colour }.to_string();
    }

    fn add_frame(&mut self, x: f64, y: f64, frame: &Frame) {
        self.markup +=
            &format!("<g transform=\"translate({x} {y})\">\n{}</g>\n", FrameElements(frame));
    }

    /// Adds the keys in as many columns as fit.
    fn add_legend(&mut self, keys: &[LegendKey]) {
        let rows = keys.len().div_ceil((self.width / KEY_WIDTH) as usize);
        for (index, key) in keys.iter().enumerate() {
            let x = MARGIN + (index / rows) as f64 * KEY_WIDTH;
            let middle = self.y + ((index % rows) as f64 + 0.5) * SAMPLE_HEIGHT;
            let frame = lay_out(&key.sample, 0.0);
            self.add_frame(
                x + (SAMPLE_WIDTH - frame.width) / 2.0,
                middle - frame.height / 2.0,
                &frame,
            );
            let line = &TextLine::new(key.meaning, TextRole::Note);
            let y = middle - line.role.font().leading / 2.0;
            self.add_text(PlacedText { line, x: x + SAMPLE_WIDTH + 4.0, y }, "muted");
        }
        self.y += rows as f64 * SAMPLE_HEIGHT;
    }
}
