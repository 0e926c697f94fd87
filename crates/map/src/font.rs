//! The font for each sort of text on the map.

use serde::Serialize;

/// The width of a character in ems. The usual monospaced fonts take from 0.55 to 0.603.
pub(crate) const COLUMN_WIDTH_EMS: f64 = 0.605;

/// What a line of text is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum TextRole {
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

/// How text with some [`TextRole`] looks.
#[derive(Clone, Copy, Serialize)]
pub(crate) struct Font {
    pub(crate) size: f64,
    /// The height of a line.
    pub(crate) leading: f64,
    pub(crate) bold: bool,
    /// A colour of `palette.css`. With none, the text has the colour of its tile's verdict.
    pub(crate) colour: Option<&'static str>,
}

impl TextRole {
    pub(crate) fn font(self) -> Font {
        const INK: Option<&str> = Some("ink");
        match self {
            Self::Heading => Font { size: 17.0, leading: 24.0, bold: true, colour: INK },
            Self::Title => Font { size: 12.0, leading: 18.0, bold: true, colour: INK },
            Self::Tally => Font { size: 12.0, leading: 18.0, bold: true, colour: None },
            Self::Note => Font { size: 11.0, leading: 16.0, bold: false, colour: Some("muted") },
            Self::Advice => Font { size: 11.0, leading: 16.0, bold: false, colour: None },
            Self::Operand => Font { size: 14.0, leading: 20.0, bold: false, colour: INK },
            Self::Glyph => Font { size: 9.5, leading: 14.0, bold: true, colour: None },
        }
    }
}
