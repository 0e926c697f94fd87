//! Finds *noise*: conditions that only decide what is logged, or how much a collection reserves.
//!
//! A survivor there does not fail the gate. So where there is any doubt, a condition is not noise.

use formt_core::Location;
use formt_core::site::Noise;
use quote::ToTokens;
use syn::visit::{self, Visit};
use syn::{
    Block, Expr, ExprCall, ExprIf, ExprMatch, ExprMethodCall, Item, Local, Macro, Pat, Stmt,
};

use super::function::AnalysedFunction;
use crate::syntax::expr::{as_conjunction, strip_parens};
use crate::syntax::names::{is_listed, path_segments};
use crate::syntax::tokens::{FlatTokens, contains_any, location_of};

const LOGGING_CRATES: &str = "log tracing defmt slog kv_log_macro";
const LOGGING_MACROS: &str = "trace debug info warn error log event";
const COLLECTIONS: &str = "Vec vec VecDeque String HashMap HashSet BinaryHeap PathBuf";
/// Methods that only a collection is likely to have.
const COLLECTION_METHODS: &str = "capacity extend extend_from_slice push push_back push_str";
/// Functions that are taken to do no more than give a value. See also [`is_pure_function`].
const PURE_FUNCTIONS: &str = "Err Ok Some abs capacity clone contains contains_key count display \
    elapsed ends_with first format get id iter join kind last len max min name size_hint starts_with";

/// The parts of `function` in which each condition is noise.
pub(super) fn regions(
    function: AnalysedFunction<'_>,
    body_tokens: &FlatTokens,
) -> Vec<(Location, Noise)> {
    let mut search = NoiseSearch { function, body_tokens, regions: Vec::new() };
    search.visit_block(function.body);
    search.regions
}

/// What running some code does.
#[derive(Clone, Copy, PartialEq)]
enum CodeEffect {
    /// It only reads.
    Nothing,
    OnlyNoise(Noise),
    /// It may do something that a test could check.
    Observable,
}

impl CodeEffect {
    /// The effect of code that has all of `effects`. Of two sorts of noise, the first counts.
    fn combined(effects: impl Iterator<Item = Self>) -> Self {
        let mut combined = Self::Nothing;
        for effect in effects {
            if effect == Self::Observable {
                return effect;
            }
            if combined == Self::Nothing {
                combined = effect;
            }
        }
        combined
    }

    /// This effect, for code that evaluates `expr` as well.
    fn after_evaluating(self, expr: &Expr) -> Self {
        if self != Self::Observable && only_reads(expr) { self } else { Self::Observable }
    }
}

struct NoiseSearch<'a> {
    function: AnalysedFunction<'a>,
    body_tokens: &'a FlatTokens,
    regions: Vec<(Location, Noise)>,
}

impl NoiseSearch<'_> {
    fn block_effect(&self, block: &Block) -> CodeEffect {
        CodeEffect::combined(block.stmts.iter().map(|statement| match statement {
            Stmt::Expr(expr, _) => self.expr_effect(expr),
            Stmt::Macro(call) if self.only_logs(&call.mac) => CodeEffect::OnlyNoise(Noise::Logging),
            Stmt::Local(Local { init: Some(init), .. }) if init.diverge.is_none() => {
                CodeEffect::Nothing.after_evaluating(&init.expr)
            }
            Stmt::Macro(_) | Stmt::Local(_) | Stmt::Item(_) => CodeEffect::Observable,
        }))
    }

    fn expr_effect(&self, expr: &Expr) -> CodeEffect {
        match strip_parens(expr) {
            Expr::Macro(call) if self.only_logs(&call.mac) => CodeEffect::OnlyNoise(Noise::Logging),
            Expr::MethodCall(call) if self.only_changes_capacity(call) => {
                CodeEffect::OnlyNoise(Noise::Capacity)
            }
            Expr::Block(node) => self.block_effect(&node.block),
            Expr::If(node) => self.branches_effect(node).after_evaluating(&node.cond),
            Expr::Match(node) => self.arms_effect(node).after_evaluating(&node.expr),
            Expr::ForLoop(node) => self.block_effect(&node.body).after_evaluating(&node.expr),
            Expr::Tuple(unit) if unit.elems.is_empty() => CodeEffect::Nothing,
            _ => CodeEffect::Observable,
        }
    }

    fn branches_effect(&self, node: &ExprIf) -> CodeEffect {
        let then_effect = self.block_effect(&node.then_branch);
        match &node.else_branch {
            Some((_, else_branch)) if then_effect != CodeEffect::Observable => {
                CodeEffect::combined([self.expr_effect(else_branch), then_effect].into_iter())
            }
            _ => then_effect,
        }
    }

    fn arms_effect(&self, node: &ExprMatch) -> CodeEffect {
        CodeEffect::combined(node.arms.iter().map(|arm| match &arm.pat {
            Pat::Guard(guarded) => self.expr_effect(&arm.body).after_evaluating(&guarded.guard),
            _ => self.expr_effect(&arm.body),
        }))
    }

    fn only_logs(&self, call: &Macro) -> bool {
        let is_logging_macro = match &path_segments(&call.path)[..] {
            [root, name] => is_listed(LOGGING_CRATES, root) && is_listed(LOGGING_MACROS, name),
            // Other crates have macros of these names, which make an error or an event of a value.
            // A message in quotes tells a logger's from those.
            [name] => {
                is_listed(LOGGING_MACROS, name)
                    && !self.function.is_user_macro(name)
                    && FlatTokens::new(&call.tokens).texts().any(|text| text.starts_with('"'))
            }
            _ => false,
        };
        is_logging_macro && only_reads(&call.tokens)
    }

    fn only_changes_capacity(&self, call: &ExprMethodCall) -> bool {
        let receiver = FlatTokens::new(&call.receiver);
        let receiver_name = receiver.texts().last().unwrap_or("self");
        let is_capacity_method = match call.method.to_string().as_str() {
            "shrink_to_fit" | "shrink_to" | "reserve_exact" => true,
            // A type for bookings may have a `reserve` too.
            "reserve" => self.is_collection(receiver_name),
            _ => false,
        };
        is_capacity_method
            && receiver_name != "self"
            && !self.may_rely_on_capacity()
            && tokens_only_read(&receiver)
            && only_reads(&call.args)
    }

    /// Whether the function declares `name` as a standard collection, or uses it as one.
    fn is_collection(&self, name: &str) -> bool {
        shows_collection(self.body_tokens, name)
            || shows_collection(&FlatTokens::new(&self.function.signature.inputs), name)
    }

    /// Unsafe code may write into the spare capacity of a collection.
    fn may_rely_on_capacity(&self) -> bool {
        self.function.has_unsafe(self.body_tokens)
    }

    /// Adds the `test` of an `if` whose branches only make `noise`.
    fn add_test(&mut self, test: &Expr, noise: Noise) {
        let mut first_operand = test;
        while let Some((left, _)) = as_conjunction(first_operand) {
            first_operand = left;
        }
        // The first operand always runs, so its effects only matter if a condition is nested in it,
        // in a closure or a block. A mutant may skip the later operands, so those must only read.
        let first = FlatTokens::new(first_operand);
        let first_is_harmless = !first.contains_any(&["|", "{"]) || tokens_only_read(&first);
        let mut later = FlatTokens::new(test);
        later.tokens.drain(..first.tokens.len().min(later.tokens.len()));
        if first_is_harmless && tokens_only_read(&later) {
            self.regions.push((location_of(test), noise));
        }
    }

    /// Adds `amount`, which is passed as a capacity. If it is a variable with no other use, this
    /// adds the variable's value too.
    fn add_capacity(&mut self, amount: &Expr) {
        self.regions.push((location_of(amount), Noise::Capacity));
        let Expr::Path(path) = strip_parens(amount) else { return };
        let Some(name) = path.path.get_ident().map(ToString::to_string) else { return };
        // A format string may capture it.
        let mentions = self
            .body_tokens
            .texts()
            .filter(|text| *text == name || (text.starts_with('"') && text.contains(&name)));
        let is_only_declared_and_passed = mentions.count() == 2;
        if !is_only_declared_and_passed {
            return;
        }
        for statement in &self.function.body.stmts {
            if let Stmt::Local(Local { pat, init: Some(init), .. }) = statement
                && FlatTokens::new(pat).text_at(0) == name
                && only_reads(&init.expr)
            {
                self.regions.push((location_of(&init.expr), Noise::Capacity));
            }
        }
    }
}

impl Visit<'_> for NoiseSearch<'_> {
    fn visit_item(&mut self, _: &Item) {}

    fn visit_macro(&mut self, call: &Macro) {
        if self.only_logs(call) {
            self.regions.push((location_of(call), Noise::Logging));
        }
    }

    fn visit_expr_if(&mut self, node: &ExprIf) {
        if both_branches_make_same_empty_collection(node) && !self.may_rely_on_capacity() {
            self.add_test(&node.cond, Noise::Capacity);
        } else if let CodeEffect::OnlyNoise(noise) = self.branches_effect(node) {
            self.add_test(&node.cond, noise);
        }
        visit::visit_expr_if(self, node);
    }

    fn visit_expr_match(&mut self, node: &ExprMatch) {
        if let CodeEffect::OnlyNoise(noise) = self.arms_effect(node) {
            self.regions.extend(node.arms.iter().map(|arm| (location_of(&arm.pat), noise)));
        }
        visit::visit_expr_match(self, node);
    }

    fn visit_expr_call(&mut self, call: &ExprCall) {
        if let Some(amount) = call.args.first()
            && contains_any(&call.func, &["with_capacity"])
            && empty_collection_from_call(call).is_some()
            && !self.may_rely_on_capacity()
        {
            self.add_capacity(amount);
        }
        visit::visit_expr_call(self, call);
    }

    fn visit_expr_method_call(&mut self, call: &ExprMethodCall) {
        if let Some(amount) = call.args.first()
            && self.only_changes_capacity(call)
        {
            self.add_capacity(amount);
        }
        visit::visit_expr_method_call(self, call);
    }
}

/// Whether `code` has `name: Vec`, `name = Vec`, `name.push`, or the like.
fn shows_collection(code: &FlatTokens, name: &str) -> bool {
    let words: Vec<_> = code.texts().filter(|text| !matches!(*text, "&" | "mut")).collect();
    words.windows(3).any(|window| match *window {
        [word, ":" | "=", ty] => word == name && is_listed(COLLECTIONS, ty),
        [word, ".", method] => word == name && is_listed(COLLECTION_METHODS, method),
        _ => false,
    })
}

fn both_branches_make_same_empty_collection(node: &ExprIf) -> bool {
    let Some((_, else_branch)) = &node.else_branch else { return false };
    let Some(collection) = empty_collection_from_block(&node.then_branch) else { return false };
    empty_collection(else_branch) == Some(collection)
}

/// The name of the type, if `expr` makes an empty collection, with or without a capacity.
fn empty_collection(expr: &Expr) -> Option<String> {
    match strip_parens(expr) {
        Expr::Block(node) => empty_collection_from_block(&node.block),
        Expr::Call(call) => empty_collection_from_call(call),
        _ => None,
    }
}

fn empty_collection_from_block(block: &Block) -> Option<String> {
    let [Stmt::Expr(value, None)] = &block.stmts[..] else { return None };
    empty_collection(value)
}

fn empty_collection_from_call(call: &ExprCall) -> Option<String> {
    let Expr::Path(callee) = &*call.func else { return None };
    let [.., ty, function] = &path_segments(&callee.path)[..] else { return None };
    let is_empty =
        matches!(function.as_str(), "new" | "with_capacity") && is_listed(COLLECTIONS, ty);
    if is_empty && only_reads(&call.args) { Some(ty.clone()) } else { None }
}

/// Whether `code` neither jumps, nor changes a value, nor calls anything that might.
fn only_reads(code: &impl ToTokens) -> bool {
    tokens_only_read(&FlatTokens::new(code))
}

fn tokens_only_read(code: &FlatTokens) -> bool {
    !(0..code.tokens.len()).any(|index| may_start_effect(code, index))
}

/// Whether the token at `index` starts a call, a `?`, an assignment or a jump that may have an effect.
fn may_start_effect(code: &FlatTokens, index: usize) -> bool {
    match [code.text_at(index), code.text_at(index + 1), code.text_at(index + 2)] {
        ["if" | "in" | "match" | "else", ..] => false,
        [name, "(", _] | [name, "!", "(" | "[" | "{"] if is_word(name) => !is_pure_function(name),
        // A `?` before its operand is no jump, but tracing's sign for `Debug`.
        [before, "?", _] => is_word(before) || before == ")",
        ["+" | "-" | "*" | "/" | "%" | "^" | "|" | "&", "=", _] => code.tokens[index].is_joint,
        [word, ..] => matches!(word, "return" | "break" | "continue" | "await" | "mut" | ";"),
    }
}

fn is_pure_function(name: &str) -> bool {
    ["is_", "as_", "to_", "has_"].iter().any(|prefix| name.starts_with(prefix))
        || name.ends_with("enabled")
        || is_listed(PURE_FUNCTIONS, name)
}

fn is_word(text: &str) -> bool {
    text.starts_with(|c: char| c.is_alphabetic() || c == '_')
}
