//! The first pass. It walks the syntax in the order of evaluation, and changes nothing.

mod arms;
mod boolean;
mod calls;
mod check;
mod control;
mod definitions;
mod flow;
mod identity;
mod lets;
mod limits;
mod pattern;
mod predicate;
mod sites;
#[cfg(feature = "sql")]
mod strings;
mod walk;

use std::collections::{HashMap, HashSet};

use formt_core::site::{Omission, Slot};
use formt_core::{Digest, Kind, Location};
use syn::visit::{self, Visit};

use crate::found::{Found, SiteIndex};
use crate::macros::{Library, Macros, Template};
use crate::node::NodeId;
use crate::scope::{Heading, Scope};
use crate::shape::Naming;
use crate::sql::Strings;
use flow::Flow;

pub(crate) use identity::{Clues, distinguish};

/// What is known of the build that the code is lifted for.
#[derive(Clone, Copy)]
pub(crate) struct Setting<'a> {
    pub macros: &'a Macros,
    pub naming: Naming,
    /// Why a `const fn` cannot have probes, if it cannot.
    pub no_const_probes: Option<&'static str>,
    /// Whether the body of a macro can be edited.
    pub edits_macros: bool,
}

/// One pass over an item or a file.
pub(crate) struct Finder<'a> {
    setting: Setting<'a>,
    library: Library<'a>,
    found: Found,
    /// One for each site.
    clues: Vec<Clues>,
    scope: Scope,
    context: Context,
    flow: Flow,
    /// The macros defined so far, which may shadow the standard ones.
    own_macros: HashSet<String>,
    /// The body of the macro that is being read, if one is.
    template: Template,
    /// The expressions ahead that give the result of a predicate.
    results: HashMap<NodeId, Proof>,
    /// The macro call that is an operand of the condition that is being read.
    operand: Option<NodeId>,
    pub strings: Strings<'a>,
}

/// What the surroundings allow.
#[derive(Clone, Copy, Default)]
struct Context {
    phase: Phase,
    /// A constant here may be promoted to a static.
    is_borrowed: bool,
    /// The body of the function. Tokens from outside it came through a macro.
    body: Option<Location>,
    /// The branches that lead here.
    way: Option<Digest>,
    /// Why `return` gives a `bool` here, if it does.
    result: Option<Proof>,
    /// The body of the match arm around.
    arm_body: Option<NodeId>,
    /// The expression around whose temporaries are dropped as soon as it ends.
    lone: Option<NodeId>,
    enclosure: Enclosure,
}

/// When code runs.
#[derive(Clone, Copy, Default, PartialEq)]
enum Phase {
    #[default]
    Run,
    /// Wherever its macro is called.
    Unknown,
    /// In a `const fn`.
    Both,
    /// The compiler evaluates it.
    Compile,
}

/// Why a result is taken for a `bool`.
#[derive(Clone, Copy, PartialEq)]
enum Proof {
    /// Its type is written.
    Declared,
    /// It is that of a closure for a method with a standard name, which may still be the user's.
    Name,
}

/// The macros around some code. Unlike the rest of a context, this holds in nested items too.
#[derive(Clone, Copy, Default)]
struct Enclosure {
    /// The kind of every condition here.
    kind: Option<Kind>,
    /// Why nothing here gets a probe.
    omission: Option<Omission>,
    is_exported: bool,
}

impl<'a> Finder<'a> {
    pub(crate) fn new(setting: Setting<'a>) -> Self {
        Self {
            setting,
            library: Library::new(setting.macros),
            found: Found::default(),
            clues: Vec::new(),
            scope: Scope::default(),
            context: Context::default(),
            flow: Flow::default(),
            own_macros: HashSet::new(),
            template: Template::default(),
            results: HashMap::new(),
            operand: None,
            strings: Strings::default(),
        }
    }

    /// Reads a file.
    pub(crate) fn file(&mut self, file: &syn::File) {
        self.visit_file(file);
    }

    /// Reads an expression whose value is used.
    pub(crate) fn expression(&mut self, expr: &syn::Expr) {
        self.visit_expr(expr);
    }

    /// Reads an expression as if a branch tested it. Returns its site, if it is a condition.
    pub(crate) fn condition(&mut self, expr: &syn::Expr) -> Option<SiteIndex> {
        self.boolean(expr, Slot::Free, Some(("", proc_macro2::Span::call_site())))?;
        self.found.sites.len().checked_sub(1)
    }

    /// Reads an item that the user has asked for, even if it is test code.
    pub(crate) fn annotated(&mut self, item: &syn::Item, around: Vec<Heading>, own: Heading) {
        self.scope = Scope::inside(around);
        self.item(own, |finder| visit::visit_item(finder, item));
    }

    /// What has been read. `unit` is a name that makes the sites' keys unique in a build.
    pub(crate) fn finish(mut self, unit: &str) -> Found {
        distinguish(&mut self.found.sites, &self.clues);
        // No position goes in, so that the compiler and the journal keep what an edit only moves.
        let keys = formt_core::site::ids(unit, &self.found.sites);
        for (site, key) in self.found.sites.iter_mut().zip(keys) {
            site.key = key.value();
        }
        self.found
    }

    /// Outside of function bodies, an item's expressions are constants.
    fn item(&mut self, heading: Heading, visit: impl FnOnce(&mut Self)) {
        let enclosure = self.context.enclosure;
        let context = Context { phase: Phase::Compile, enclosure, ..Context::default() };
        self.under(heading, |finder| finder.apart(context, visit));
    }

    fn under<T>(&mut self, heading: Heading, visit: impl FnOnce(&mut Self) -> T) -> T {
        self.scope.headings.push(heading);
        let result = visit(self);
        self.scope.headings.pop();
        result
    }

    /// Visits code that knows nothing of the values around it, and tells nothing about them.
    fn apart<T>(&mut self, context: Context, visit: impl FnOnce(&mut Self) -> T) -> T {
        let flow = std::mem::take(&mut self.flow);
        let result = self.within(context, visit);
        self.flow = flow;
        result
    }

    fn within<T>(&mut self, context: Context, visit: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.context, context);
        let result = visit(self);
        self.context = outer;
        result
    }

    fn constant(&mut self, visit: impl FnOnce(&mut Self)) {
        self.within(Context { phase: Phase::Compile, result: None, ..self.context }, visit);
    }

    /// Visits a branch, which `sign` tells from the others.
    fn branch(&mut self, sign: &str, visit: impl FnOnce(&mut Self)) {
        let way = self.context.way.map_or_else(|| Digest::of(sign), |way| way.and(sign));
        self.within(Context { way: Some(way), ..self.context }, visit);
    }

    /// Visits code whose conditions are only counted.
    fn omitting<T>(&mut self, omission: Omission, visit: impl FnOnce(&mut Self) -> T) -> T {
        let mut context = self.context;
        context.enclosure.omission.get_or_insert(omission);
        context.enclosure.kind.get_or_insert(Kind::MacroArgument);
        self.apart(Context { result: None, ..context }, visit)
    }
}
