//! Turns a report into nested tiles: crates, files, functions, and a card for each condition.

use std::collections::{BTreeSet, HashMap};
use std::hash::Hash;

use formt_core::Kind;
use formt_report::{Condition, Counts, Exemption, Language, Remedy, Report, Spec};

use crate::font::TextRole;
use crate::form_tiles::form_tiles;
use crate::layout::children_width;
use crate::text::{TextLine, paragraph};
use crate::tile::{MapView, Tile, TileKind};

/// A card's text is as wide as its form, but within these bounds.
const MIN_TEXT_WIDTH: f64 = 340.0;
const MAX_TEXT_WIDTH: f64 = 900.0;

/// How many remedies a card shows.
const MAX_REMEDIES: usize = 2;

/// The tiles of the whole report, in source order.
pub(crate) fn report_tiles(report: &Report, view: MapView) -> Tile {
    let entries: Vec<_> = report
        .conditions()
        .enumerate()
        .map(|(index, (spec, condition))| IndexedCondition { index, spec, condition })
        .collect();
    let files = by_file(&entries);
    let most_gaps_in_file =
        if files.len() > 1 { files.iter().map(|file| counts(file).gaps()).max() } else { None };
    let most_gaps_in_card = entries.iter().map(|&entry| counts(&[entry]).gaps()).max();
    let builder = ReportTileBuilder { view, most_gaps_in_file, most_gaps_in_card };
    let children = match grouped(&entries, |entry| &entry.spec.package).as_slice() {
        [only_package] => builder.files(only_package),
        packages => packages.iter().flat_map(|package| builder.package(package)).collect(),
    };
    Tile::new(TileKind::Run, children)
}

/// A short name for a condition.
pub(crate) fn condition_title(spec: &Spec, condition: &Condition) -> String {
    if is_whole_spec(spec, condition) {
        return spec.name.clone();
    }
    let file = spec.file.rsplit('/').next().unwrap_or_default();
    format!("{file}:{}", condition.location.start.line)
}

/// A condition, and its index in the report.
#[derive(Clone, Copy)]
struct IndexedCondition<'a> {
    index: usize,
    spec: &'a Spec,
    condition: &'a Condition,
}

struct ReportTileBuilder {
    view: MapView,
    /// The most gaps in one file, if there are files to compare.
    most_gaps_in_file: Option<usize>,
    /// The most gaps in one condition.
    most_gaps_in_card: Option<usize>,
}

impl ReportTileBuilder {
    fn package(&self, entries: &[IndexedCondition]) -> Vec<Tile> {
        let files = self.files(entries);
        let Some(name) = &entries[0].spec.package else { return files };
        let tile = with_heading(TileKind::Crate, name, TextRole::Heading, files);
        vec![tile.with_counts(&counts(entries), None)]
    }

    fn files(&self, entries: &[IndexedCondition]) -> Vec<Tile> {
        by_file(entries).into_iter().map(|file| self.file(file)).collect()
    }

    fn file(&self, mut entries: Vec<IndexedCondition>) -> Tile {
        entries.sort_by_key(|entry| entry.condition.location.start);
        let spec = entries[0].spec;
        let children = if is_whole_spec(spec, entries[0].condition) {
            self.cards(&entries)
        } else {
            let functions = grouped(&entries, |entry| &entry.condition.function);
            functions.iter().map(|function| self.function(function)).collect()
        };
        with_heading(TileKind::File, &spec.file, TextRole::Heading, children)
            .with_counts(&counts(&entries), self.most_gaps_in_file)
    }

    fn function(&self, entries: &[IndexedCondition]) -> Tile {
        with_heading(
            TileKind::Function,
            &entries[0].condition.function,
            TextRole::Title,
            self.cards(entries),
        )
    }

    fn cards(&self, entries: &[IndexedCondition]) -> Vec<Tile> {
        entries.iter().map(|&entry| self.card(entry)).collect()
    }

    fn card(&self, entry: IndexedCondition) -> Tile {
        let IndexedCondition { index, spec, condition } = entry;
        let mut card = Tile::new(TileKind::Condition, form_tiles(condition, self.view));
        let width = children_width(&card).clamp(MIN_TEXT_WIDTH, MAX_TEXT_WIDTH);
        card.index = Some(index);
        card.head.push(TextLine::new(&condition_title(spec, condition), TextRole::Title));
        // If the condition is a single operand, its form shows the source text already.
        if condition.operands != std::slice::from_ref(&condition.text) {
            card.head.extend(card_text(&condition.text, TextRole::Note, width, 2));
        }
        card.foot = card_footer(condition, width);
        card.with_counts(&counts(&[entry]), self.most_gaps_in_card)
    }
}

/// Whether `condition` is a whole entry of a logic file, and so belongs to no function.
fn is_whole_spec(spec: &Spec, condition: &Condition) -> bool {
    spec.language == Language::Logic && condition.kind != Kind::Gate
}

/// The text at the bottom of a card: the first remedies and the exemptions, or why it was skipped.
fn card_footer(condition: &Condition, width: f64) -> Vec<TextLine> {
    if let Some(reason) = &condition.skipped {
        return paragraph(&format!("skipped: {reason}"), TextRole::Note, width, 3);
    }
    let remedies = Remedy::all_for(condition);
    let mut lines = Vec::new();
    for remedy in remedies.iter().take(MAX_REMEDIES) {
        lines.extend(card_text(&remedy.action.replace('`', ""), TextRole::Advice, width, 3));
    }
    if remedies.len() > MAX_REMEDIES {
        lines.push(TextLine::new(
            &format!("and {} more", remedies.len() - MAX_REMEDIES),
            TextRole::Advice,
        ));
    }
    let exemptions = condition.mutants.iter().filter_map(|mutant| condition.exemption(mutant));
    let distinct: BTreeSet<_> = exemptions.map(Exemption::describe).collect();
    for exemption in distinct {
        lines.extend(card_text(&exemption, TextRole::Note, width, usize::MAX));
    }
    lines
}

/// A paragraph, unless a slightly wider card would hold all of `text` on one line.
fn card_text(text: &str, role: TextRole, width: f64, max_lines: usize) -> Vec<TextLine> {
    let line = TextLine::new(text, role);
    if line.width <= 1.25 * width { vec![line] } else { paragraph(text, role, width, max_lines) }
}

fn with_heading(kind: TileKind, name: &str, role: TextRole, children: Vec<Tile>) -> Tile {
    Tile { head: vec![TextLine::new(name, role)], ..Tile::new(kind, children) }
}

fn counts(entries: &[IndexedCondition]) -> Counts {
    Counts::of(entries.iter().map(|entry| entry.condition))
}

fn by_file<'a>(entries: &[IndexedCondition<'a>]) -> Vec<Vec<IndexedCondition<'a>>> {
    grouped(entries, |entry| (&entry.spec.package, &entry.spec.file))
}

/// Gathers entries with equal keys, in order of first appearance. No group is empty.
fn grouped<'a, K: Eq + Hash>(
    entries: &[IndexedCondition<'a>],
    key: impl Fn(IndexedCondition<'a>) -> K,
) -> Vec<Vec<IndexedCondition<'a>>> {
    let mut index_by_key = HashMap::new();
    let mut groups = Vec::new();
    for &entry in entries {
        let index = *index_by_key.entry(key(entry)).or_insert(groups.len());
        if index == groups.len() {
            groups.push(Vec::new());
        }
        groups[index].push(entry);
    }
    groups
}
