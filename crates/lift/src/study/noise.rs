//! Finds the code that only decides what is logged, or how much a collection reserves.
//!
//! A gap there fails no gate, so in doubt it is not noise.

use formt_core::Location;
use formt_core::site::Noise;
use syn::visit::{self, Visit};
use syn::{
    Block, Expr, ExprCall, ExprIf, ExprMatch, ExprMethodCall, Item, Local, Macro, Pat, Stmt,
};

use super::function::{Function, place};
use crate::operand::{bare, conjunction};
use crate::text::{Piece, Text};

const LOGGERS: &[&str] = &["log", "tracing", "defmt", "slog", "kv_log_macro"];
const LEVELS: &[&str] = &["trace", "debug", "info", "warn", "error", "log", "event"];
const COLLECTIONS: &[&str] =
    &["Vec", "vec", "VecDeque", "String", "HashMap", "HashSet", "BinaryHeap", "PathBuf"];
/// Methods that only a collection is likely to have.
const FILLERS: &[&str] =
    &["capacity", "extend", "extend_from_slice", "push", "push_back", "push_str"];
/// Calls that are taken to do no more than give a value. So are `is_…`, `as_…` and `to_…`.
const READERS: &str = "Err Ok Some abs capacity clone contains contains_key count display elapsed \
    ends_with first format get id iter join kind last len max min name size_hint starts_with";

/// The parts of `function` in which each condition is noise. `text` is that of its body.
pub(super) fn regions(function: Function<'_>, text: &Text) -> Vec<(Location, Noise)> {
    let mut search = NoiseSearch { function, text, regions: Vec::new() };
    search.visit_block(function.body);
    search.regions
}

struct NoiseSearch<'a> {
    function: Function<'a>,
    text: &'a Text,
    regions: Vec<(Location, Noise)>,
}

/// The noise that some code makes, if it makes any. Code that does more has no `Sound`.
type Sound = Option<Noise>;

impl NoiseSearch<'_> {
    fn block(&self, block: &Block) -> Option<Sound> {
        loudest(block.stmts.iter().map(|statement| match statement {
            Stmt::Expr(expr, _) => self.sound(expr),
            Stmt::Macro(call) => self.log(&call.mac),
            Stmt::Local(Local { init: Some(init), .. }) if init.diverge.is_none() => {
                only_reads(&Text::of(&init.expr)).then_some(None)
            }
            Stmt::Local(_) | Stmt::Item(_) => None,
        }))
    }

    fn sound(&self, expr: &Expr) -> Option<Sound> {
        let after =
            |read: &Expr, sound: Option<Sound>| sound.filter(|_| only_reads(&Text::of(read)));
        match bare(expr) {
            Expr::Macro(call) => self.log(&call.mac),
            Expr::Block(node) => self.block(&node.block),
            Expr::If(node) => after(&node.cond, self.branches(node)),
            Expr::Match(node) => after(&node.expr, self.arms(node)),
            Expr::ForLoop(node) => after(&node.expr, self.block(&node.body)),
            Expr::MethodCall(call) => self.is_hint(call).then_some(Some(Noise::Capacity)),
            Expr::Tuple(unit) if unit.elems.is_empty() => Some(None),
            _ => None,
        }
    }

    fn branches(&self, node: &ExprIf) -> Option<Sound> {
        let then = self.block(&node.then_branch)?;
        loudest(node.else_branch.iter().map(|(_, other)| self.sound(other)).chain([Some(then)]))
    }

    fn arms(&self, node: &ExprMatch) -> Option<Sound> {
        loudest(node.arms.iter().map(|arm| {
            let is_quiet = |_: &Sound| match &arm.pat {
                Pat::Guard(guarded) => only_reads(&Text::of(&guarded.guard)),
                _ => true,
            };
            self.sound(&arm.body).filter(is_quiet)
        }))
    }

    fn log(&self, call: &Macro) -> Option<Sound> {
        let path: Vec<_> = call.path.segments.iter().map(|part| part.ident.to_string()).collect();
        let arguments = Text::of(&call.tokens);
        let is_logger = match &path[..] {
            [root, level] => LOGGERS.contains(&root.as_str()) && LEVELS.contains(&level.as_str()),
            // Other crates have macros of these names, which make an error or an event of a value.
            [level] => {
                LEVELS.contains(&level.as_str())
                    && !(self.function.defines)(level)
                    && arguments.0.iter().any(|piece| piece.text.starts_with('"'))
            }
            _ => false,
        };
        (is_logger && only_reads(&arguments)).then_some(Some(Noise::Logging))
    }

    /// Whether `call` changes nothing but a capacity. A booking system has a `reserve` too.
    fn is_hint(&self, call: &ExprMethodCall) -> bool {
        let receiver = Text::of(&call.receiver);
        let name = receiver.0.last().map_or("self", |piece| piece.text.as_str());
        let is_known = match call.method.to_string().as_str() {
            "shrink_to_fit" | "shrink_to" | "reserve_exact" => true,
            "reserve" => self.is_collection(name),
            _ => false,
        };
        is_known
            && name != "self"
            && self.is_safe()
            && only_reads(&receiver)
            && only_reads(&Text::of(&call.args))
    }

    /// Whether the function declares `name` as a standard collection, or fills it as one.
    fn is_collection(&self, name: &str) -> bool {
        let has_sign = |text: &Text| {
            let mut starts = (0..text.0.len()).filter(|&at| text.0[at].text == name);
            starts.any(|at| {
                let words = text.0[at + 1..].iter().map(|piece| piece.text.as_str());
                let next: Vec<_> =
                    words.filter(|word| !["&", "mut"].contains(word)).take(2).collect();
                match next[..] {
                    [":" | "=", kind] => COLLECTIONS.contains(&kind),
                    [".", method] => FILLERS.contains(&method),
                    _ => false,
                }
            })
        };
        has_sign(self.text) || has_sign(&Text::of(&self.function.signature.inputs))
    }

    /// Unsafe code may rely on a capacity.
    fn is_safe(&self) -> bool {
        !self.text.has(&["unsafe"]) && !Text::of(self.function.signature).has(&["unsafe"])
    }

    /// The collection that `expr` makes empty, with or without a capacity.
    fn empty_collection(expr: &Expr) -> Option<String> {
        let call = match bare(expr) {
            Expr::Block(node) => return Self::empty_collection(only_value(&node.block)?),
            Expr::Call(call) => call,
            _ => return None,
        };
        let Expr::Path(path) = &*call.func else { return None };
        let mut words = path.path.segments.iter().rev().map(|part| part.ident.to_string());
        let (method, kind) = (words.next()?, words.next()?);
        let is_empty = ["new", "with_capacity"].contains(&method.as_str());
        (is_empty && COLLECTIONS.contains(&kind.as_str()) && only_reads(&Text::of(&call.args)))
            .then_some(kind)
    }

    /// Notes the test of a branch. A mutant may skip its later operands, so those must only read.
    fn note_test(&mut self, test: &Expr, noise: Noise) {
        let (mut first, whole) = (test, Text::of(test));
        while let Some((left, _)) = conjunction(first) {
            first = left;
        }
        // In the first operand, only a condition that is nested in it could decide anything more.
        let opening = Text::of(first);
        let is_simple = !opening.has(&["|", "{"]) || only_reads(&opening);
        let later = Text(whole.0.into_iter().skip(opening.0.len()).collect());
        if is_simple && only_reads(&later) {
            self.regions.push((place(test), noise));
        }
    }

    /// Notes `amount` as a capacity, and the value of the variable that it is, if it has no other use.
    fn note_amount(&mut self, amount: &Expr) {
        self.regions.push((place(amount), Noise::Capacity));
        let Expr::Path(path) = bare(amount) else { return };
        let Some(name) = path.path.get_ident() else { return };
        let uses = self.text.0.iter().filter(|piece| piece.text.contains(&name.to_string()));
        let is_own = |piece: &&Piece| *name == piece.text || piece.text.starts_with('"');
        if uses.filter(is_own).count() != 2 {
            return;
        }
        for statement in &self.function.body.stmts {
            if let Stmt::Local(Local { pat, init: Some(init), .. }) = statement
                && Text::of(pat).0.first().is_some_and(|piece| *name == piece.text)
                && only_reads(&Text::of(&init.expr))
            {
                self.regions.push((place(&init.expr), Noise::Capacity));
            }
        }
    }
}

impl Visit<'_> for NoiseSearch<'_> {
    fn visit_item(&mut self, _: &Item) {}

    fn visit_macro(&mut self, call: &Macro) {
        if self.log(call).is_some() {
            self.regions.push((place(call), Noise::Logging));
        }
    }

    fn visit_expr_if(&mut self, node: &ExprIf) {
        let makes = |expr| Self::empty_collection(expr);
        let made = only_value(&node.then_branch).and_then(makes);
        let is_same = made.is_some() && made == node.else_branch.as_ref().and_then(|e| makes(&e.1));
        let noise = (is_same && self.is_safe()).then_some(Noise::Capacity);
        if let Some(noise) = noise.or_else(|| self.branches(node).flatten()) {
            self.note_test(&node.cond, noise);
        }
        visit::visit_expr_if(self, node);
    }

    fn visit_expr_match(&mut self, node: &ExprMatch) {
        if let Some(noise) = self.arms(node).flatten() {
            self.regions.extend(node.arms.iter().map(|arm| (place(&arm.pat), noise)));
        }
        visit::visit_expr_match(self, node);
    }

    fn visit_expr_call(&mut self, call: &ExprCall) {
        if let Some(amount) = call.args.first()
            && Text::of(&call.func).has(&["with_capacity"])
            && Self::empty_collection(&Expr::Call(call.clone())).is_some()
            && self.is_safe()
        {
            self.note_amount(amount);
        }
        visit::visit_expr_call(self, call);
    }

    fn visit_expr_method_call(&mut self, call: &ExprMethodCall) {
        if let Some(amount) = call.args.first().filter(|_| self.is_hint(call)) {
            self.note_amount(amount);
        }
        visit::visit_expr_method_call(self, call);
    }
}

fn only_value(block: &Block) -> Option<&Expr> {
    match &block.stmts[..] {
        [Stmt::Expr(value, None)] => Some(value),
        _ => None,
    }
}

fn loudest(mut sounds: impl Iterator<Item = Option<Sound>>) -> Option<Sound> {
    sounds.try_fold(None, |loudest: Sound, sound| Some(loudest.or(sound?)))
}

/// Whether the code in `text` neither jumps, nor changes a value, nor calls what might.
fn only_reads(text: &Text) -> bool {
    let is_reader = |name: &str| {
        ["is_", "as_", "to_", "has_"].iter().any(|start| name.starts_with(start))
            || name.ends_with("enabled")
            || READERS.split(' ').any(|reader| reader == name)
    };
    let is_word = |text: &str| text.starts_with(|c: char| c.is_alphabetic() || c == '_');
    let acts = |at: usize| {
        let piece = |offset: usize| text.0.get(at + offset).map_or("", |piece| piece.text.as_str());
        let is_glued = text.0[at].is_joint;
        match [piece(0), piece(1), piece(2)] {
            ["if" | "in" | "match" | "else", ..] => false,
            [name, "(", _] | [name, "!", "(" | "[" | "{"] if is_word(name) => !is_reader(name),
            // Before its operand, a `?` is one of tracing's sigils.
            [before, "?", _] => is_word(before) || before == ")",
            ["+" | "-" | "*" | "/" | "%" | "^" | "|" | "&", "=", _] => is_glued,
            [word, ..] => ["return", "break", "continue", "await", "mut", ";"].contains(&word),
        }
    };
    !(0..text.0.len()).any(acts)
}
