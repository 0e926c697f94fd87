//! The legend, which explains each shape on the map.

use formt_report::{Report, Verdict};

use crate::form_tiles::{badge, mutant_shade};
use crate::style::VERDICTS;
use crate::tile::{Tile, TileKind};

/// How to read a form.
pub(crate) const HOW_TO_READ: &str = "A ring means NOT and things side by side mean OR, \
    so a && b is a ring around a ringed a and a ringed b. \
    A ring's line shows the verdict on the mutant that deletes it.";

/// A small picture and its meaning.
pub(crate) struct LegendKey {
    pub(crate) sample: Tile,
    pub(crate) meaning: &'static str,
}

/// The keys for the verdicts, followed by those for the other signs.
pub(crate) fn legend_keys(report: &Report) -> Vec<LegendKey> {
    let mut keys = Vec::new();
    for verdict in VERDICTS {
        keys.push(LegendKey { sample: ring(TileKind::Mark, verdict), meaning: meaning(verdict) });
    }
    if report.matrix {
        let shade = mutant_shade(Verdict::Killed, Some(1.0)).unwrap_or_default();
        keys.push(LegendKey {
            sample: Tile { shade, ..ring(TileKind::Mark, Verdict::Killed) },
            meaning: "more tint: more of the cases kill it",
        });
    }
    keys.push(LegendKey {
        sample: ring(TileKind::Wrap, Verdict::Killed),
        meaning: "dotted: a ring that a mutant adds",
    });
    for (glyph, meaning) in [
        ("!", "the operand was negated"),
        ("T", "it was forced to true"),
        ("F", "it was forced to false"),
        ("=", "its boundary moved, as from >= to >"),
    ] {
        keys.push(LegendKey { sample: badge(glyph, Verdict::Killed, None), meaning });
    }
    keys
}

fn ring(kind: TileKind, verdict: Verdict) -> Tile {
    let shade = mutant_shade(verdict, None).unwrap_or(0);
    Tile { verdict: Some(verdict), shade, ..Tile::new(kind, Vec::new()) }
}

fn meaning(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Killed => "killed: a case notices the change",
        Verdict::Survived => "survived: no case notices",
        Verdict::Unreached => "unreached: no case gets here",
        Verdict::Equivalent => "equivalent: no case could notice",
        Verdict::Skipped => "skipped: not judged",
    }
}
