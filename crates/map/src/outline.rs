//! The containers around the forms: crates, files, functions, and a card for each condition.

use std::collections::{BTreeSet, HashMap};
use std::hash::Hash;

use formt_core::Kind;

use crate::figure::figure;
use crate::font::Tone;
use crate::layout::width_of;
use crate::text::{Line, paragraph};
use crate::tile::{Tile, TileKind, View};
use formt_report::{Aside, Condition, Counts, Language, Remedy, Report, Spec};

/// The bounds on the width of a card's text. Between them, it is as wide as the form.
const TEXT_WIDTH: (f64, f64) = (340.0, 900.0);

/// The tiles of the whole report, in source order.
pub(crate) fn outline(report: &Report, view: View) -> Tile {
    let entry = |(index, (spec, condition))| Member { index, spec, condition };
    let entries: Vec<_> = report.conditions().enumerate().map(entry).collect();
    let files = by_file(&entries);
    let builder = OutlineBuilder {
        view,
        worst_file: files.iter().map(|file| counts(file).gaps()).max().filter(|_| files.len() > 1),
        worst_card: entries.iter().map(|&entry| counts(&[entry]).gaps()).max(),
    };
    let children = match grouped(&entries, |entry| &entry.spec.package).as_slice() {
        [only] => builder.files(only),
        packages => packages.iter().flat_map(|package| builder.package(package)).collect(),
    };
    Tile::new(TileKind::Run, children)
}

/// A condition, and its index in the report.
#[derive(Clone, Copy)]
struct Member<'a> {
    index: usize,
    spec: &'a Spec,
    condition: &'a Condition,
}

struct OutlineBuilder {
    view: View,
    /// The most gaps in one file, if there are files to compare.
    worst_file: Option<usize>,
    /// The most gaps in one condition.
    worst_card: Option<usize>,
}

impl OutlineBuilder {
    fn package(&self, entries: &[Member]) -> Vec<Tile> {
        let files = self.files(entries);
        let Some(name) = &entries[0].spec.package else { return files };
        let tile = headed(TileKind::Crate, name, Tone::Heading, files);
        vec![tile.with_counts(&counts(entries), None)]
    }

    fn files(&self, entries: &[Member]) -> Vec<Tile> {
        by_file(entries).into_iter().map(|file| self.file(file)).collect()
    }

    fn file(&self, mut entries: Vec<Member>) -> Tile {
        entries.sort_by_key(|entry| entry.condition.location.start);
        let spec = entries[0].spec;
        let children = if is_whole_spec(spec, entries[0].condition) {
            self.cards(&entries)
        } else {
            let functions = grouped(&entries, |entry| &entry.condition.function);
            functions.iter().map(|function| self.function(function)).collect()
        };
        headed(TileKind::File, &spec.file, Tone::Heading, children)
            .with_counts(&counts(&entries), self.worst_file)
    }

    fn function(&self, entries: &[Member]) -> Tile {
        headed(TileKind::Function, &entries[0].condition.function, Tone::Title, self.cards(entries))
    }

    fn cards(&self, entries: &[Member]) -> Vec<Tile> {
        entries.iter().map(|&entry| self.card(entry)).collect()
    }

    fn card(&self, entry: Member) -> Tile {
        let Member { index, spec, condition } = entry;
        let mut card = Tile::new(TileKind::Condition, figure(condition, self.view));
        let width = width_of(&card).clamp(TEXT_WIDTH.0, TEXT_WIDTH.1);
        card.index = Some(index);
        card.head.push(Line::new(&title(spec, condition), Tone::Title));
        // The picture of a lone operand is its source text already.
        if condition.operands != std::slice::from_ref(&condition.text) {
            card.head.extend(card_text(&condition.text, Tone::Note, width, 2));
        }
        card.foot = foot(condition, width);
        card.with_counts(&counts(&[entry]), self.worst_card)
    }
}

/// A short name for a condition.
pub(crate) fn title(spec: &Spec, condition: &Condition) -> String {
    if is_whole_spec(spec, condition) {
        return spec.name.clone();
    }
    let file = spec.file.rsplit('/').next().unwrap_or_default();
    format!("{file}:{}", condition.location.start.line)
}

/// Whether `condition` is all of an entry in a logic file, and so in no function.
fn is_whole_spec(spec: &Spec, condition: &Condition) -> bool {
    spec.language == Language::Logic && condition.kind != Kind::Gate
}

/// The first things to do and why some gaps need none, or the reason that the condition has no form.
fn foot(condition: &Condition, width: f64) -> Vec<Line> {
    const SHOWN: usize = 2;
    if let Some(reason) = &condition.skipped {
        return paragraph(&format!("skipped: {reason}"), Tone::Note, width, 3);
    }
    let (remedies, mut lines) = (Remedy::all(condition), Vec::new());
    for remedy in remedies.iter().take(SHOWN) {
        lines.extend(card_text(&remedy.action.replace('`', ""), Tone::Advice, width, 3));
    }
    if remedies.len() > SHOWN {
        lines.push(Line::new(&format!("and {} more", remedies.len() - SHOWN), Tone::Advice));
    }
    let asides = condition.mutants.iter().filter_map(|mutant| condition.aside(mutant));
    for aside in BTreeSet::from_iter(asides.map(Aside::describe)) {
        lines.extend(card_text(&aside, Tone::Note, width, usize::MAX));
    }
    lines
}

/// A paragraph, unless a slightly wider card would hold all of `text` on one line.
fn card_text(text: &str, tone: Tone, width: f64, most: usize) -> Vec<Line> {
    let line = Line::new(text, tone);
    if line.width <= 1.25 * width { vec![line] } else { paragraph(text, tone, width, most) }
}

fn headed(kind: TileKind, name: &str, tone: Tone, children: Vec<Tile>) -> Tile {
    Tile { head: vec![Line::new(name, tone)], ..Tile::new(kind, children) }
}

fn counts(entries: &[Member]) -> Counts {
    Counts::of(entries.iter().map(|entry| entry.condition))
}

fn by_file<'a>(entries: &[Member<'a>]) -> Vec<Vec<Member<'a>>> {
    grouped(entries, |entry| (&entry.spec.package, &entry.spec.file))
}

/// Gathers entries with equal keys, in order of first appearance. No group is empty.
fn grouped<'a, K: Eq + Hash>(
    entries: &[Member<'a>],
    key: impl Fn(Member<'a>) -> K,
) -> Vec<Vec<Member<'a>>> {
    let mut places = HashMap::new();
    let mut groups = Vec::new();
    for &entry in entries {
        let place = *places.entry(key(entry)).or_insert_with(|| {
            groups.push(Vec::new());
            groups.len() - 1
        });
        groups[place].push(entry);
    }
    groups
}
