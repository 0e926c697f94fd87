//! Each shape contains its children, and overlaps nothing else.

use formt_core::{Form, Operator, notation};
use formt_report::{Report, Verdict};
use proptest::prelude::*;

use super::fixtures::{condition, config, report, reports, spec};
use crate::layout::{Frame, lay_out};
use crate::report_tiles::report_tiles;
use crate::svg;
use crate::tile::MapView;

/// Covers the rounding of coordinates in the SVG.
const TOLERANCE: f64 = 0.11;

proptest! {
    #![proptest_config(config())]

    #[test]
    fn frames_contain_their_children_and_labels_without_overlap(report in reports()) {
        check_both_views(&report);
    }

    #[test]
    fn the_picture_nests_its_shapes_as_the_forms_do(report in reports()) {
        let picture = svg(&report);
        let tiles = report_tiles(&report, MapView::Deletion);
        let mut expected = Vec::new();
        count_nested_shapes(&lay_out(&tiles, 620.0), &mut expected);
        let map = picture.split("<g ").nth(1).unwrap();
        let drawn: Vec<_> =
            map.lines().filter(|line| line.contains(r#"class="base""#)).map(Area::parse).collect();
        prop_assert_eq!(drawn.len(), expected.len());
        for (outer, (area, inside)) in drawn.iter().zip(&expected).enumerate() {
            for (other, later) in drawn.iter().enumerate().skip(outer + 1) {
                if other <= outer + inside {
                    prop_assert!(area.contains(later), "{later:?} sticks out of {area:?}");
                } else {
                    prop_assert!(!area.overlaps(later), "{later:?} overlaps {area:?}");
                }
            }
        }
    }
}

#[test]
fn the_deepest_form_is_laid_out_correctly_at_a_usable_size() {
    let mut form = Form::operand(0);
    for _ in 0..notation::MAX_DEPTH {
        form = Form::any([Form::operand(0), form]).marked();
    }
    let deep = condition(&form, &["a".into()], &Operator::ALL, &[Verdict::Killed]);
    let report = report(vec![spec("p", "deep.rs", vec![deep])]);
    check_both_views(&report);
    assert!(lay_out(&report_tiles(&report, MapView::Deletion), 0.0).width < 100_000.0);
    assert!(crate::html(&report).contains("deep.rs"));
}

fn check_both_views(report: &Report) {
    for view in [MapView::Deletion, MapView::Addition] {
        check_frame(&lay_out(&report_tiles(report, view), 0.0));
    }
}

fn check_frame(frame: &Frame) {
    let labels = frame.labels().into_iter().map(|label| {
        let width = label.line.width;
        let height = label.line.role.font().leading;
        Area { x: label.x, y: label.y, width, height, radius: 0.0 }
    });
    let parts: Vec<_> = frame.children.iter().map(Area::of_frame).chain(labels).collect();
    // An oval is the tightest of the shapes that a ring can take.
    let radius = if frame.tile.kind.is_ring() { frame.radius } else { 0.0 };
    let outer = Area { radius, ..Area::of_frame(frame) };
    for (index, part) in parts.iter().enumerate() {
        assert!(outer.contains(part), "{part:?} sticks out of {outer:?}");
        for other in &parts[..index] {
            assert!(!part.overlaps(other), "{part:?} overlaps {other:?}");
        }
    }
    for child in &frame.children {
        check_frame(child);
    }
}

/// For each shape with a stroke, in reading order, how many more of them are inside it.
fn count_nested_shapes(frame: &Frame, inside: &mut Vec<usize>) {
    let index = inside.len();
    let is_drawn = frame.tile.kind.is_ring() || frame.tile.mutant.is_some();
    if is_drawn {
        inside.push(0);
    }
    for child in &frame.children {
        count_nested_shapes(child, inside);
    }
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
    fn of_frame(&Frame { x, y, width, height, .. }: &Frame) -> Self {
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
                let width = across + 2.0 * cut;
                let height = down + 2.0 * cut;
                Self { x: x - cut, y, width, height, radius: cut / (2.0 - 2.0_f64.sqrt()) }
            }
            _ => panic!("not a shape: {element}"),
        }
    }

    /// Whether the four corners of the box around `inner` are inside.
    fn contains(&self, inner: &Self) -> bool {
        let overhang_x = (self.x - inner.x).max(inner.x + inner.width - self.x - self.width);
        let overhang_y = (self.y - inner.y).max(inner.y + inner.height - self.y - self.height);
        // How far the worst corner is beyond the centre of the nearest rounded corner's circle.
        let across = (overhang_x + self.radius).max(0.0);
        let down = (overhang_y + self.radius).max(0.0);
        across.hypot(down) <= self.radius + TOLERANCE
    }

    fn overlaps(&self, other: &Self) -> bool {
        !self.is_left_of_or_above(other) && !other.is_left_of_or_above(self)
    }

    fn is_left_of_or_above(&self, other: &Self) -> bool {
        self.x + self.width <= other.x + TOLERANCE || self.y + self.height <= other.y + TOLERANCE
    }
}
