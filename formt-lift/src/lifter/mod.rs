//! Walks Rust syntax in the order of evaluation, and lifts each condition on the way.

mod condition;
mod control;
mod macros;

use std::collections::HashSet;

use formt_core::Location;
use formt_core::site::{Key, Site, Slot};
use proc_macro2::TokenStream;
use syn::visit_mut::{self, VisitMut};
use syn::{BinOp, Block, Expr, ImplItem, Item, Signature, TraitItem, Type, UnOp};

use crate::attrs::{self, Attributed};
use crate::emit::Emitter;
use crate::flow::Flow;
use crate::operand;
use crate::text::{Text, locate};

/// One pass over an item or a file.
pub(crate) struct Lifter<'a> {
    emitter: Emitter,
    /// The file's name, which makes keys unique.
    file: &'a str,
    /// Sites that must stay untouched.
    pub untouched: Option<&'a HashSet<Key>>,
    /// The user's name for formt. A `spec` attribute inside the item is removed, as it has no work left.
    pub formt: Option<&'a str>,
    /// The conditions found.
    pub sites: Vec<Site>,
    /// The outermost replacements.
    pub edits: Vec<Edit>,
    /// The items around the current point.
    path: Vec<String>,
    /// The user's own macros, which may shadow the standard ones.
    own_macros: HashSet<String>,
    context: Context,
    flow: Flow,
}

/// New code for a stretch of the source.
pub(crate) struct Edit {
    pub site: Key,
    pub location: Location,
    pub tokens: TokenStream,
}

/// What the surroundings allow.
#[derive(Clone, Copy, Default)]
struct Context {
    /// The code is evaluated by the compiler.
    is_const: bool,
    /// A constant here may be promoted to a static.
    is_borrowed: bool,
    /// The body of the function. Tokens from outside it came through a macro.
    body: Option<Location>,
}

impl<'a> Lifter<'a> {
    pub(crate) fn new(emitter: Emitter, file: &'a str) -> Self {
        Self {
            emitter,
            file,
            untouched: None,
            formt: None,
            sites: Vec::new(),
            edits: Vec::new(),
            path: Vec::new(),
            own_macros: HashSet::new(),
            context: Context::default(),
            flow: Flow::default(),
        }
    }

    /// Lifts an item that the user has asked for, even if it is test code.
    pub(crate) fn lift_root(&mut self, item: &mut Item) {
        let name = item_name(item);
        self.item(name, |lifter| visit_mut::visit_item_mut(lifter, item));
    }

    /// Lifts an expression as if a branch tested it.
    pub(crate) fn lift_alone(&mut self, expr: &mut Expr) {
        self.lift(expr, Slot::Free, Some(("", proc_macro2::Span::call_site())));
    }

    fn member<N: Attributed>(
        &mut self,
        node: &mut N,
        name: Option<String>,
        visit: fn(&mut Self, &mut N),
    ) {
        if let (Some(attrs), Some(formt)) = (node.attrs(), self.formt) {
            attrs.retain(|attr| !attrs::is_spec(attr, formt));
        }
        if !node.is_left_out() {
            self.item(name, |lifter| visit(lifter, node));
        }
    }

    /// Outside of function bodies, an item's expressions are constants.
    fn item(&mut self, name: Option<String>, visit: impl FnOnce(&mut Self)) {
        let depth = self.path.len();
        self.path.extend(name);
        let flow = std::mem::take(&mut self.flow);
        self.within(Context { is_const: true, ..Context::default() }, visit);
        self.flow = flow;
        self.path.truncate(depth);
    }

    fn function(&mut self, signature: &mut Signature, body: &mut Block) {
        self.visit_signature_mut(signature);
        self.flow.primitives =
            signature.inputs.iter().filter_map(crate::meaning::parameter).collect();
        let context = Context {
            is_const: signature.constness.is_some(),
            is_borrowed: false,
            body: Some(locate(body.brace_token.span.join())),
        };
        self.within(context, |lifter| lifter.visit_block_mut(body));
    }

    fn within(&mut self, context: Context, visit: impl FnOnce(&mut Self)) {
        let outer = std::mem::replace(&mut self.context, context);
        visit(self);
        self.context = outer;
    }

    fn constant(&mut self, visit: impl FnOnce(&mut Self)) {
        self.within(Context { is_const: true, ..self.context }, visit);
    }

    /// Visits an expression whose value is used, as opposed to one that a branch tests.
    fn value(&mut self, expr: &mut Expr, slot: Slot) {
        if expr.is_left_out() {
            self.skip_over();
        } else if !matches!(expr, Expr::Paren(_) | Expr::Group(_))
            && operand::boolean_operator(expr).is_some()
        {
            self.lift(expr, slot, None);
        } else {
            self.descend(expr);
        }
    }

    /// Visits the parts of an expression that is not itself a condition.
    fn descend(&mut self, expr: &mut Expr) {
        match expr {
            Expr::If(node) => _ = self.lift_if(node),
            Expr::While(node) => self.lift_while(node),
            Expr::Match(node) => self.lift_match(node),
            Expr::Paren(node) => self.visit_expr_mut(&mut node.expr),
            Expr::Group(node) => self.visit_expr_mut(&mut node.expr),
            Expr::Const(node) => self.constant(|lifter| lifter.visit_block_mut(&mut node.block)),
            Expr::Repeat(node) => {
                self.visit_expr_mut(&mut node.expr);
                self.constant(|lifter| lifter.visit_expr_mut(&mut node.len));
            }
            Expr::Reference(node) => {
                let context = Context { is_borrowed: true, ..self.context };
                self.within(context, |lifter| lifter.value(&mut node.expr, Slot::Tight));
            }
            // A method may borrow its receiver.
            Expr::MethodCall(node) => {
                let context = Context { is_borrowed: true, ..self.context };
                self.within(context, |lifter| lifter.visit_expr_mut(&mut node.receiver));
                if let Some(arguments) = &mut node.turbofish {
                    self.visit_angle_bracketed_generic_arguments_mut(arguments);
                }
                node.args.iter_mut().for_each(|argument| self.visit_expr_mut(argument));
            }
            Expr::Cast(node) => {
                self.value(&mut node.expr, Slot::Tight);
                self.visit_type_mut(&mut node.ty);
            }
            Expr::Unary(node) => self.value(&mut node.expr, Slot::Tight),
            Expr::Binary(node) if is_compound_assignment(&node.op) => {
                self.assignment(&mut node.left, &mut node.right)
            }
            Expr::Assign(node) => self.assignment(&mut node.left, &mut node.right),
            Expr::Binary(node) => {
                self.value(&mut node.left, Slot::Tight);
                self.value(&mut node.right, Slot::Tight);
            }
            Expr::ForLoop(node) => {
                self.visit_expr_mut(&mut node.expr);
                self.flow.disturb();
                self.visit_pat_mut(&mut node.pat);
                self.visit_block_mut(&mut node.body);
            }
            // These run later, or again, so nothing known from before holds inside.
            Expr::Loop(_) | Expr::Closure(_) | Expr::Async(_) => {
                self.flow.disturb();
                let is_const = self.context.is_const && matches!(expr, Expr::Loop(_));
                self.within(Context { is_const, ..self.context }, |lifter| {
                    visit_mut::visit_expr_mut(lifter, expr)
                });
            }
            _ => visit_mut::visit_expr_mut(self, expr),
        }
        if !is_inert(expr) {
            self.flow.disturb();
        }
    }

    fn assignment(&mut self, place: &mut Expr, value: &mut Expr) {
        // The value may be evaluated before the place is.
        if !operand::is_plain(place) {
            self.flow.disturb();
        }
        self.visit_expr_mut(place);
        self.visit_expr_mut(value);
    }

    /// Passes code that is not looked at, and so may do or bind anything.
    fn skip_over(&mut self) {
        self.flow.disturb();
        self.flow.primitives.clear();
    }
}

impl VisitMut for Lifter<'_> {
    fn visit_item_mut(&mut self, item: &mut Item) {
        if let Item::Macro(definition) = item {
            self.own_macros.extend(definition.ident.as_ref().map(ToString::to_string));
            return;
        }
        let name = item_name(item);
        self.member(item, name, visit_mut::visit_item_mut);
    }

    fn visit_impl_item_mut(&mut self, item: &mut ImplItem) {
        let name = match item {
            ImplItem::Fn(node) => Some(node.sig.ident.to_string()),
            ImplItem::Const(node) => Some(node.ident.to_string()),
            _ => None,
        };
        self.member(item, name, visit_mut::visit_impl_item_mut);
    }

    fn visit_trait_item_mut(&mut self, item: &mut TraitItem) {
        let name = match item {
            TraitItem::Fn(node) => Some(node.sig.ident.to_string()),
            TraitItem::Const(node) => Some(node.ident.to_string()),
            _ => None,
        };
        self.member(item, name, visit_mut::visit_trait_item_mut);
    }

    fn visit_item_fn_mut(&mut self, node: &mut syn::ItemFn) {
        self.function(&mut node.sig, &mut node.block);
    }

    fn visit_impl_item_fn_mut(&mut self, node: &mut syn::ImplItemFn) {
        self.function(&mut node.sig, &mut node.block);
    }

    fn visit_trait_item_fn_mut(&mut self, node: &mut syn::TraitItemFn) {
        if let Some(body) = &mut node.default {
            self.function(&mut node.sig, body);
        }
    }

    fn visit_block_mut(&mut self, block: &mut Block) {
        self.lift_block(block);
    }

    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        self.value(expr, Slot::Free);
    }

    fn visit_field_value_mut(&mut self, field: &mut syn::FieldValue) {
        if attrs::leaves_out(&field.attrs) {
            self.skip_over()
        } else {
            self.visit_expr_mut(&mut field.expr)
        }
    }

    fn visit_macro_mut(&mut self, call: &mut syn::Macro) {
        _ = self.lift_macro(call);
    }

    fn visit_type_mut(&mut self, node: &mut Type) {
        self.constant(|lifter| visit_mut::visit_type_mut(lifter, node));
    }

    fn visit_generic_argument_mut(&mut self, node: &mut syn::GenericArgument) {
        self.constant(|lifter| visit_mut::visit_generic_argument_mut(lifter, node));
    }

    fn visit_pat_ident_mut(&mut self, node: &mut syn::PatIdent) {
        self.flow.bind(syn::ext::IdentExt::unraw(&node.ident).to_string().as_str());
        visit_mut::visit_pat_ident_mut(self, node);
    }

    fn visit_attribute_mut(&mut self, _: &mut syn::Attribute) {}
}

/// The name that an item adds to the path of the conditions in it.
pub(crate) fn item_name(item: &Item) -> Option<String> {
    let last = |path: &syn::Path| path.segments.last().map(|segment| segment.ident.to_string());
    Some(match item {
        Item::Fn(node) => node.sig.ident.to_string(),
        Item::Mod(node) => node.ident.to_string(),
        Item::Trait(node) => node.ident.to_string(),
        Item::Const(node) => node.ident.to_string(),
        Item::Static(node) => node.ident.to_string(),
        Item::Struct(node) => node.ident.to_string(),
        Item::Enum(node) => node.ident.to_string(),
        Item::Type(node) => node.ident.to_string(),
        Item::Impl(node) => {
            let owner = match &*node.self_ty {
                Type::Path(owner) => last(&owner.path)?,
                other => Text::of(other).line(),
            };
            match &node.trait_ {
                Some((name, _)) => format!("<{owner} as {}>", last(name)?),
                None => owner,
            }
        }
        _ => return None,
    })
}

fn is_compound_assignment(op: &BinOp) -> bool {
    use BinOp::{
        AddAssign, BitAndAssign, BitOrAssign, BitXorAssign, DivAssign, MulAssign, RemAssign,
    };
    use BinOp::{ShlAssign, ShrAssign, SubAssign};
    matches!(op, AddAssign(_) | SubAssign(_) | MulAssign(_) | DivAssign(_) | RemAssign(_))
        || matches!(
            op,
            BitAndAssign(_) | BitOrAssign(_) | BitXorAssign(_) | ShlAssign(_) | ShrAssign(_)
        )
}

/// Whether the expression, apart from its parts, can change no value.
fn is_inert(expr: &Expr) -> bool {
    match expr {
        Expr::Path(_)
        | Expr::Lit(_)
        | Expr::Field(_)
        | Expr::Paren(_)
        | Expr::Group(_)
        | Expr::Cast(_) => true,
        Expr::Reference(_) | Expr::Tuple(_) | Expr::Array(_) | Expr::Let(_) | Expr::If(_) => true,
        Expr::Block(block) => block.label.is_none(),
        Expr::Unary(unary) => matches!(unary.op, UnOp::Deref(_)) || operand::is_plain(expr),
        _ => false,
    }
}
