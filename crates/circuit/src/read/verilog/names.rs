//! What a Verilog module has declared about its names.

use std::collections::HashMap;

use crate::read::builder::WireId;

/// The names that the module has declared or used so far, without their escapes.
#[derive(Default)]
pub(super) struct NameTable<'a> {
    pub declared: HashMap<&'a str, DeclaredName<'a>>,
    /// The net of a plain name, or of the bit of a bus that has this index.
    pub wires: HashMap<(&'a str, Option<i32>), WireId>,
    /// The nets that are always 0 and always 1, once a pin is tied to them.
    pub constant_wires: [Option<WireId>; 2],
    /// Whether any net is `signed`, and so may be widened with ones.
    pub has_signed_net: bool,
}

#[derive(Clone, Copy)]
pub(super) struct DeclaredName<'a> {
    /// `None` if it is a single wire.
    pub range: Option<BusRange>,
    /// `None` unless it is declared `input` or `output`.
    pub port: Option<DeclaredPort<'a>>,
}

#[derive(Clone, Copy)]
pub(super) struct DeclaredPort<'a> {
    pub direction: PortDirection,
    /// The name in the declaration that gives the direction.
    pub span: &'a str,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum PortDirection {
    Input,
    Output,
}

/// `[left:right]`. Either end may be the higher one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct BusRange {
    pub left: i32,
    pub right: i32,
}

impl BusRange {
    /// The indexes from left to right.
    pub(super) fn indexes(self) -> impl Iterator<Item = i32> {
        let difference = self.right - self.left;
        (0..=difference.abs()).map(move |offset| self.left + offset * difference.signum())
    }

    /// Whether `part` lies within this range, and runs in the same direction.
    pub(super) fn contains(self, part: Self) -> bool {
        let bounds = [self.left, part.left, part.right, self.right];
        bounds.is_sorted() || bounds.iter().rev().is_sorted()
    }
}
