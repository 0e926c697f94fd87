//! The map shows what the report says.

use std::collections::BTreeSet;

use formt_core::{Operator, notation};
use proptest::prelude::*;

use super::{condition, conditions, config, report, spec};
use crate::figure::figure;
use crate::outline::outline;
use crate::style::{Pen, VERDICTS};
use crate::tile::{Tile, TileKind, View};
use crate::{html, svg};
use formt_report::{Condition, Report, Verdict};

fn parsed(logic: &str, operators: &[Operator]) -> Condition {
    let mut names = notation::Names::default();
    let form = notation::parse_logic(logic, &mut names).unwrap();
    condition(&form, &names, operators, &[Verdict::Survived])
}

fn report_of(condition: Condition) -> Report {
    report(vec![spec("p", "lib.rs", vec![condition])])
}

/// Tiles as text. A mark is `()`, or `[]` with a mutant on it; a wrap is `{}`; a name goes before
/// what it holds, and so does an operand before its badges.
fn sketch(tiles: &[Tile]) -> String {
    let one = |tile: &Tile| {
        let inside = sketch(&tile.children);
        match tile.kind {
            TileKind::Mark if tile.mutant.is_some() => format!("[{inside}]"),
            TileKind::Mark => format!("({inside})"),
            TileKind::Wrap => format!("{{{inside}}}"),
            _ if inside.is_empty() => tile.head[0].text.clone(),
            _ => format!("{}<{inside}>", tile.head[0].text),
        }
    };
    tiles.iter().map(one).collect::<Vec<_>>().join(" ")
}

fn all(tiles: &[Tile]) -> Vec<&Tile> {
    tiles.iter().flat_map(|tile| [tile].into_iter().chain(all(&tile.children))).collect()
}

#[test]
fn deletion_is_shown_on_the_mark_and_addition_around_the_expression() {
    let paper = parsed("!(q || s) || p || r", &[Operator::Delete, Operator::Wrap]);
    assert_eq!(sketch(&figure(&paper, View::Deletion)), "{[q<!> s<!>] p<!> r<!>}");
    assert_eq!(sketch(&figure(&paper, View::Addition)), "{{({q} {s})} {p} {r}}");
}

#[test]
fn a_lone_comparison_has_a_badge_for_each_mutant() {
    let lone = parsed("i", &Operator::ALL);
    assert_eq!(sketch(&figure(&lone, View::Deletion)), "i<! T F =>");
    assert_eq!(sketch(&figure(&lone, View::Addition)), "{i<T F =>}");
}

#[test]
fn specs_of_one_file_share_its_container_in_source_order() {
    let at = |function: &str, line| {
        let mut condition = Condition { function: function.into(), ..Condition::default() };
        condition.location.start.line = line;
        condition
    };
    let report = report(vec![
        spec("p", "a.rs", vec![at("g", 9)]),
        spec("p", "a.rs", vec![at("f", 2), at("f", 3)]),
        spec("q", "a.rs", vec![at("h", 1)]),
    ]);
    assert_eq!(
        sketch(&outline(&report, View::Deletion).children),
        "p<a.rs<f<a.rs:2 a.rs:3> g<a.rs:9>>> q<a.rs<h<a.rs:1>>>"
    );
}

#[test]
fn verdicts_can_be_told_apart_without_colour() {
    for kind in [TileKind::Mark, TileKind::Wrap, TileKind::Badge] {
        let pens = VERDICTS.map(|verdict| Pen::of(kind, Some(verdict)));
        for (index, pen) in pens.iter().enumerate() {
            assert!(!pens[..index].contains(pen), "{kind:?} repeats {pen:?}");
        }
    }
}

#[test]
fn a_mark_that_more_cases_kill_has_more_tint() {
    let shades = [0.1, 0.5, 1.0].map(|share| {
        let mut condition = parsed("!a", &[Operator::Delete]);
        condition.mutants[0].verdict = Verdict::Killed;
        condition.mutants[0].kill_share = Some(share);
        figure(&condition, View::Deletion)[0].shade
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
fn source_text_stays_text() {
    let text = "</script><b>\0<!-- slot:script -->";
    let mut condition = parsed("a", &Operator::ALL);
    (condition.operands[0], condition.function) = (text.into(), text.into());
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
        let (mutant, text) = (&mut condition.mutants[0], "é".repeat(length));
        (mutant.original, mutant.changed) = (text.clone(), text.clone());
        (mutant.advice, mutant.replacement) = (Some(text.clone()), Some(text));
        html(&report_of(condition)).len()
    });
    assert_eq!(sizes[0], sizes[1]);
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn each_view_shows_every_mutant_with_its_verdict(condition in conditions()) {
        for view in [View::Deletion, View::Addition] {
            let tiles = figure(&condition, view);
            let mut shown = BTreeSet::new();
            for tile in all(&tiles) {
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
        let tiles = figure(&condition, View::Deletion);
        let operands = all(&tiles).into_iter().filter(|tile| tile.kind == TileKind::Operand);
        let shown = operands.flat_map(|tile| &tile.head).map(|line| line.text.as_str());
        prop_assert_eq!(
            shown.collect::<String>().replace(' ', ""),
            condition.operands.concat().replace(' ', "")
        );
    }
}
