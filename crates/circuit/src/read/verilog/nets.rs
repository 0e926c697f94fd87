//! Declarations, buses and ports.

use std::collections::{HashMap, HashSet};

use formt_core::Form;
use formt_report::words::code;

use super::Parser;
use super::lexer::unescaped;
use crate::read::builder::{Draft, Terminal, Wire};
use crate::source::Result;

/// The most bits of one bus, constant or concatenation.
pub(super) const MAX_WIDTH: usize = 1 << 16;

/// What the module has said about its names.
#[derive(Default)]
pub(super) struct Nets<'a> {
    declared: HashMap<&'a str, Declared<'a>>,
    /// The net of a name, or of one bit of a bus.
    wires: HashMap<(&'a str, Option<i32>), Wire>,
    /// The nets that are always 0 and always 1, once a pin is tied to them.
    rails: [Option<Wire>; 2],
    /// Whether some net is `signed`, and so is not widened with zeros.
    pub has_signs: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Direction {
    Input,
    Output,
}

/// What a declaration says of each of its names.
#[derive(Clone, Copy, Default)]
pub(super) struct Declaration {
    direction: Option<Direction>,
    range: Option<Range>,
    /// The value of `supply0` or `supply1`.
    supply: Option<bool>,
}

#[derive(Clone, Copy)]
struct Declared<'a> {
    range: Option<Range>,
    /// Its direction, and the name where that is said.
    port: Option<(Direction, &'a str)>,
}

/// `[left:right]`.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Range {
    left: i32,
    right: i32,
}

impl Direction {
    pub(super) fn named(word: &str) -> Option<Self> {
        match word {
            "input" => Some(Self::Input),
            "output" => Some(Self::Output),
            _ => None,
        }
    }
}

impl Range {
    /// From left to right.
    fn indexes(self) -> impl Iterator<Item = i32> {
        let step = self.right.cmp(&self.left) as i32;
        (0..=(self.right - self.left).abs()).map(move |place| self.left + place * step)
    }

    /// Whether `part` lies within it, the same way round.
    fn has(self, part: Self) -> bool {
        let bounds = [self.left, part.left, part.right, self.right];
        bounds.is_sorted() || bounds.iter().rev().is_sorted()
    }
}

impl<'a> Parser<'a, '_> {
    /// The words before the names, such as `output wire [3:0]`.
    pub(super) fn declaration(&mut self) -> Result<Declaration> {
        let mut declaration = Declaration::default();
        loop {
            match self.tokens.peek() {
                word @ ("input" | "output") => declaration.direction = Direction::named(word),
                word @ ("supply0" | "supply1") => declaration.supply = Some(word == "supply1"),
                "signed" => self.nets.has_signs = true,
                "wire" | "tri" | "logic" | "reg" => {}
                _ => return Ok(Declaration { range: self.range()?, ..declaration }),
            }
            self.tokens.take()?;
        }
    }

    /// `[left:right]` or `[index]`, if that comes next.
    fn range(&mut self) -> Result<Option<Range>> {
        let open = self.tokens.peek();
        if !self.tokens.eat("[")? {
            return Ok(None);
        }
        let left = self.index()?;
        let right = if self.tokens.eat(":")? { self.index()? } else { left };
        self.tokens.expect("]")?;
        if left.abs_diff(right) as usize >= MAX_WIDTH {
            let message = format!("this is wider than {MAX_WIDTH} bits; split it");
            return Err(self.source.error(open, message));
        }
        Ok(Some(Range { left, right }))
    }

    fn index(&mut self) -> Result<i32> {
        let sign = if self.tokens.eat("-")? { -1 } else { 1 };
        let index: i32 =
            self.tokens.peek().parse().map_err(|_| self.tokens.unexpected("a number"))?;
        self.tokens.take()?;
        Ok(sign * index)
    }

    pub(super) fn declare(&mut self, at: &'a str, declaration: Declaration) -> Result<()> {
        let Declaration { direction, range, supply } = declaration;
        let known = self.nets.declared.entry(unescaped(at));
        let known = known.or_insert(Declared { range, port: None });
        if known.range != range || known.port.is_some() && direction.is_some() {
            let message = format!(
                "{} has been declared or used otherwise; declare it once, before its first use",
                code(at)
            );
            return Err(self.source.error(at, message));
        }
        known.port = known.port.or(direction.zip(Some(at)));
        let Some(value) = supply else { return Ok(()) };
        self.all_bits(at)?.into_iter().try_for_each(|net| self.tie(net, value))
    }

    /// The nets of the identifier `at`, from left to right. An undeclared name is one wire.
    pub(super) fn all_bits(&mut self, at: &'a str) -> Result<Vec<Terminal<'a>>> {
        let name = unescaped(at);
        let known = self.nets.declared.entry(name).or_insert(Declared { range: None, port: None });
        match known.range {
            Some(range) => range.indexes().map(|index| self.bit(name, Some(index), at)).collect(),
            None => Ok(vec![self.bit(name, None, at)?]),
        }
    }

    /// The nets of the next name, or of the part of it that is selected.
    pub(super) fn selection(&mut self) -> Result<Vec<Terminal<'a>>> {
        let identifier = self.tokens.identifier()?;
        let Some(part) = self.range()? else { return self.all_bits(identifier) };
        let (name, at) = (unescaped(identifier), self.tokens.since(identifier));
        let range = self.nets.declared.get(name).and_then(|known| known.range);
        if !range.is_some_and(|range| range.has(part)) {
            let message = format!("{} is no part of a declared bus; correct its range", code(at));
            return Err(self.source.error(at, message));
        }
        part.indexes().map(|index| self.bit(name, Some(index), at)).collect()
    }

    /// The nets on the left of an `=`.
    pub(super) fn targets(&mut self) -> Result<Vec<Terminal<'a>>> {
        if !self.tokens.eat("{")? {
            return self.selection();
        }
        let parts = self.list(Self::selection)?;
        self.tokens.expect("}")?;
        Ok(parts.concat())
    }

    fn bit(&mut self, name: &'a str, index: Option<i32>, at: &'a str) -> Result<Terminal<'a>> {
        if let Some(&wire) = self.nets.wires.get(&(name, index)) {
            return Ok(Terminal { wire, at });
        }
        let shown = index.map_or_else(|| name.to_owned(), |index| format!("{name}[{index}]"));
        let net = self.builder.fresh(shown, at)?;
        self.nets.wires.insert((name, index), net.wire);
        Ok(net)
    }

    /// The net that always has `value`.
    pub(super) fn rail(&mut self, value: bool, at: &'a str) -> Result<Terminal<'a>> {
        if let Some(wire) = self.nets.rails[usize::from(value)] {
            return Ok(Terminal { wire, at });
        }
        let net = self.builder.fresh(format!("1'b{}", u8::from(value)), at)?;
        self.nets.rails[usize::from(value)] = Some(net.wire);
        self.tie(net, value).map(|()| net)
    }

    fn tie(&mut self, output: Terminal<'a>, value: bool) -> Result<()> {
        let (form, at) = (Form::constant(value), output.at);
        self.builder.gate(Draft { output, pins: Vec::new(), form, at, title: at })
    }

    /// Makes the circuit's inputs and outputs of `ports`, which the module's heading lists.
    pub(super) fn connect_ports(&mut self, ports: &[&'a str]) -> Result<()> {
        let mut listed = HashSet::new();
        for &port in ports.iter().filter(|port| listed.insert(unescaped(port))) {
            let known = self.nets.declared.get(unescaped(port));
            let Some((direction, at)) = known.and_then(|known| known.port) else {
                let message =
                    format!("{} has no direction; declare it `input` or `output`", code(port));
                return Err(self.source.error(port, message));
            };
            for net in self.all_bits(at)? {
                match direction {
                    Direction::Input => self.builder.input(net)?,
                    Direction::Output => self.builder.output(net),
                }
            }
        }
        let declared = self.nets.declared.values().filter_map(|known| Some(known.port?.1));
        match declared.filter(|at| !listed.contains(unescaped(at))).min_by_key(|at| at.as_ptr()) {
            Some(at) => {
                let message =
                    format!("{} is not among the module's ports; list it there", code(at));
                Err(self.source.error(at, message))
            }
            None => Ok(()),
        }
    }
}
