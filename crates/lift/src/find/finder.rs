//! The state of the walk, how it starts and ends, and how it enters nested code.

use std::collections::{HashMap, HashSet};

use formt_core::site::{Omission, Slot};
use formt_core::{Digest, Kind};
use syn::visit::{self, Visit};

use super::context::{BoolEvidence, EvaluationTime, TestKeyword, WalkContext};
use super::identity::{Disambiguators, assign_keys};
use super::known_values::KnownValues;
use crate::found::{FoundConditions, SiteIndex};
use crate::item_path::{ItemPath, ItemSegment};
use crate::macros::{MacroLibrary, Macros, RuleTemplate};
use crate::pattern::NamingLints;
use crate::sql::FileSql;
use crate::syntax::node::NodeId;

/// What is known of the build that the code is lifted for.
#[derive(Clone, Copy)]
pub(crate) struct FindOptions<'a> {
    /// The macros that the project defines.
    pub macros: &'a Macros,
    pub naming_lints: NamingLints,
    /// Why a `const fn` cannot have probes, if it cannot.
    pub const_fn_skip_reason: Option<&'static str>,
    pub can_edit_macro_bodies: bool,
}

/// One walk through an item or a file.
pub(crate) struct Finder<'a> {
    /// The SQL found so far. By default, none is looked for.
    pub sql: FileSql<'a>,
    pub(super) options: FindOptions<'a>,
    pub(super) library: MacroLibrary<'a>,
    pub(super) found: FoundConditions,
    /// One for each site.
    pub(super) disambiguators: Vec<Disambiguators>,
    pub(super) item_path: ItemPath,
    pub(super) context: WalkContext,
    pub(super) known: KnownValues,
    /// The macros that this code has defined so far. They shadow standard ones of the same name.
    pub(super) local_macros: HashSet<String>,
    /// The body of the macro rule that the walk is in. Elsewhere it is empty.
    pub(super) template: RuleTemplate,
    /// The expressions that will be predicates when the walk reaches them.
    pub(super) pending_predicates: HashMap<NodeId, BoolEvidence>,
    /// The operand that the walk is in, if that is a macro call.
    pub(super) macro_operand: Option<NodeId>,
}

impl<'a> Finder<'a> {
    pub(crate) fn new(options: FindOptions<'a>) -> Self {
        Self {
            sql: FileSql::default(),
            options,
            library: MacroLibrary::new(options.macros),
            found: FoundConditions::default(),
            disambiguators: Vec::new(),
            item_path: ItemPath::default(),
            context: WalkContext::default(),
            known: KnownValues::default(),
            local_macros: HashSet::new(),
            template: RuleTemplate::default(),
            pending_predicates: HashMap::new(),
            macro_operand: None,
        }
    }

    /// Reads a file.
    pub(crate) fn read_file(&mut self, file: &syn::File) {
        self.visit_file(file);
    }

    /// Reads an expression whose value is used.
    pub(crate) fn read_expression(&mut self, expr: &syn::Expr) {
        self.visit_expr(expr);
    }

    /// Reads an expression as if an `if` tested it. Returns its site, if it is a condition.
    pub(crate) fn read_condition(&mut self, expr: &syn::Expr) -> Option<SiteIndex> {
        self.read_boolean(expr, Slot::Free, Some(TestKeyword::implied()))?;
        self.found.sites.len().checked_sub(1)
    }

    /// Reads an `item` with `#[formt::spec]` on it, even if it is test code. `segment` is its own
    /// part of its path, and `around` is that of the items around it.
    pub(crate) fn read_spec(
        &mut self,
        item: &syn::Item,
        around: Vec<ItemSegment>,
        segment: ItemSegment,
    ) {
        self.item_path = ItemPath::around_spec(around);
        self.in_item(segment, |finder| visit::visit_item(finder, item));
    }

    /// All that has been read. `namespace` makes the sites' keys unique in a build.
    pub(crate) fn finish(mut self, namespace: &str) -> FoundConditions {
        assign_keys(namespace, &mut self.found.sites, &self.disambiguators);
        self.found
    }

    /// Visits an item. Until a function's body is entered, its expressions are constants.
    pub(super) fn in_item(&mut self, segment: ItemSegment, visit: impl FnOnce(&mut Self)) {
        let context = WalkContext {
            evaluation: EvaluationTime::CompileTime,
            macros: self.context.macros,
            ..WalkContext::default()
        };
        self.with_segment(segment, |finder| finder.in_isolation(context, visit));
    }

    /// Visits code that has one more `segment` in its item path.
    pub(super) fn with_segment<T>(
        &mut self,
        segment: ItemSegment,
        visit: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.item_path.segments.push(segment);
        let result = visit(self);
        self.item_path.segments.pop();
        result
    }

    /// Visits code that has another `context`.
    pub(super) fn with_context<T>(
        &mut self,
        context: WalkContext,
        visit: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = std::mem::replace(&mut self.context, context);
        let result = visit(self);
        self.context = outer;
        result
    }

    /// As [`Self::with_context`], for code that knows nothing of the values around it, and changes
    /// nothing that is known of them.
    pub(super) fn in_isolation<T>(
        &mut self,
        context: WalkContext,
        visit: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = std::mem::take(&mut self.known);
        let result = self.with_context(context, visit);
        self.known = outer;
        result
    }

    /// Visits code that the compiler evaluates.
    pub(super) fn in_constant(&mut self, visit: impl FnOnce(&mut Self)) {
        let evaluation = EvaluationTime::CompileTime;
        self.with_context(WalkContext { evaluation, returns_bool: None, ..self.context }, visit);
    }

    /// Visits a branch. `label` tells it from the other branches, and may become a part of ids.
    pub(super) fn in_branch(&mut self, label: &str, visit: impl FnOnce(&mut Self)) {
        let branch_path = Some(match self.context.branch_path {
            Some(outer) => outer.and(label),
            None => Digest::of(label),
        });
        self.with_context(WalkContext { branch_path, ..self.context }, visit);
    }

    /// Visits code whose conditions get no probes, and are only counted under `omission`.
    pub(super) fn counting_only<T>(
        &mut self,
        omission: Omission,
        visit: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let mut context = WalkContext { returns_bool: None, ..self.context };
        context.macros.omission.get_or_insert(omission);
        context.macros.kind.get_or_insert(Kind::MacroArgument);
        self.in_isolation(context, visit)
    }
}
