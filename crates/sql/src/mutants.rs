//! Writes the mutants of a predicate as edits of its text.
//!
//! No edit drops or copies an operand, so each parameter keeps its place, its number and its type.
//! An operand is forced with `1 = 1` or `1 = 0`, because some databases take `TRUE` for a name.

use std::ops::Range;

use formt_core::site::Query;
use formt_core::{Change, Operator};

use crate::reader::{ParsedOperand, ParsedPredicate, PredicatePart, PredicatePartKind};
use crate::statement::Statement;
use crate::terms::find_comparison;

/// One mutant of a predicate.
#[derive(Clone, Debug)]
pub struct SqlMutant {
    /// The change to its form.
    pub change: Change,
    /// The bytes of the part that changes.
    pub range: Range<usize>,
    /// That part, before.
    pub original: String,
    /// That part, after.
    pub changed: String,
    /// The edits that turn the text into the mutant, in order.
    pub edits: Vec<SqlEdit>,
}

/// New text for some bytes. It needs no escapes in any kind of string.
#[derive(Clone, Debug)]
pub struct SqlEdit {
    /// The bytes to replace. They are one token, or none for an insertion.
    pub range: Range<usize>,
    /// The new text.
    pub text: &'static str,
    /// Whether it closes brackets, and so belongs with the text before it and not the text after it.
    pub is_closing: bool,
}

impl SqlMutant {
    /// The bytes `within` of `text`, with the edits made.
    pub fn apply(&self, text: &str, within: Range<usize>) -> String {
        let mut edited = String::new();
        let mut copied_up_to = within.start;
        for edit in &self.edits {
            edited.push_str(&text[copied_up_to..edit.range.start]);
            edited.push_str(edit.text);
            copied_up_to = edit.range.end;
        }
        edited + &text[copied_up_to..within.end]
    }
}

/// The mutants of `query`, which has been made from `parsed`.
pub(crate) fn write_mutants(
    statement: &Statement<'_>,
    parsed: &ParsedPredicate,
    query: &Query,
) -> Vec<SqlMutant> {
    let condition = query.condition();
    let mut mutants = Vec::new();
    for mutant in condition.mutants(&Operator::ALL) {
        let change = mutant.change;
        let operands = condition.operand_range(change);
        let first_operand = &parsed.operands[operands.start];
        let EditedPart { tokens, changed, edits } = match change {
            Change::Delete(_) | Change::Wrap(_) => {
                let outermost = parsed.parts.iter().rfind(|part| part.operands == operands);
                negate(
                    statement,
                    outermost.expect("each node of a form spans one part of its predicate"),
                )
            }
            Change::Force(_, value) => force(statement, first_operand, value),
            Change::Boundary(_) => move_boundary(statement, first_operand),
        };
        let range = statement.bytes(&tokens);
        let original = statement.on_one_line(&tokens);
        mutants.push(SqlMutant { change, range, original, changed, edits });
    }
    mutants
}

/// The part of a predicate that a mutant changes.
struct EditedPart {
    tokens: Range<usize>,
    /// The changed part as reports show it, which is simpler than what the edits make.
    changed: String,
    edits: Vec<SqlEdit>,
}

fn negate(statement: &Statement<'_>, part: &PredicatePart) -> EditedPart {
    let tokens = part.tokens.clone();
    if part.kind == PredicatePartKind::Negation {
        let changed = statement.on_one_line(&(tokens.start + 1..tokens.end));
        let edits = vec![replace_token(statement, tokens.start, "")];
        return EditedPart { tokens, changed, edits };
    }
    let bytes = statement.bytes(&tokens);
    // In `WHERE(a)OR(b)`, a bare `NOT` would be glued to the `WHERE`.
    let touches_word = statement.source.text[..bytes.start].ends_with(char::is_alphanumeric);
    let edits =
        if touches_word { surround(bytes, "(NOT (", "))") } else { surround(bytes, "NOT (", ")") };
    EditedPart { changed: format!("NOT ({})", statement.on_one_line(&tokens)), tokens, edits }
}

fn force(statement: &Statement<'_>, operand: &ParsedOperand, value: bool) -> EditedPart {
    let closing = if value { " OR 1 = 1)" } else { " AND 1 = 0)" };
    let edits = surround(statement.bytes(&operand.tokens), "(", closing);
    EditedPart { tokens: operand.tokens.clone(), changed: value.to_string(), edits }
}

fn move_boundary(statement: &Statement<'_>, operand: &ParsedOperand) -> EditedPart {
    let comparison = find_comparison(statement, operand).expect("only a comparison has a boundary");
    let twin = comparison.relation.twin().expect("only an ordering has a boundary").symbol();
    let left = statement.on_one_line(&comparison.left);
    let right = statement.on_one_line(&comparison.right);
    EditedPart {
        tokens: operand.tokens.clone(),
        changed: format!("{left} {twin} {right}"),
        edits: vec![replace_token(statement, comparison.operator, twin)],
    }
}

fn replace_token(statement: &Statement<'_>, index: usize, text: &'static str) -> SqlEdit {
    SqlEdit { range: statement.bytes(&(index..index + 1)), text, is_closing: false }
}

fn surround(bytes: Range<usize>, opening: &'static str, closing: &'static str) -> Vec<SqlEdit> {
    vec![
        SqlEdit { range: bytes.start..bytes.start, text: opening, is_closing: false },
        SqlEdit { range: bytes.end..bytes.end, text: closing, is_closing: true },
    ]
}
