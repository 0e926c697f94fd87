//! Reads one module of structural Verilog. Each primitive or cell is a gate, and so is each bit of
//! an `assign`.
//!
//! It is a recursive descent parser. [`parser`] has its state, and [`statements`], [`declarations`]
//! and [`expression`] each add the methods for one part of the grammar.

mod declarations;
mod expression;
mod lexer;
mod names;
mod parser;
mod statements;
mod value;

use formt_files::Error;

use super::builder::NetlistBuilder;
use crate::input_text::InputText;
use parser::VerilogParser;

pub(super) fn read<'a>(
    source: &'a InputText<'a>,
    builder: &mut NetlistBuilder<'a>,
) -> Result<(), Error> {
    VerilogParser::new(source, builder)?.parse_module()
}
