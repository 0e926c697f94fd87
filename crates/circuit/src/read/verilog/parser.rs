//! The state of the Verilog parser, and the helpers that all parts of the grammar use.

use formt_core::{Form, Item};
use formt_files::Error;

use super::lexer::VerilogLexer;
use super::names::NameTable;
use crate::input_text::InputText;
use crate::read::builder::{NetMention, NetlistBuilder, ParsedGate};

pub(super) struct VerilogParser<'a, 'b> {
    pub source: &'a InputText<'a>,
    pub tokens: VerilogLexer<'a>,
    pub builder: &'b mut NetlistBuilder<'a>,
    pub names: NameTable<'a>,
    /// Each mention of a net in the current statement. While a statement is parsed, the operands of
    /// its forms are indexes into this.
    pub mentions: Vec<NetMention<'a>>,
    /// How deeply the current expression is nested.
    pub depth: usize,
}

impl<'a, 'b> VerilogParser<'a, 'b> {
    pub(super) fn new(
        source: &'a InputText<'a>,
        builder: &'b mut NetlistBuilder<'a>,
    ) -> Result<Self, Error> {
        Ok(Self {
            source,
            tokens: VerilogLexer::new(source)?,
            builder,
            names: NameTable::default(),
            mentions: Vec::new(),
            depth: 0,
        })
    }

    /// Parses one or more items with commas between them.
    pub(super) fn comma_separated<T>(
        &mut self,
        mut parse_item: impl FnMut(&mut Self) -> Result<T, Error>,
    ) -> Result<Vec<T>, Error> {
        let mut items = vec![parse_item(self)?];
        while self.tokens.eat(",")? {
            items.push(parse_item(self)?);
        }
        Ok(items)
    }

    /// Notes a mention of a net, and returns the operand that stands for it.
    pub(super) fn operand_for(&mut self, net: NetMention<'a>) -> Form {
        self.mentions.push(net);
        Form::operand(self.mentions.len() - 1)
    }

    /// The net that `form` stands for. If it is more than one operand, the error is at `span`.
    pub(super) fn single_net(&self, form: &Form, span: &str) -> Result<NetMention<'a>, Error> {
        match form.0[..] {
            [Item::Operand(mention)] => Ok(self.mentions[mention]),
            _ => Err(self.source.error(span, "an expression stands for a net here; name a net")),
        }
    }

    /// Adds a gate whose pins are those of the statement's mentions that `form` uses.
    pub(super) fn add_gate(
        &mut self,
        output: NetMention<'a>,
        form: &Form,
        span: &'a str,
    ) -> Result<(), Error> {
        let mut used = Vec::new();
        push_operands(form, &mut used);
        used.sort_unstable();
        used.dedup();
        let form = form.map_operands(&mut |mention| used.partition_point(|&other| other < mention));
        let pins = used.into_iter().map(|mention| self.mentions[mention]).collect();
        self.builder.add_gate(ParsedGate::new(output, pins, form, span))
    }
}

fn push_operands(form: &Form, operands: &mut Vec<usize>) {
    for item in &form.0 {
        match item {
            Item::Operand(operand) => operands.push(*operand),
            Item::Mark(inner) => push_operands(inner, operands),
        }
    }
}
