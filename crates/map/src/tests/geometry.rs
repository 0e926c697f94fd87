//! Shapes hold what is inside them, and touch nothing else.

use formt_core::{Form, Operator, notation};
use proptest::prelude::*;

use super::{condition, config, report, reports, spec};
use crate::layout::{Frame, lay_out};
use crate::outline::outline;
use crate::svg;
use crate::tile::View;
use formt_report::{Report, Verdict};

/// Covers the rounding of coordinates in the SVG.
const SLACK: f64 = 0.11;

proptest! {
    #![proptest_config(config())]

    #[test]
    fn frames_hold_their_children_and_labels_apart(report in reports()) {
        check_both_views(&report);
    }

    #[test]
    fn the_picture_nests_its_shapes_as_the_forms_do(report in reports()) {
        let picture = svg(&report);
        let tiles = outline(&report, View::Deletion);
        let mut expected = Vec::new();
        list_drawn(&lay_out(&tiles, 620.0), &mut expected);
        let map = picture.split("<g ").nth(1).unwrap();
        let drawn: Vec<_> =
            map.lines().filter(|line| line.contains(r#"class="base""#)).map(Area::parse).collect();
        prop_assert_eq!(drawn.len(), expected.len());
        for (outer, (area, inside)) in drawn.iter().zip(&expected).enumerate() {
            for (other, later) in drawn.iter().enumerate().skip(outer + 1) {
                if other <= outer + inside {
                    prop_assert!(area.holds(later), "{later:?} sticks out of {area:?}");
                } else {
                    prop_assert!(!area.overlaps(later), "{later:?} overlaps {area:?}");
                }
            }
        }
    }
}

#[test]
fn the_deepest_form_is_sound_and_of_a_usable_size() {
    let nest = |inner, _| Form::any([Form::operand(0), inner]).marked();
    let form = (0..notation::MAX_DEPTH).fold(Form::operand(0), nest);
    let deep = condition(&form, &["a".into()], &Operator::ALL, &[Verdict::Killed]);
    let report = report(vec![spec("p", "deep.rs", vec![deep])]);
    check_both_views(&report);
    assert!(lay_out(&outline(&report, View::Deletion), 0.0).width < 100_000.0);
    assert!(crate::html(&report).contains("deep.rs"));
}

fn check_both_views(report: &Report) {
    for view in [View::Deletion, View::Addition] {
        check(&lay_out(&outline(report, view), 0.0));
    }
}

fn check(frame: &Frame) {
    let labels = frame.labels().into_iter().map(|label| {
        let (width, height) = (label.line.width, label.line.tone.font().leading);
        Area { x: label.x, y: label.y, width, height, radius: 0.0 }
    });
    let parts: Vec<_> = frame.children.iter().map(Area::of).chain(labels).collect();
    // An oval is the tightest of the shapes that a ring can take.
    let radius = if frame.tile.kind.is_ring() { frame.radius } else { 0.0 };
    let outer = Area { radius, ..Area::of(frame) };
    for (index, part) in parts.iter().enumerate() {
        assert!(outer.holds(part), "{part:?} sticks out of {outer:?}");
        for other in &parts[..index] {
            assert!(!part.overlaps(other), "{part:?} overlaps {other:?}");
        }
    }
    frame.children.iter().for_each(check);
}

/// For each shape with a pen, in reading order, how many more of them are inside it.
fn list_drawn(frame: &Frame, inside: &mut Vec<usize>) {
    let index = inside.len();
    let is_drawn = frame.tile.kind.is_ring() || frame.tile.mutant.is_some();
    inside.extend(is_drawn.then_some(0));
    frame.children.iter().for_each(|child| list_drawn(child, inside));
    if is_drawn {
        inside[index] = inside.len() - index - 1;
    }
}

/// A rectangle whose corners may be round.
#[derive(Debug)]
struct Area {
    x: f64,
    y: f64,
    width: f64,
    height: f64,
    radius: f64,
}

impl Area {
    fn of(&Frame { x, y, width, height, .. }: &Frame) -> Self {
        Self { x, y, width, height, radius: 0.0 }
    }

    /// Reads a `rect`, or the `path` of a bevel. A bevel counts as the largest oval inside it.
    fn parse(element: &str) -> Self {
        let element = element.split("class").next().unwrap();
        let numbers: Vec<f64> = element
            .split(|c: char| !c.is_ascii_digit() && c != '.')
            .filter_map(|number| number.parse().ok())
            .collect();
        match numbers[..] {
            [x, y, width, height, radius] => Self { x, y, width, height, radius },
            [x, y, across, cut, _, down, ..] => {
                let (width, height) = (across + 2.0 * cut, down + 2.0 * cut);
                Self { x: x - cut, y, width, height, radius: cut / (2.0 - 2.0_f64.sqrt()) }
            }
            _ => panic!("not a shape: {element}"),
        }
    }

    /// Whether the four corners of the box around `inner` are inside.
    fn holds(&self, inner: &Self) -> bool {
        let beyond = |start: f64, length: f64, own_start: f64, own_length: f64| {
            let overhang = (own_start - start).max(start + length - own_start - own_length);
            (overhang + self.radius).max(0.0)
        };
        let across = beyond(inner.x, inner.width, self.x, self.width);
        let down = beyond(inner.y, inner.height, self.y, self.height);
        across.hypot(down) <= self.radius + SLACK
    }

    fn overlaps(&self, other: &Self) -> bool {
        let before =
            |a: &Self, b: &Self| a.x + a.width <= b.x + SLACK || a.y + a.height <= b.y + SLACK;
        !before(self, other) && !before(other, self)
    }
}
