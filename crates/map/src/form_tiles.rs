//! Turns a condition's form into tiles, so that each mutant is shown on some shape.

use formt_core::{Form, Item, Operator};
use formt_report::{Condition, Mutant, Verdict};

use crate::font::TextRole;
use crate::text::{TextLine, paragraph};
use crate::tile::{MapView, Tile, TileKind};

/// The width at which an operand continues on another line. It is never cut short.
const OPERAND_WIDTH: f64 = 400.0;

/// The tiles of the outermost space of `condition`.
pub(crate) fn form_tiles(condition: &Condition, view: MapView) -> Vec<Tile> {
    let mutants_by_node = assign_mutants_to_nodes(condition, view);
    let mut builder = FormTileBuilder { condition, mutants_by_node, last_node: 0 };
    let space = builder.space(&condition.tree, 0);
    match builder.mutants_by_node[0].wrap {
        Some(mutant) => vec![builder.wrap(0, mutant, space)],
        None => space,
    }
}

/// A badge, which is the small shape that shows one mutant of an operand.
pub(crate) fn badge(glyph: &str, verdict: Verdict, kill_share: Option<f64>) -> Tile {
    Tile {
        verdict: Some(verdict),
        // A badge is small, so it needs more tint than a ring.
        shade: mutant_shade(verdict, kill_share).unwrap_or(3) + 10,
        head: vec![TextLine::new(glyph, TextRole::Glyph)],
        ..Tile::new(TileKind::Badge, Vec::new())
    }
}

/// The tint, in percent, that a mutant gives its shape, if it gives any.
pub(crate) fn mutant_shade(verdict: Verdict, kill_share: Option<f64>) -> Option<u8> {
    match (verdict, kill_share) {
        (Verdict::Survived | Verdict::Unreached, _) => Some(10),
        (Verdict::Killed, Some(share)) => Some((share.clamp(0.0, 1.0) * 22.0).round() as u8),
        _ => None,
    }
}

/// The mutants that are shown at one node of a form, as indices into the condition's mutants.
#[derive(Clone, Default)]
struct NodeMutants {
    /// The one that is shown on the node's own ring, if the node is a mark.
    mark: Option<usize>,
    /// The one that is shown as a dotted ring around the node.
    wrap: Option<usize>,
    /// Those that are shown as badges, if the node is an operand.
    badges: Vec<usize>,
}

/// Decides where each mutant is shown. A mutant that is both a deletion and a wrapping is shown as
/// `view` asks. Any other is shown in the only way it can be, so that no view hides a mutant.
///
/// | mutant | deletion view | addition view |
/// |---|---|---|
/// | `force` or `boundary` | a badge | a badge |
/// | only a deletion | the mark's ring | the mark's ring |
/// | a deletion and a wrapping | the mark's ring | a dotted ring |
/// | only a wrapping, of an operand | a badge | a dotted ring |
/// | only a wrapping, of anything else | a dotted ring | a dotted ring |
fn assign_mutants_to_nodes(condition: &Condition, view: MapView) -> Vec<NodeMutants> {
    // Node 0 is the outermost space.
    let mut is_operand = vec![false];
    list_operands(&condition.tree, &mut is_operand);

    let mut nodes = vec![NodeMutants::default(); is_operand.len()];
    for (index, mutant) in condition.mutants.iter().enumerate() {
        let Mutant { deletes, wraps, .. } = mutant;
        if matches!(mutant.operator, Operator::Force | Operator::Boundary) {
            // A pattern's mutant may drop a whole part. Its badge goes on that part's first
            // operand.
            match (mutant.node..is_operand.len()).find(|&node| is_operand[node]) {
                Some(node) => nodes[node].badges.push(index),
                None => nodes[mutant.node].wrap = Some(index),
            }
            for &node in &mutant.also {
                nodes[node].badges.push(index);
            }
        } else if !deletes.is_empty() && (view == MapView::Deletion || wraps.is_empty()) {
            for &node in deletes {
                nodes[node].mark = Some(index);
            }
        } else if view == MapView::Deletion
            && let Some(&operand) = wraps.iter().find(|&&node| is_operand[node])
        {
            nodes[operand].badges.push(index);
        } else {
            for &node in wraps {
                nodes[node].wrap = Some(index);
            }
        }
    }
    nodes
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

struct FormTileBuilder<'a> {
    condition: &'a Condition,
    mutants_by_node: Vec<NodeMutants>,
    /// The number of the node that was last visited.
    last_node: usize,
}

impl FormTileBuilder<'_> {
    fn space(&mut self, form: &Form, depth: usize) -> Vec<Tile> {
        // Without a faint tint, two operands side by side would read as one.
        let operand_shade = if form.0.len() == 1 { 0 } else { 6 };
        let mut tiles = Vec::with_capacity(form.0.len());
        for item in &form.0 {
            self.last_node += 1;
            let node = self.last_node;
            let tile = match item {
                Item::Operand(operand) => {
                    self.operand(node, &self.condition.operands[*operand], operand_shade)
                }
                Item::Mark(inner) => {
                    let children = self.space(inner, depth + 1);
                    self.mark(node, depth, children)
                }
            };
            tiles.push(match self.mutants_by_node[node].wrap {
                Some(mutant) => self.wrap(node, mutant, vec![tile]),
                None => tile,
            });
        }
        tiles
    }

    fn mark(&self, node: usize, depth: usize, children: Vec<Tile>) -> Tile {
        let index = self.mutants_by_node[node].mark;
        let mutant = index.map(|index| &self.condition.mutants[index]);
        let shade = mutant.and_then(|mutant| mutant_shade(mutant.verdict, mutant.kill_share));
        // Rings that get no tint from a mutant alternate by depth, so that the eye can follow them.
        let alternating_shade = if depth.is_multiple_of(2) { 7 } else { 0 };
        Tile {
            index: Some(node),
            mutant: index,
            verdict: mutant.map(|mutant| mutant.verdict),
            shade: shade.unwrap_or(alternating_shade),
            ..Tile::new(TileKind::Mark, children)
        }
    }

    fn wrap(&self, node: usize, index: usize, children: Vec<Tile>) -> Tile {
        let mutant = &self.condition.mutants[index];
        Tile {
            index: Some(node),
            mutant: Some(index),
            verdict: Some(mutant.verdict),
            shade: mutant_shade(mutant.verdict, mutant.kill_share).unwrap_or(0),
            ..Tile::new(TileKind::Wrap, children)
        }
    }

    /// The tile of an operand. It has the tint `plain_shade` unless one of its mutants is a gap.
    fn operand(&self, node: usize, text: &str, plain_shade: u8) -> Tile {
        let shown = &self.mutants_by_node[node].badges;
        let mut badges = Vec::with_capacity(shown.len());
        for &index in shown {
            let mutant = &self.condition.mutants[index];
            let tile = badge(glyph(mutant), mutant.verdict, mutant.kill_share);
            badges.push(Tile { index: Some(node), mutant: Some(index), ..tile });
        }
        let gap = badges.iter().filter_map(|badge| badge.verdict).find(|verdict| verdict.is_gap());
        Tile {
            index: Some(node),
            verdict: gap,
            shade: if gap.is_some() { 16 } else { plain_shade },
            head: paragraph(text, TextRole::Operand, OPERAND_WIDTH, usize::MAX),
            ..Tile::new(TileKind::Operand, badges)
        }
    }
}

/// The character on the badge of `mutant`.
fn glyph(mutant: &Mutant) -> &'static str {
    match (mutant.operator, mutant.forced) {
        (Operator::Delete | Operator::Wrap, _) => "!",
        (Operator::Force, Some(true)) => "T",
        (Operator::Force, _) => "F",
        (Operator::Boundary, _) => "=",
    }
}
