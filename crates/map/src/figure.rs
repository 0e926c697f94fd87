//! A condition's form as tiles, with every mutant on a shape.

use formt_core::{Form, Item, Operator};

use crate::font::Tone;
use crate::text::{Line, paragraph};
use crate::tile::{Tile, TileKind, View};
use formt_report::{Condition, Mutant, Verdict};

/// The width at which an operand continues on another line. It is never cut short.
const OPERAND_WIDTH: f64 = 400.0;

/// The tiles of the outermost space of `condition`.
pub(crate) fn figure(condition: &Condition, view: View) -> Vec<Tile> {
    let mut builder = FigureBuilder { condition, seats: seats(condition, view), node: 0 };
    let space = builder.space(&condition.tree, 0);
    match builder.seats[0].wrap {
        Some(mutant) => vec![builder.wrap(0, mutant, space)],
        None => space,
    }
}

/// The badge of an operand's mutant.
pub(crate) fn badge(glyph: &str, verdict: Verdict, kill_share: Option<f64>) -> Tile {
    Tile {
        verdict: Some(verdict),
        shade: shade(verdict, kill_share).map_or(13, |shade| shade + 10),
        head: vec![Line::new(glyph, Tone::Glyph)],
        ..Tile::new(TileKind::Badge, Vec::new())
    }
}

/// The tint that a mutant gives its shape, if any.
pub(crate) fn shade(verdict: Verdict, kill_share: Option<f64>) -> Option<u8> {
    match (verdict, kill_share) {
        (Verdict::Survived | Verdict::Unreached, _) => Some(10),
        (Verdict::Killed, Some(share)) => Some((share.clamp(0.0, 1.0) * 22.0).round() as u8),
        _ => None,
    }
}

/// The mutants that are shown at one node, as indices into the condition's mutants.
#[derive(Clone, Default)]
struct Seat {
    mark: Option<usize>,
    wrap: Option<usize>,
    badges: Vec<usize>,
}

/// Gives each mutant at least one seat, whether or not it belongs to `view`.
fn seats(condition: &Condition, view: View) -> Vec<Seat> {
    let mut is_operand = vec![false];
    list_operands(&condition.tree, &mut is_operand);
    let mut seats = vec![Seat::default(); is_operand.len()];
    for (index, mutant) in condition.mutants.iter().enumerate() {
        let Mutant { deletes, wraps, .. } = mutant;
        let operand = wraps.iter().find(|&&node| is_operand[node]);
        if matches!(mutant.operator, Operator::Force | Operator::Boundary) {
            // A pattern's mutant may drop a whole part. Its badge goes on that part's first operand.
            match (mutant.node..is_operand.len()).find(|&node| is_operand[node]) {
                Some(node) => seats[node].badges.push(index),
                None => seats[mutant.node].wrap = Some(index),
            }
            mutant.also.iter().for_each(|&node| seats[node].badges.push(index));
        } else if !deletes.is_empty() && (view == View::Deletion || wraps.is_empty()) {
            deletes.iter().for_each(|&node| seats[node].mark = Some(index));
        } else if let (View::Deletion, Some(&node)) = (view, operand) {
            seats[node].badges.push(index);
        } else {
            wraps.iter().for_each(|&node| seats[node].wrap = Some(index));
        }
    }
    seats
}

/// Notes, for each node in reading order, whether it is an operand.
fn list_operands(form: &Form, is_operand: &mut Vec<bool>) {
    for item in &form.0 {
        is_operand.push(matches!(item, Item::Operand(_)));
        if let Item::Mark(inner) = item {
            list_operands(inner, is_operand);
        }
    }
}

struct FigureBuilder<'a> {
    condition: &'a Condition,
    seats: Vec<Seat>,
    /// The number of the node that was last visited.
    node: usize,
}

impl FigureBuilder<'_> {
    fn space(&mut self, form: &Form, depth: usize) -> Vec<Tile> {
        form.0.iter().map(|item| self.item(item, depth, form.0.len() == 1)).collect()
    }

    fn item(&mut self, item: &Item, depth: usize, is_alone: bool) -> Tile {
        self.node += 1;
        let node = self.node;
        let tile = match item {
            Item::Operand(operand) => {
                self.operand(node, &self.condition.operands[*operand], is_alone)
            }
            Item::Mark(inner) => {
                let children = self.space(inner, depth + 1);
                self.mark(node, depth, children)
            }
        };
        match self.seats[node].wrap {
            Some(mutant) => self.wrap(node, mutant, vec![tile]),
            None => tile,
        }
    }

    fn mark(&self, node: usize, depth: usize, children: Vec<Tile>) -> Tile {
        let index = self.seats[node].mark;
        let mutant = index.map(|index| &self.condition.mutants[index]);
        // Where the tint has nothing else to say, it alternates, so that the eye can follow a ring.
        let alternating = if depth.is_multiple_of(2) { 7 } else { 0 };
        Tile {
            index: Some(node),
            mutant: index,
            verdict: mutant.map(|mutant| mutant.verdict),
            shade: mutant.and_then(|m| shade(m.verdict, m.kill_share)).unwrap_or(alternating),
            ..Tile::new(TileKind::Mark, children)
        }
    }

    fn wrap(&self, node: usize, index: usize, children: Vec<Tile>) -> Tile {
        let mutant = &self.condition.mutants[index];
        Tile {
            index: Some(node),
            mutant: Some(index),
            verdict: Some(mutant.verdict),
            shade: shade(mutant.verdict, mutant.kill_share).unwrap_or(0),
            ..Tile::new(TileKind::Wrap, children)
        }
    }

    fn operand(&self, node: usize, text: &str, is_alone: bool) -> Tile {
        let badge = |&index: &usize| {
            let mutant = &self.condition.mutants[index];
            let tile = badge(glyph(mutant), mutant.verdict, mutant.kill_share);
            Tile { index: Some(node), mutant: Some(index), ..tile }
        };
        let badges: Vec<_> = self.seats[node].badges.iter().map(badge).collect();
        let gap = badges.iter().filter_map(|badge| badge.verdict).find(|verdict| verdict.is_gap());
        // Without a faint tint, two operands side by side would read as one.
        let plain = if is_alone { 0 } else { 6 };
        Tile {
            index: Some(node),
            verdict: gap,
            shade: if gap.is_some() { 16 } else { plain },
            head: paragraph(text, Tone::Operand, OPERAND_WIDTH, usize::MAX),
            ..Tile::new(TileKind::Operand, badges)
        }
    }
}

fn glyph(mutant: &Mutant) -> &'static str {
    match (mutant.operator, mutant.forced) {
        (Operator::Delete | Operator::Wrap, _) => "!",
        (Operator::Force, Some(true)) => "T",
        (Operator::Force, _) => "F",
        (Operator::Boundary, _) => "=",
    }
}
