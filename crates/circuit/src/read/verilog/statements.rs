//! Parses the module and its statements: assignments, and instances of primitives and cells.

use formt_core::Form;
use formt_files::Error;

use super::lexer::{END_OF_FILE, is_identifier, unescaped};
use super::parser::VerilogParser;
use super::value::VerilogBit;
use crate::input_text::is_in_word_list;
use crate::read::builder::{NetMention, ParsedGate};
use crate::read::gate_types::{PrimitiveGate, YosysCell, constant_value};

/// Keywords that start something which only a synthesiser can turn into gates.
const BEHAVIOURAL_KEYWORDS: &str = "always always_comb case defparam for function generate genvar \
    if import initial integer localparam parameter real specify task typedef";

/// Keywords for nets that several gates drive, or that at times no gate drives.
const THREE_STATE_KEYWORDS: &str =
    "bufif0 bufif1 cmos inout nmos notif0 notif1 pmos pulldown pullup tran triand trior wand wor";

impl<'a> VerilogParser<'a, '_> {
    /// Parses the whole file.
    pub(super) fn parse_module(mut self) -> Result<(), Error> {
        self.tokens.expect("module")?;
        self.tokens.identifier()?;
        let ports = self.parse_port_list()?;
        self.tokens.expect(";")?;
        while !self.tokens.eat("endmodule")? {
            self.mentions.clear();
            self.parse_statement()?;
            self.tokens.expect(";")?;
        }
        match self.tokens.peek() {
            END_OF_FILE => self.add_ports(&ports),
            keyword @ "module" => Err(self.source.second_circuit_error(keyword)),
            _ => Err(self.tokens.unexpected("the end of the file")),
        }
    }

    /// Parses `(a, b, y)` or `(input a, b, output y)`, if that comes next, and returns the names.
    fn parse_port_list(&mut self) -> Result<Vec<&'a str>, Error> {
        if !self.tokens.eat("(")? {
            return Ok(Vec::new());
        }
        if self.tokens.eat(")")? {
            return Ok(Vec::new());
        }
        // A declaration holds for all names up to the next one.
        let mut declaration = None;
        let ports = self.comma_separated(|parser| {
            if matches!(parser.tokens.peek(), "input" | "output") {
                declaration = Some(parser.parse_declaration()?);
            }
            parser.refuse_unsupported_keyword()?;
            let name = parser.tokens.identifier()?;
            if let Some(declaration) = declaration {
                parser.declare(name, declaration)?;
            }
            Ok(name)
        })?;
        self.tokens.expect(")")?;
        Ok(ports)
    }

    /// Parses one statement, up to its `;`.
    fn parse_statement(&mut self) -> Result<(), Error> {
        self.refuse_unsupported_keyword()?;
        match self.tokens.peek() {
            ";" => Ok(()),
            "input" | "output" | "wire" | "tri" | "logic" | "reg" | "supply0" | "supply1" => {
                self.parse_net_declarations()
            }
            "assign" => self.parse_assign(),
            word if is_identifier(word) => self.parse_instances(),
            _ => Err(self.tokens.unexpected("a gate, a declaration or `endmodule`")),
        }
    }

    /// Parses a statement such as `wire a, b = c & d`.
    fn parse_net_declarations(&mut self) -> Result<(), Error> {
        let declaration = self.parse_declaration()?;
        self.comma_separated(|parser| {
            let name = parser.tokens.identifier()?;
            parser.declare(name, declaration)?;
            if parser.tokens.peek() == "=" {
                let targets = parser.all_bits(name)?;
                parser.parse_assigned_value(name, targets)?;
            }
            Ok(())
        })?;
        Ok(())
    }

    /// Parses a statement such as `assign y = a & b, z = c`.
    fn parse_assign(&mut self) -> Result<(), Error> {
        self.tokens.expect("assign")?;
        self.skip_delay()?;
        self.comma_separated(|parser| {
            let first_token = parser.tokens.peek();
            let targets = parser.parse_assignment_targets()?;
            parser.parse_assigned_value(first_token, targets)
        })?;
        Ok(())
    }

    /// Parses an assignment from its `=` on, and adds a gate for each of `targets`.
    fn parse_assigned_value(
        &mut self,
        first_token: &'a str,
        targets: Vec<NetMention<'a>>,
    ) -> Result<(), Error> {
        self.tokens.expect("=")?;
        let value = self.parse_expression()?;
        let span = self.tokens.span_since(first_token);
        let Some(bits) = value.into_exact_bits(targets.len()) else {
            return Err(self
                .source
                .unsupported_verilog_error(span, "has sides of different widths"));
        };
        for (output, bit) in targets.into_iter().zip(bits) {
            // Yosys assigns `x` to the nets that it has optimised away. They stay undriven.
            if let VerilogBit::Known(form) = bit {
                self.add_gate(output, &form, span)?;
            }
        }
        Ok(())
    }

    /// Parses a statement such as `nand g1 (p, a, b), g2 (q, a, c)`.
    fn parse_instances(&mut self) -> Result<(), Error> {
        let gate_type = self.tokens.take()?;
        self.skip_delay()?;
        // The span of the first instance includes the gate's type.
        let mut first_token = gate_type;
        loop {
            match PrimitiveGate::from_name(gate_type) {
                Some(primitive) => self.parse_primitive(first_token, primitive)?,
                None => self.parse_cell(first_token, unescaped(gate_type))?,
            }
            if !self.tokens.eat(",")? {
                return Ok(());
            }
            first_token = self.tokens.peek();
        }
    }

    /// Parses one instance of a primitive, such as `g1 (y, a, b)`. Its name is optional.
    fn parse_primitive(
        &mut self,
        first_token: &'a str,
        primitive: PrimitiveGate,
    ) -> Result<(), Error> {
        if self.tokens.peek() != "(" {
            self.tokens.identifier()?;
        }
        self.tokens.expect("(")?;
        let connections = self.comma_separated(Self::parse_connection)?;
        self.tokens.expect(")")?;
        let span = self.tokens.span_since(first_token);
        if connections.len() < 2 {
            return Err(self
                .source
                .error(span, "this gate has no input; list it after the output"));
        }

        // `buf` and `not` have any number of outputs and then one input. The other primitives have
        // one output and then any number of inputs.
        let output_count = if primitive.is_unary() { connections.len() - 1 } else { 1 };
        let mut outputs = connections;
        let inputs = outputs.split_off(output_count);
        let form = primitive.apply(inputs).ok_or_else(|| self.source.gate_too_large_error(span))?;
        for output in &outputs {
            let net = self.single_net(output, span)?;
            self.add_gate(net, &form, span)?;
        }
        Ok(())
    }

    /// Parses one instance of a cell, such as `g1 (.A(a), .Y(y))`.
    fn parse_cell(&mut self, first_token: &'a str, cell_type: &'a str) -> Result<(), Error> {
        let Some(cell) = YosysCell::from_name(cell_type) else {
            return Err(self.source.unknown_cell_error(cell_type));
        };
        self.tokens.identifier()?;
        self.tokens.expect("(")?;
        let connections = self.comma_separated(|parser| {
            parser.tokens.expect(".")?;
            let port = parser.tokens.identifier()?;
            parser.tokens.expect("(")?;
            let connected = parser.parse_connection()?;
            parser.tokens.expect(")")?;
            Ok((port, parser.single_net(&connected, port)?))
        })?;
        self.tokens.expect(")")?;
        let span = self.tokens.span_since(first_token);
        let (output, pins) =
            cell.connect(&connections).map_err(|message| self.source.error(span, message))?;
        self.builder.add_gate(ParsedGate::new(output, pins, cell.form, span))
    }

    /// Parses what is connected to an input or an output of an instance.
    fn parse_connection(&mut self) -> Result<Form, Error> {
        let first_token = self.tokens.peek();
        let value = self.parse_expression()?;
        let span = self.tokens.span_since(first_token);
        let only_bit = value.into_exact_bits(1).and_then(|mut bits| bits.pop());
        let Some(VerilogBit::Known(form)) = only_bit else {
            return Err(self
                .source
                .unsupported_verilog_error(span, "is not one bit that is 0 or 1"));
        };
        // A pin that is tied to a constant has stuck-at faults too, so it needs a net.
        match constant_value(&form) {
            Some(value) => {
                let net = self.constant_net(value, span)?;
                Ok(self.operand_for(net))
            }
            None => Ok(form),
        }
    }

    /// Fails if the next token is a keyword that starts something other than gates and nets.
    fn refuse_unsupported_keyword(&mut self) -> Result<(), Error> {
        let word = self.tokens.peek();
        if is_in_word_list(word, THREE_STATE_KEYWORDS) {
            let message = format!(
                "`{word}` needs more values than 0 and 1; give each net one direction and one \
                 driver, with a multiplexer if need be"
            );
            return Err(self.source.error(word, message));
        }
        if matches!(word, "always_ff" | "always_latch") {
            return Err(self.source.stateful_error(word));
        }
        if !is_in_word_list(word, BEHAVIOURAL_KEYWORDS) {
            return Ok(());
        }

        // A block that waits for a clock's edge is a flip-flop, which has another remedy.
        self.tokens.take()?;
        let is_clocked = self.tokens.eat("@")?
            && self.tokens.eat("(")?
            && (self.tokens.eat("posedge")? || self.tokens.eat("negedge")?);
        if !is_clocked {
            return Err(self.source.unsupported_verilog_error(word, "is behavioural Verilog"));
        }
        loop {
            let token = self.tokens.take()?;
            if token == ")" || token == END_OF_FILE {
                return Err(self.source.stateful_error(self.tokens.span_since(word)));
            }
        }
    }

    /// Skips a delay such as `#1` or `#(1, 2)`. It changes no value that the circuit settles on.
    fn skip_delay(&mut self) -> Result<(), Error> {
        if !self.tokens.eat("#")? {
            return Ok(());
        }
        let mut open_brackets = 0_usize;
        loop {
            match self.tokens.take()? {
                "(" => open_brackets += 1,
                ")" => open_brackets = open_brackets.saturating_sub(1),
                END_OF_FILE => return Err(self.tokens.unexpected("`)`")),
                _ => {}
            }
            if open_brackets == 0 {
                return Ok(());
            }
        }
    }
}
