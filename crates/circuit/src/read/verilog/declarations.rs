//! Parses declarations, and resolves names and parts of buses to nets.

use std::collections::HashSet;

use formt_core::Form;
use formt_files::Error;
use formt_report::words::code;

use super::lexer::unescaped;
use super::names::{BusRange, DeclaredName, DeclaredPort, PortDirection};
use super::parser::VerilogParser;
use super::value::MAX_WIDTH;
use crate::read::builder::{NetMention, ParsedGate};

/// What a declaration says about each of its names.
#[derive(Clone, Copy, Default)]
pub(super) struct NetDeclaration {
    direction: Option<PortDirection>,
    range: Option<BusRange>,
    /// The constant value of a `supply0` or a `supply1`.
    supply: Option<bool>,
}

impl<'a> VerilogParser<'a, '_> {
    /// Parses the words before a declaration's names, such as `output wire [3:0]`.
    pub(super) fn parse_declaration(&mut self) -> Result<NetDeclaration, Error> {
        let mut declaration = NetDeclaration::default();
        loop {
            match self.tokens.peek() {
                "input" => declaration.direction = Some(PortDirection::Input),
                "output" => declaration.direction = Some(PortDirection::Output),
                "supply0" => declaration.supply = Some(false),
                "supply1" => declaration.supply = Some(true),
                "signed" => self.names.has_signed_net = true,
                "wire" | "tri" | "logic" | "reg" => {}
                _ => break,
            }
            self.tokens.take()?;
        }
        declaration.range = self.parse_optional_range()?;
        Ok(declaration)
    }

    /// Applies `declaration` to the identifier at `span`. A name may be declared several times, as
    /// in `output y; wire y;`, but with the same range and with one direction at most.
    pub(super) fn declare(
        &mut self,
        span: &'a str,
        declaration: NetDeclaration,
    ) -> Result<(), Error> {
        let NetDeclaration { direction, range, supply } = declaration;
        let entry = self.names.declared.entry(unescaped(span));
        let declared = entry.or_insert(DeclaredName { range, port: None });
        let has_second_direction = declared.port.is_some() && direction.is_some();
        if declared.range != range || has_second_direction {
            let message = format!(
                "{} has been declared or used otherwise; declare it once, before its first use",
                code(span)
            );
            return Err(self.source.error(span, message));
        }
        if let Some(direction) = direction {
            declared.port = Some(DeclaredPort { direction, span });
        }
        if let Some(value) = supply {
            for net in self.all_bits(span)? {
                self.add_constant_gate(net, value)?;
            }
        }
        Ok(())
    }

    /// The nets of the identifier at `span`, from left to right. An undeclared name is one wire.
    pub(super) fn all_bits(&mut self, span: &'a str) -> Result<Vec<NetMention<'a>>, Error> {
        let name = unescaped(span);
        let entry = self.names.declared.entry(name);
        match entry.or_insert(DeclaredName { range: None, port: None }).range {
            Some(range) => self.bus_nets(name, range, span),
            None => Ok(vec![self.net(name, None, span)?]),
        }
    }

    /// Parses `a`, `a[2]` or `a[3:0]`, and returns its nets from left to right.
    pub(super) fn parse_net_reference(&mut self) -> Result<Vec<NetMention<'a>>, Error> {
        let identifier = self.tokens.identifier()?;
        let Some(part) = self.parse_optional_range()? else { return self.all_bits(identifier) };
        let name = unescaped(identifier);
        let span = self.tokens.span_since(identifier);
        let declared_range = self.names.declared.get(name).and_then(|declared| declared.range);
        if !declared_range.is_some_and(|range| range.contains(part)) {
            let message = format!("{} is no part of a declared bus; correct its range", code(span));
            return Err(self.source.error(span, message));
        }
        self.bus_nets(name, part, span)
    }

    /// Parses the left side of an `=`: one reference to nets, or several in braces.
    pub(super) fn parse_assignment_targets(&mut self) -> Result<Vec<NetMention<'a>>, Error> {
        if !self.tokens.eat("{")? {
            return self.parse_net_reference();
        }
        let parts = self.comma_separated(Self::parse_net_reference)?;
        self.tokens.expect("}")?;
        Ok(parts.concat())
    }

    /// The net that always has `value`. The first call for each value creates it.
    pub(super) fn constant_net(
        &mut self,
        value: bool,
        span: &'a str,
    ) -> Result<NetMention<'a>, Error> {
        if let Some(wire) = self.names.constant_wires[usize::from(value)] {
            return Ok(NetMention { wire, span });
        }
        let net = self.builder.new_net(format!("1'b{}", u8::from(value)), span)?;
        self.names.constant_wires[usize::from(value)] = Some(net.wire);
        self.add_constant_gate(net, value)?;
        Ok(net)
    }

    /// Adds the circuit's primary inputs and outputs, in the order of the module's `port_list`.
    pub(super) fn add_ports(&mut self, port_list: &[&'a str]) -> Result<(), Error> {
        let mut listed_names = HashSet::new();
        for &listed in port_list {
            let is_new = listed_names.insert(unescaped(listed));
            if !is_new {
                continue;
            }
            let declared = self.names.declared.get(unescaped(listed));
            let Some(port) = declared.and_then(|declared| declared.port) else {
                let message =
                    format!("{} has no direction; declare it `input` or `output`", code(listed));
                return Err(self.source.error(listed, message));
            };
            for net in self.all_bits(port.span)? {
                match port.direction {
                    PortDirection::Input => self.builder.add_input(net)?,
                    PortDirection::Output => self.builder.add_output(net),
                }
            }
        }

        let declared_ports = self.names.declared.values().filter_map(|declared| declared.port);
        let unlisted = declared_ports.filter(|port| !listed_names.contains(unescaped(port.span)));
        // The map has no order, so the error is for the one that comes first in the file.
        if let Some(DeclaredPort { span, .. }) = unlisted.min_by_key(|port| port.span.as_ptr()) {
            let message = format!("{} is not among the module's ports; list it there", code(span));
            return Err(self.source.error(span, message));
        }
        Ok(())
    }

    /// Parses `[left:right]` or `[index]`, if that comes next.
    fn parse_optional_range(&mut self) -> Result<Option<BusRange>, Error> {
        let bracket = self.tokens.peek();
        if !self.tokens.eat("[")? {
            return Ok(None);
        }
        let left = self.parse_index()?;
        let right = if self.tokens.eat(":")? { self.parse_index()? } else { left };
        self.tokens.expect("]")?;
        if left.abs_diff(right) as usize >= MAX_WIDTH {
            let message = format!("this is wider than {MAX_WIDTH} bits; split it");
            return Err(self.source.error(bracket, message));
        }
        Ok(Some(BusRange { left, right }))
    }

    fn parse_index(&mut self) -> Result<i32, Error> {
        let sign = if self.tokens.eat("-")? { -1 } else { 1 };
        let magnitude: i32 =
            self.tokens.peek().parse().map_err(|_| self.tokens.unexpected("a number"))?;
        self.tokens.take()?;
        Ok(sign * magnitude)
    }

    fn bus_nets(
        &mut self,
        name: &'a str,
        range: BusRange,
        span: &'a str,
    ) -> Result<Vec<NetMention<'a>>, Error> {
        range.indexes().map(|index| self.net(name, Some(index), span)).collect()
    }

    /// The net `name`, or the bit `index` of the bus `name`. Its first mention creates it.
    fn net(
        &mut self,
        name: &'a str,
        index: Option<i32>,
        span: &'a str,
    ) -> Result<NetMention<'a>, Error> {
        if let Some(&wire) = self.names.wires.get(&(name, index)) {
            return Ok(NetMention { wire, span });
        }
        let full_name = match index {
            Some(index) => format!("{name}[{index}]"),
            None => name.to_owned(),
        };
        let net = self.builder.new_net(full_name, span)?;
        self.names.wires.insert((name, index), net.wire);
        Ok(net)
    }

    fn add_constant_gate(&mut self, output: NetMention<'a>, value: bool) -> Result<(), Error> {
        let gate = ParsedGate::new(output, Vec::new(), Form::constant(value), output.span);
        self.builder.add_gate(gate)
    }
}
