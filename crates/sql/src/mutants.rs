//! Mutants as edits.
//!
//! No edit drops or copies an operand, so each parameter keeps its place, its number and its type.
//! `TRUE` is a name in some databases, and `1 = 1` is true in all.

use std::ops::Range;

use formt_core::site::Query;
use formt_core::{Change, Operator};

use crate::reader::{Part, Reading};
use crate::terms;
use crate::tokens::Statement;

/// One mutant of a predicate.
#[derive(Clone, Debug)]
pub struct Mutant {
    /// The change to its form.
    pub change: Change,
    /// The bytes of the part that changes.
    pub range: Range<usize>,
    /// That part, before.
    pub original: String,
    /// That part, after.
    pub changed: String,
    /// What makes the mutant of the text, in order.
    pub edits: Vec<Edit>,
}

/// New text for some bytes. It needs no escapes in any kind of string.
#[derive(Clone, Debug)]
pub struct Edit {
    /// The bytes, which are at most one token.
    pub range: Range<usize>,
    /// The text.
    pub text: &'static str,
    /// It belongs to what stands before it, and not to what follows.
    pub is_closing: bool,
}

impl Mutant {
    /// The bytes `within` of `text`, with the edits made.
    pub fn apply(&self, text: &str, within: Range<usize>) -> String {
        let (mut out, mut from) = (String::new(), within.start);
        for edit in &self.edits {
            out.extend([&text[from..edit.range.start], edit.text]);
            from = edit.range.end;
        }
        out + &text[from..within.end]
    }
}

/// The mutants of `query`, which has been made of `reading`.
pub(crate) fn of(statement: &Statement<'_>, reading: &Reading, query: &Query) -> Vec<Mutant> {
    let condition = query.condition();
    let write = |change: Change| {
        let places = condition.places(change);
        let leaf = &reading.leaves[places.start];
        let (tokens, changed, edits) = match change {
            Change::Delete(_) | Change::Wrap(_) => {
                let part = reading.parts.iter().rfind(|part| part.places == places);
                let part = part.expect("each node of a form spans one part of its predicate");
                let (changed, edits) = negation(statement, part);
                (&part.tokens, changed, edits)
            }
            Change::Force(_, value) => {
                let close = if value { " OR 1 = 1)" } else { " AND 1 = 0)" };
                (&leaf.tokens, value.to_string(), around(statement.bytes(&leaf.tokens), "(", close))
            }
            Change::Boundary(_) => {
                let twin = terms::comparison(statement, leaf)
                    .and_then(|(at, relation)| Some((at, relation.twin()?.symbol())));
                let (at, text) = twin.expect("only an ordering has a boundary");
                let [left, right] = [leaf.tokens.start..at, at + 1..leaf.tokens.end]
                    .map(|side| statement.line(&side));
                let edit = Edit { range: statement.bytes(&(at..at + 1)), text, is_closing: false };
                (&leaf.tokens, format!("{left} {text} {right}"), vec![edit])
            }
        };
        let (range, original) = (statement.bytes(tokens), statement.line(tokens));
        Mutant { change, range, original, changed, edits }
    };
    condition.mutants(&Operator::ALL).into_iter().map(|mutant| write(mutant.change)).collect()
}

/// The opposite of `part`, in words and as edits.
fn negation(statement: &Statement<'_>, part: &Part) -> (String, Vec<Edit>) {
    let Range { start, end } = part.tokens;
    if part.is_negation {
        let edit =
            Edit { range: statement.bytes(&(start..start + 1)), text: "", is_closing: false };
        return (statement.line(&(start + 1..end)), vec![edit]);
    }
    let bytes = statement.bytes(&part.tokens);
    let touches_word = statement.source.text[..bytes.start].ends_with(char::is_alphanumeric);
    let (open, close) = if touches_word { ("(NOT (", "))") } else { ("NOT (", ")") };
    (format!("NOT ({})", statement.line(&part.tokens)), around(bytes, open, close))
}

fn around(bytes: Range<usize>, open: &'static str, close: &'static str) -> Vec<Edit> {
    let insert = |at: usize, text, is_closing| Edit { range: at..at, text, is_closing };
    vec![insert(bytes.start, open, false), insert(bytes.end, close, true)]
}
