//! The spacing and the strokes of tiles. The SVG and the page both use these tables.

use formt_report::Verdict;
use serde::Serialize;
use serde_json::{Map, Value, json};

use crate::font::{COLUMN_WIDTH_EMS, TextRole};
use crate::tile::TileKind;

/// Every verdict, in the order of the legend.
pub(crate) const VERDICTS: [Verdict; 5] =
    [Verdict::Killed, Verdict::Survived, Verdict::Unreached, Verdict::Equivalent, Verdict::Skipped];

/// How a [`TileKind`] of tile arranges what it holds.
#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Spacing {
    /// The margin inside its edge. An oval adds what its curve needs.
    pub(crate) padding: f64,
    /// The distance between two children.
    pub(crate) gap: f64,
    /// The distance between its text and its children.
    pub(crate) text_gap: f64,
    /// The ratio of width to height that its children aim for.
    pub(crate) aspect: f64,
    /// The width up to which its children stay in one row.
    pub(crate) one_row_width: f64,
    /// How much it matters to come close to `aspect`. Inside a form this is 0, or else each level
    /// of nesting would be stacked on the one inside it.
    pub(crate) aspect_weight: f64,
}

impl TileKind {
    pub(crate) fn spacing(self) -> Spacing {
        let (padding, gap, text_gap, aspect, one_row_width) = match self {
            Self::Run => (0.0, 24.0, 0.0, 1.4, 0.0),
            Self::Crate => (0.0, 20.0, 14.0, 1.4, 0.0),
            Self::File => (16.0, 14.0, 10.0, 1.1, 0.0),
            Self::Function => (0.0, 8.0, 8.0, 2.6, 0.0),
            Self::Condition => (12.0, 12.0, 10.0, 2.4, 480.0),
            Self::Mark | Self::Wrap => (3.0, 7.0, 0.0, 2.4, 440.0),
            Self::Operand => (4.0, 3.0, 2.0, 1.0, 100.0),
            Self::Badge => (0.0, 0.0, 0.0, 1.0, 0.0),
        };
        let aspect_weight = if self.is_container() { 1.0 } else { 0.0 };
        Spacing { padding, gap, text_gap, aspect, one_row_width, aspect_weight }
    }
}

/// The shape of a closed line.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum StrokeShape {
    Oval,
    Rectangle,
    /// A rectangle with its corners cut.
    Bevel,
}

/// How a closed line is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(crate) struct Stroke {
    pub(crate) shape: StrokeShape,
    pub(crate) width: f64,
    /// The lengths of dashes and spaces. A dash of no length is a dot.
    pub(crate) dash: &'static [f64],
}

impl Stroke {
    /// The stroke for a mark, a wrap or a badge. Each verdict has its own, so that the map can
    /// be read without colour.
    pub(crate) fn for_tile(kind: TileKind, verdict: Option<Verdict>) -> Self {
        use Verdict::{Equivalent, Killed, Skipped, Survived, Unreached};
        let shape = match verdict {
            Some(Survived) => StrokeShape::Rectangle,
            Some(Unreached | Equivalent) => StrokeShape::Bevel,
            Some(Killed | Skipped) | None => StrokeShape::Oval,
        };
        let (width, dash): (f64, &[f64]) = match (kind, verdict) {
            (TileKind::Badge, Some(Survived | Unreached)) => (1.3, &[2.2, 2.6]),
            (TileKind::Badge, Some(Equivalent)) => (0.7, &[]),
            (TileKind::Badge, Some(Skipped)) => (0.7, &[2.0, 3.0]),
            (TileKind::Badge, _) => (0.0, &[]),
            (TileKind::Wrap, Some(Survived | Unreached)) => (2.8, &[0.0, 5.0]),
            (TileKind::Wrap, Some(Skipped)) => (1.6, &[0.0, 8.0]),
            (TileKind::Wrap, _) => (1.6, &[0.0, 3.6]),
            (_, Some(Survived)) => (2.2, &[6.0, 5.5]),
            (_, Some(Unreached)) => (1.8, &[10.0, 5.5]),
            (_, Some(Skipped)) => (1.0, &[4.0, 4.0]),
            (_, Some(Equivalent)) => (1.0, &[]),
            (_, Some(Killed) | None) => (1.5, &[]),
        };
        Self { shape, width, dash }
    }
}

/// The name of a verdict's colour in `palette.css`.
pub(crate) fn verdict_colour(verdict: Option<Verdict>) -> &'static str {
    verdict.map_or("plain", Verdict::name)
}

/// The tables above, for the page's script.
pub(crate) fn style_tables() -> Value {
    use TextRole::{Advice, Glyph, Heading, Note, Tally, Title};
    use TileKind::{Badge, Condition, Crate, File, Function, Mark, Run, Wrap};
    let roles = [Heading, Title, Tally, Note, Advice, TextRole::Operand, Glyph];
    let kinds = [Run, Crate, File, Function, Condition, Mark, Wrap, TileKind::Operand, Badge];
    json!({
        "column": COLUMN_WIDTH_EMS,
        "fonts": json_object(roles.map(|role| (role, role.font()))),
        "spacing": json_object(kinds.map(|kind| (kind, kind.spacing()))),
        "strokes": json_object([Mark, Wrap, Badge].map(|kind| (kind, strokes_by_colour(kind)))),
    })
}

fn strokes_by_colour(kind: TileKind) -> Map<String, Value> {
    let verdicts = VERDICTS.map(Some).into_iter().chain([None]);
    json_object(verdicts.map(|verdict| (verdict_colour(verdict), Stroke::for_tile(kind, verdict))))
}

/// A JSON object, from keys that serialize as strings.
fn json_object(
    rows: impl IntoIterator<Item = (impl Serialize, impl Serialize)>,
) -> Map<String, Value> {
    let rows = rows.into_iter();
    rows.filter_map(|(key, value)| Some((json!(key).as_str()?.to_owned(), json!(value)))).collect()
}
