//! How text is set.

use serde::Serialize;

/// The width of a column in ems. The usual monospaced fonts take from 0.55 to 0.603.
pub(crate) const COLUMN: f64 = 0.605;

/// What a line of text is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Tone {
    /// The name of a crate, a file or the run.
    Heading,
    /// The name of a function or a condition.
    Title,
    /// A count beside a name.
    Tally,
    /// Source text and explanations.
    Note,
    /// A case to add.
    Advice,
    /// An operand.
    Operand,
    /// The sign on a badge.
    Glyph,
}

/// How a [`Tone`] is set.
#[derive(Clone, Copy, Serialize)]
pub(crate) struct Font {
    pub(crate) size: f64,
    /// The height of a line.
    pub(crate) leading: f64,
    pub(crate) bold: bool,
    /// A colour of `palette.css`. With none, the text has the colour of its tile's verdict.
    pub(crate) colour: Option<&'static str>,
}

impl Tone {
    pub(crate) fn font(self) -> Font {
        let (size, leading, bold, colour) = match self {
            Self::Heading => (17.0, 24.0, true, Some("ink")),
            Self::Title => (12.0, 18.0, true, Some("ink")),
            Self::Tally => (12.0, 18.0, true, None),
            Self::Note => (11.0, 16.0, false, Some("muted")),
            Self::Advice => (11.0, 16.0, false, None),
            Self::Operand => (14.0, 20.0, false, Some("ink")),
            Self::Glyph => (9.5, 14.0, true, None),
        };
        Font { size, leading, bold, colour }
    }
}
