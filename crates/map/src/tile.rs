//! Tiles, which are the nested boxes and rings that make up the map.

use formt_report::{Counts, Verdict};
use serde::Serialize;

use crate::font::TextRole;
use crate::text::TextLine;

/// Where a negation is shown. These are the two ways of the paper's steps 2a and 2b.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum MapView {
    /// The verdict is on the mark that was deleted.
    Deletion,
    /// The verdict is on a dotted shape around what was wrapped.
    Addition,
}

/// What a tile stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum TileKind {
    Run,
    Crate,
    File,
    Function,
    Condition,
    /// A mark of the condition's form.
    Mark,
    /// The mark that a mutant adds.
    Wrap,
    Operand,
    /// One mutant of an operand.
    Badge,
}

impl TileKind {
    /// Whether it is a closed line around its children. Such a line means NOT, so no other tile
    /// may be drawn with one.
    pub(crate) fn is_ring(self) -> bool {
        matches!(self, Self::Mark | Self::Wrap)
    }

    /// Whether its children are panels with headings, which grow to fill it.
    pub(crate) fn is_container(self) -> bool {
        matches!(self, Self::Run | Self::Crate | Self::File | Self::Function)
    }
}

/// A box on the map: text above, children in the middle, and text below.
#[derive(Debug, Serialize)]
pub(crate) struct Tile {
    pub(crate) kind: TileKind,
    /// What it stands for: a condition's index in the report, or a node's number in its form.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) index: Option<usize>,
    /// The mutant that it carries, as an index into its condition's mutants.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) mutant: Option<usize>,
    /// The verdict of that mutant. On any other tile, the verdict that most needs attention.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) verdict: Option<Verdict>,
    /// How strongly it is tinted in the verdict's colour, in percent.
    pub(crate) shade: u8,
    /// The text above the children.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) head: Vec<TextLine>,
    /// Text at the right end of the first line.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) tally: Option<TextLine>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) children: Vec<Tile>,
    /// The text below the children.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) foot: Vec<TextLine>,
}

impl Tile {
    /// A tile with no text and no verdict.
    pub(crate) fn new(kind: TileKind, children: Vec<Self>) -> Self {
        Self {
            kind,
            index: None,
            mutant: None,
            verdict: None,
            shade: 0,
            head: Vec::new(),
            tally: None,
            children,
            foot: Vec::new(),
        }
    }

    /// Adds a tally of the mutants inside. `most_gaps` is the highest number of gaps among the
    /// tiles of its kind. If it is given, the tile is tinted by how close it comes to that number.
    pub(crate) fn with_counts(self, counts: &Counts, most_gaps: Option<usize>) -> Self {
        let Counts { killed, survived, unreached, .. } = *counts;
        let (verdict, tally) = match (survived, unreached) {
            (0, 0) if killed == 0 => return self,
            (0, 0) => (Verdict::Killed, format!("{killed} killed")),
            (_, 0) => (Verdict::Survived, format!("{survived} survived")),
            (0, _) => (Verdict::Unreached, format!("{unreached} unreached")),
            _ => (Verdict::Survived, format!("{survived} survived, {unreached} unreached")),
        };
        Self {
            verdict: Some(verdict),
            shade: match most_gaps {
                Some(most) if verdict.is_gap() => (2 + counts.gaps() * 6 / most) as u8,
                _ => 0,
            },
            tally: Some(TextLine::new(&tally, TextRole::Tally)),
            ..self
        }
    }
}
