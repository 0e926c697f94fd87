//! The map shows what the report says.

use std::collections::BTreeSet;

use formt_core::{Operator, notation};
use formt_report::{Condition, Report, Verdict};
use proptest::prelude::*;

use super::fixtures::{condition, conditions, config, report, spec};
use crate::form_tiles::form_tiles;
use crate::report_tiles::report_tiles;
use crate::style::{Stroke, VERDICTS};
use crate::tile::{MapView, Tile, TileKind};
use crate::{html, svg};

fn parsed(logic: &str, operators: &[Operator]) -> Condition {
    let mut names = notation::Names::default();
    let form = notation::parse_logic(logic, &mut names).unwrap();
    condition(&form, &names, operators, &[Verdict::Survived])
}

fn report_of(condition: Condition) -> Report {
    report(vec![spec("p", "lib.rs", vec![condition])])
}

/// Tiles as text. A mark is `()`, or `[]` with a mutant on it; a wrap is `{}`; any other tile is
/// its heading, followed by its children in `<>`.
fn sketch(tiles: &[Tile]) -> String {
    tiles.iter().map(sketch_tile).collect::<Vec<_>>().join(" ")
}

fn sketch_tile(tile: &Tile) -> String {
    let inside = sketch(&tile.children);
    match tile.kind {
        TileKind::Mark if tile.mutant.is_some() => format!("[{inside}]"),
        TileKind::Mark => format!("({inside})"),
        TileKind::Wrap => format!("{{{inside}}}"),
        _ if inside.is_empty() => tile.head[0].text.clone(),
        _ => format!("{}<{inside}>", tile.head[0].text),
    }
}

fn with_descendants(tiles: &[Tile]) -> Vec<&Tile> {
    tiles
        .iter()
        .flat_map(|tile| [tile].into_iter().chain(with_descendants(&tile.children)))
        .collect()
}

fn condition_at(function: &str, line: usize) -> Condition {
    let mut condition = Condition { function: function.into(), ..Condition::default() };
    condition.location.start.line = line;
    condition
}

#[test]
fn deletion_is_shown_on_the_mark_and_addition_around_the_expression() {
    let paper = parsed("!(q || s) || p || r", &[Operator::Delete, Operator::Wrap]);
    assert_eq!(sketch(&form_tiles(&paper, MapView::Deletion)), "{[q<!> s<!>] p<!> r<!>}");
    assert_eq!(sketch(&form_tiles(&paper, MapView::Addition)), "{{({q} {s})} {p} {r}}");
}

#[test]
fn a_lone_comparison_has_a_badge_for_each_mutant() {
    let lone = parsed("i", &Operator::ALL);
    assert_eq!(sketch(&form_tiles(&lone, MapView::Deletion)), "i<! T F =>");
    assert_eq!(sketch(&form_tiles(&lone, MapView::Addition)), "{i<T F =>}");
}

#[test]
fn specs_of_one_file_share_its_container_in_source_order() {
    let report = report(vec![
        spec("p", "a.rs", vec![condition_at("g", 9)]),
        spec("p", "a.rs", vec![condition_at("f", 2), condition_at("f", 3)]),
        spec("q", "a.rs", vec![condition_at("h", 1)]),
    ]);
    assert_eq!(
        sketch(&report_tiles(&report, MapView::Deletion).children),
        "p<a.rs<f<a.rs:2 a.rs:3> g<a.rs:9>>> q<a.rs<h<a.rs:1>>>"
    );
}

#[test]
fn verdicts_can_be_told_apart_without_colour() {
    for kind in [TileKind::Mark, TileKind::Wrap, TileKind::Badge] {
        let strokes = VERDICTS.map(|verdict| Stroke::for_tile(kind, Some(verdict)));
        for (index, stroke) in strokes.iter().enumerate() {
            assert!(!strokes[..index].contains(stroke), "{kind:?} repeats {stroke:?}");
        }
    }
}

#[test]
fn a_mark_that_more_cases_kill_has_more_tint() {
    let shades = [0.1, 0.5, 1.0].map(|share| {
        let mut condition = parsed("!a", &[Operator::Delete]);
        condition.mutants[0].verdict = Verdict::Killed;
        condition.mutants[0].kill_share = Some(share);
        form_tiles(&condition, MapView::Deletion)[0].shade
    });
    assert!(shades.is_sorted_by(|less, more| less < more), "{shades:?}");
}

#[test]
fn a_partial_map_says_so() {
    let whole = report_of(parsed("a", &Operator::ALL));
    let partial = Report { partial: Some("only one spec ran".into()), ..whole.clone() };
    for draw in [html, svg] {
        assert!(draw(&partial).contains("only one spec ran"));
        assert!(!draw(&whole).to_lowercase().contains("partial map"));
    }
}

#[test]
fn markup_in_source_text_is_escaped() {
    let text = "</script><b>\0<!-- slot:script -->";
    let mut condition = parsed("a", &Operator::ALL);
    condition.operands[0] = text.into();
    condition.function = text.into();
    let report = Report { title: text.into(), partial: Some(text.into()), ..report_of(condition) };
    for drawing in [html(&report), svg(&report)] {
        assert!(drawing.contains(r"&lt;/script&gt;&lt;b&gt;\u{0}&lt;!-- slot:script --&gt;"));
        assert!(!drawing.contains("</script><b>") && !drawing.contains('\0'));
    }
}

#[test]
fn the_picture_has_its_colours_written_in() {
    let picture = svg(&Report::default());
    assert!(!picture.contains("var("));
    let (light, dark) = picture.split_once("prefers-color-scheme: dark").unwrap();
    assert!(light.contains(".base { fill: #fff; }") && !dark.contains("#fff;"));
}

#[test]
fn the_page_does_not_grow_with_the_text_of_a_mutant() {
    let sizes = [1_000, 100_000].map(|length| {
        let mut condition = parsed("a", &Operator::ALL);
        let text = "é".repeat(length);
        let mutant = &mut condition.mutants[0];
        mutant.original = text.clone();
        mutant.changed = text.clone();
        mutant.advice = Some(text.clone());
        mutant.replacement = Some(text);
        html(&report_of(condition)).len()
    });
    assert_eq!(sizes[0], sizes[1]);
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn each_view_shows_every_mutant_with_its_verdict(condition in conditions()) {
        for view in [MapView::Deletion, MapView::Addition] {
            let tiles = form_tiles(&condition, view);
            let mut shown = BTreeSet::new();
            for tile in with_descendants(&tiles) {
                if let Some(index) = tile.mutant {
                    prop_assert_eq!(tile.verdict, Some(condition.mutants[index].verdict));
                    shown.insert(index);
                }
            }
            prop_assert_eq!(shown.len(), condition.mutants.len());
        }
    }

    #[test]
    fn no_operand_is_cut_short(condition in conditions()) {
        let tiles = form_tiles(&condition, MapView::Deletion);
        let operands = with_descendants(&tiles).into_iter().filter(|tile| tile.kind == TileKind::Operand);
        let shown = operands.flat_map(|tile| &tile.head).map(|line| line.text.as_str());
        prop_assert_eq!(
            shown.collect::<String>().replace(' ', ""),
            condition.operands.concat().replace(' ', "")
        );
    }
}
