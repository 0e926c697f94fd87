//! One module of structural Verilog. Each primitive is a gate, and so is each bit of an `assign`.

mod expression;
mod lexer;
mod nets;

use formt_core::Form;

use super::builder::{Builder, Draft, Terminal};
use super::cells::{Cell, Primitive};
use crate::source::{Result, Source};
use expression::Bit;
use lexer::{Tokens, is_identifier, unescaped};
use nets::{Direction, Nets};

/// Keywords that start what only a synthesiser can turn into gates.
const BEHAVIOURAL: &str = "always always_comb case defparam for function generate genvar if import \
    initial integer localparam parameter real specify task typedef";

/// Keywords for nets that several gates drive, or none.
const THREE_STATE: &str =
    "bufif0 bufif1 cmos inout nmos notif0 notif1 pmos pulldown pullup tran triand trior wand wor";

pub(super) fn read<'a>(source: &'a Source<'a>, builder: &mut Builder<'a>) -> Result<()> {
    let (tokens, nets) = (Tokens::new(source)?, Nets::default());
    Parser { source, tokens, builder, nets, pins: Vec::new(), depth: 0 }.module()
}

struct Parser<'a, 'b> {
    source: &'a Source<'a>,
    tokens: Tokens<'a>,
    builder: &'b mut Builder<'a>,
    nets: Nets<'a>,
    /// The nets that the current statement has mentioned. Its forms' leaves are indexes into this.
    pins: Vec<Terminal<'a>>,
    /// How deep the current expression nests.
    depth: usize,
}

impl<'a> Parser<'a, '_> {
    fn module(mut self) -> Result<()> {
        self.tokens.expect("module")?;
        self.tokens.identifier()?;
        let mut ports = Vec::new();
        if self.tokens.eat("(")? && !self.tokens.eat(")")? {
            let mut declaration = None;
            self.list(|parser| {
                if Direction::named(parser.tokens.peek()).is_some() {
                    declaration = Some(parser.declaration()?);
                }
                parser.refuse_keyword()?;
                let name = parser.tokens.identifier()?;
                ports.push(name);
                declaration.map_or(Ok(()), |declaration| parser.declare(name, declaration))
            })?;
            self.tokens.expect(")")?;
        }
        self.tokens.expect(";")?;
        while !self.tokens.eat("endmodule")? {
            self.pins.clear();
            self.item()?;
            self.tokens.expect(";")?;
        }
        match self.tokens.peek() {
            "" => self.connect_ports(&ports),
            "module" => Err(self.source.second_circuit(self.tokens.peek())),
            _ => Err(self.tokens.unexpected("the end of the file")),
        }
    }

    /// Reads one `item` or more, with commas between them.
    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.tokens.eat(",")? {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// One statement, without its `;`.
    fn item(&mut self) -> Result<()> {
        self.refuse_keyword()?;
        match self.tokens.peek() {
            ";" => return Ok(()),
            "input" | "output" | "wire" | "tri" | "logic" | "reg" | "supply0" | "supply1" => {
                let declaration = self.declaration()?;
                self.list(|parser| {
                    let name = parser.tokens.identifier()?;
                    parser.declare(name, declaration)?;
                    if parser.tokens.peek() == "=" {
                        let targets = parser.all_bits(name)?;
                        parser.assign(name, targets)?;
                    }
                    Ok(())
                })
            }
            "assign" => {
                self.tokens.take()?;
                self.delay()?;
                self.list(|parser| {
                    let (first, targets) = (parser.tokens.peek(), parser.targets()?);
                    parser.assign(first, targets)
                })
            }
            word if is_identifier(word) => {
                let mut first = Some(self.tokens.take()?);
                self.delay()?;
                self.list(|parser| {
                    let first = first.take().unwrap_or(parser.tokens.peek());
                    match Primitive::named(word) {
                        Some(primitive) => parser.primitive(first, primitive),
                        None => parser.cell(first, unescaped(word)),
                    }
                })
            }
            _ => Err(self.tokens.unexpected("a gate, a declaration or `endmodule`")),
        }
        .map(drop)
    }

    /// Fails if the next token starts something that is no gate.
    fn refuse_keyword(&mut self) -> Result<()> {
        let word = self.tokens.peek();
        let is_among = |words: &str| words.split(' ').any(|one| one == word);
        if is_among(THREE_STATE) {
            let message = format!(
                "`{word}` needs more values than 0 and 1; give each net one direction and one \
                 driver, with a multiplexer if need be"
            );
            return Err(self.source.error(word, message));
        }
        if matches!(word, "always_ff" | "always_latch") {
            return Err(self.source.stateful(word));
        }
        if !is_among(BEHAVIOURAL) {
            return Ok(());
        }
        self.tokens.take()?;
        let is_clocked = self.tokens.eat("@")?
            && self.tokens.eat("(")?
            && (self.tokens.eat("posedge")? || self.tokens.eat("negedge")?);
        Err(if is_clocked {
            while !matches!(self.tokens.take()?, ")" | "") {}
            self.source.stateful(self.tokens.since(word))
        } else {
            self.source.behavioural(word, "is behavioural Verilog")
        })
    }

    /// Skips a delay, which changes no value that a circuit settles on.
    fn delay(&mut self) -> Result<()> {
        if self.tokens.eat("#")? {
            let mut open = 0_usize;
            loop {
                match self.tokens.take()? {
                    "(" => open += 1,
                    ")" => open = open.saturating_sub(1),
                    "" => return Err(self.tokens.unexpected("`)`")),
                    _ => {}
                }
                if open == 0 {
                    break;
                }
            }
        }
        Ok(())
    }

    /// From the `=` on. The assignment starts at the token `first`.
    fn assign(&mut self, first: &'a str, targets: Vec<Terminal<'a>>) -> Result<()> {
        self.tokens.expect("=")?;
        let value = self.expression()?;
        let at = self.tokens.since(first);
        let Some(bits) = value.fitted(targets.len()) else {
            return Err(self.source.behavioural(at, "has sides of different widths"));
        };
        for (output, bit) in targets.into_iter().zip(bits) {
            // Yosys gives `x` to the nets that it has optimised away. They stay undriven.
            if let Bit::Known(form) = bit {
                self.gate(output, &form, at)?;
            }
        }
        Ok(())
    }

    /// One instance of a primitive, such as `g1 (y, a, b)`.
    fn primitive(&mut self, first: &'a str, primitive: Primitive) -> Result<()> {
        if self.tokens.peek() != "(" {
            self.tokens.identifier()?;
        }
        self.tokens.expect("(")?;
        let mut terminals = self.list(Self::terminal)?;
        self.tokens.expect(")")?;
        let at = self.tokens.since(first);
        if terminals.len() < 2 {
            return Err(self.source.error(at, "this gate has no input; list it after the output"));
        }
        // `buf` and `not` have one input and any number of outputs. The others, the reverse.
        let inputs =
            terminals.split_off(if primitive.is_unary() { terminals.len() - 1 } else { 1 });
        let form = primitive.of(inputs).ok_or_else(|| self.source.too_large(at))?;
        terminals.iter().try_for_each(|output| self.gate(self.net_of(output, at)?, &form, at))
    }

    /// One instance of a cell, such as `g1 (.A(a), .Y(y))`.
    fn cell(&mut self, first: &'a str, name: &'a str) -> Result<()> {
        let cell = Cell::named(name).ok_or_else(|| self.source.unknown_cell(name))?;
        self.tokens.identifier()?;
        self.tokens.expect("(")?;
        let connections = self.list(|parser| {
            parser.tokens.expect(".")?;
            let port = parser.tokens.identifier()?;
            parser.tokens.expect("(")?;
            let net = parser.terminal()?;
            parser.tokens.expect(")")?;
            Ok((port, parser.net_of(&net, port)?))
        })?;
        self.tokens.expect(")")?;
        let at = self.tokens.since(first);
        let (output, pins) =
            cell.connect(&connections).map_err(|why| self.source.error(at, why))?;
        self.builder.gate(Draft { output, pins, form: cell.form, at, title: at })
    }

    /// What is connected to one terminal of a gate. A pin that is tied to a constant is a pin too.
    fn terminal(&mut self) -> Result<Form> {
        let first = self.tokens.peek();
        let value = self.expression()?;
        let at = self.tokens.since(first);
        let Some(Bit::Known(form)) = value.fitted(1).and_then(|mut bits| bits.pop()) else {
            return Err(self.source.behavioural(at, "is not one bit that is 0 or 1"));
        };
        match [false, true].into_iter().find(|&value| form == Form::constant(value)) {
            Some(value) => {
                let rail = self.rail(value, at)?;
                Ok(self.mention(rail))
            }
            None => Ok(form),
        }
    }

    /// The net that `form` is, in the statement `at`.
    fn net_of(&self, form: &Form, at: &str) -> Result<Terminal<'a>> {
        match form.0[..] {
            [formt_core::Item::Operand(pin)] => Ok(self.pins[pin]),
            _ => Err(self.source.error(at, "an expression stands for a net here; name a net")),
        }
    }

    /// The form of one more mention of a net.
    fn mention(&mut self, net: Terminal<'a>) -> Form {
        self.pins.push(net);
        Form::operand(self.pins.len() - 1)
    }

    /// Adds a gate whose pins are the mentions that `form` has.
    fn gate(&mut self, output: Terminal<'a>, form: &Form, at: &'a str) -> Result<()> {
        let mut own = Vec::new();
        let _ = form.map_operands(&mut |mention| {
            own.push(mention);
            mention
        });
        own.sort_unstable();
        own.dedup();
        let form = form.map_operands(&mut |mention| own.partition_point(|&other| other < mention));
        let pins = own.into_iter().map(|mention| self.pins[mention]).collect();
        self.builder.gate(Draft { output, pins, form, at, title: at })
    }
}
