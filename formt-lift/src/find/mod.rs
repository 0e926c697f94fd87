//! The first pass. It walks the syntax in the order of evaluation, and changes nothing.

mod boolean;
mod control;
mod flow;
mod identity;
mod macros;
mod walk;

use std::collections::HashSet;

use formt_core::site::{Body, Identity, Site, Slot};
use formt_core::{Digest, Kind, Location};
use syn::visit::{self, Visit};

use crate::found::{Found, SiteIndex};
use crate::scope::{Heading, Scope};
use crate::text::Text;
use flow::Flow;
use identity::Clues;

/// One pass over an item or a file.
#[derive(Default)]
pub(crate) struct Finder {
    found: Found,
    /// One for each site.
    clues: Vec<Clues>,
    scope: Scope,
    /// The user's own macros, which may shadow the standard ones.
    own_macros: HashSet<String>,
    context: Context,
    flow: Flow,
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
    /// The branches that lead here.
    way: Option<Digest>,
}

impl Finder {
    /// Reads a file.
    pub(crate) fn file(&mut self, file: &syn::File) {
        self.visit_file(file);
    }

    /// Reads an expression whose value is used.
    pub(crate) fn expression(&mut self, expr: &syn::Expr) {
        self.visit_expr(expr);
    }

    /// Reads an expression as if a branch tested it.
    pub(crate) fn condition(&mut self, expr: &syn::Expr) {
        self.boolean(expr, Slot::Free, Some(("", proc_macro2::Span::call_site())));
    }

    /// Reads an item that the user has asked for, even if it is test code.
    pub(crate) fn annotated(&mut self, item: &syn::Item, around: Vec<Heading>, own: Heading) {
        self.scope = Scope::inside(around);
        self.item(own, |finder| visit::visit_item(finder, item));
    }

    /// What has been read. `unit` is a name that makes the sites' keys unique in a build.
    pub(crate) fn finish(mut self, unit: &str) -> Found {
        identity::distinguish(&mut self.found.sites, &self.clues);
        for site in &mut self.found.sites {
            site.key = Digest::of(unit).and(crate::found::describe(site)).value();
        }
        self.found
    }

    fn add_site(&mut self, kind: Kind, location: Location, text: &Text, body: Body) -> SiteIndex {
        let identity = Identity {
            spelling: text.spelling(),
            distinction: self.scope.qualifier(),
            former_function: Some(self.scope.relative_function()),
        };
        let (function, text) = (self.scope.function(), text.line());
        self.found.sites.push(Site { key: 0, kind, function, location, text, identity, body });
        self.clues.push(Clues { way: self.context.way, code: None });
        self.found.sites.len() - 1
    }

    /// Outside of function bodies, an item's expressions are constants.
    fn item(&mut self, heading: Heading, visit: impl FnOnce(&mut Self)) {
        self.scope.headings.push(heading);
        let flow = std::mem::take(&mut self.flow);
        self.within(Context { is_const: true, ..Context::default() }, visit);
        self.flow = flow;
        self.scope.headings.pop();
    }

    fn within<T>(&mut self, context: Context, visit: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.context, context);
        let result = visit(self);
        self.context = outer;
        result
    }

    fn constant(&mut self, visit: impl FnOnce(&mut Self)) {
        self.within(Context { is_const: true, ..self.context }, visit);
    }

    /// Visits a branch, which `sign` tells from the others.
    fn branch(&mut self, sign: &str, visit: impl FnOnce(&mut Self)) {
        let way = self.context.way.map_or_else(|| Digest::of(sign), |way| way.and(sign));
        self.within(Context { way: Some(way), ..self.context }, visit);
    }

    /// Notes `code` as what the sites from `first` on belong to, unless they have something nearer.
    fn attach(&mut self, first: SiteIndex, code: &impl quote::ToTokens) {
        let mut digest = None;
        for clues in self.clues[first..].iter_mut().filter(|clues| clues.code.is_none()) {
            let spelled = || Digest::of(Text::of(code).spelling());
            clues.code = Some(*digest.get_or_insert_with(spelled));
        }
    }
}
