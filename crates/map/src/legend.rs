//! The key to the map.

use crate::figure::{badge, shade};
use crate::style::VERDICTS;
use crate::tile::{Tile, TileKind};
use formt_report::Verdict;

/// How to read a form.
pub(crate) const READING: &str = "A ring means NOT and things side by side mean OR, \
    so a && b is a ring around a ringed a and a ringed b. \
    A ring's line shows the verdict on the mutant that deletes it.";

/// A small picture and its meaning.
pub(crate) struct LegendKey {
    pub(crate) sample: Tile,
    pub(crate) meaning: &'static str,
}

/// The keys for the verdicts, then those for the other signs.
pub(crate) fn keys(matrix: bool) -> [Vec<LegendKey>; 2] {
    let verdict =
        |verdict| LegendKey { sample: ring(TileKind::Mark, verdict), meaning: meaning(verdict) };
    let sign = |glyph, meaning| LegendKey { sample: badge(glyph, Verdict::Killed, None), meaning };
    let mut verdicts = Vec::from(VERDICTS.map(verdict));
    if matrix {
        let shade = shade(Verdict::Killed, Some(1.0)).unwrap_or_default();
        verdicts.push(LegendKey {
            sample: Tile { shade, ..ring(TileKind::Mark, Verdict::Killed) },
            meaning: "more tint: more of the cases kill it",
        });
    }
    let signs = vec![
        LegendKey {
            sample: ring(TileKind::Wrap, Verdict::Killed),
            meaning: "dotted: a ring that a mutant adds",
        },
        sign("!", "the operand was negated"),
        sign("T", "it was forced to true"),
        sign("F", "it was forced to false"),
        sign("=", "its boundary moved, as from >= to >"),
    ];
    [verdicts, signs]
}

fn ring(kind: TileKind, verdict: Verdict) -> Tile {
    let shade = shade(verdict, None).unwrap_or(0);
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
