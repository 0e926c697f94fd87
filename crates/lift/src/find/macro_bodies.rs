//! The walk through the bodies of `macro_rules!`. A condition there is one site, which all of the
//! macro's expansions share.

use formt_core::Kind;
use formt_core::site::Omission;
use syn::ItemMacro;
use syn::visit::Visit;

use super::context::{EvaluationTime, MacroContext, WalkContext};
use super::finder::Finder;
use crate::macros::{MacroFamily, RuleTemplate, TemplateCode, parse_rules};
use crate::syntax::attrs;

impl Finder<'_> {
    /// Visits each rule of `definition`, which defines the macro `name`.
    pub(super) fn visit_macro_definition(&mut self, definition: &ItemMacro, name: &str) {
        let macros = MacroContext {
            kind: Some(Kind::MacroBody),
            omission: self.omission_for_macro_body(name),
            is_exported: attrs::has_macro_export(&definition.attrs),
        };
        let context =
            WalkContext { evaluation: EvaluationTime::MacroBody, macros, ..WalkContext::default() };
        for rule in parse_rules(definition.mac.tokens.clone()) {
            let (template, code) = RuleTemplate::parse(&rule);
            let outer_template = std::mem::replace(&mut self.template, template);
            self.in_isolation(context, |finder| {
                finder.in_branch(&rule.spelling(), |finder| finder.visit_rule_body(code));
            });
            self.template = outer_template;
        }
    }

    /// Why the body of the macro `name` gets no probes, if it gets none.
    fn omission_for_macro_body(&self, name: &str) -> Option<Omission> {
        let outer = self.context.macros;
        if outer.omission.is_some() {
            outer.omission
        } else if MacroFamily::from_name(name) == Some(MacroFamily::Assertion) {
            Some(Omission::Assertion)
        } else if outer.kind == Some(Kind::MacroBody) {
            // In a macro that a macro defines, a `$name` may belong to either.
            Some(Omission::MacroSyntax)
        } else if self.options.can_edit_macro_bodies {
            None
        } else {
            Some(Omission::MacroBody)
        }
    }

    fn visit_rule_body(&mut self, code: Option<TemplateCode>) {
        match code {
            Some(TemplateCode::Statements(statements)) => {
                self.read_sql_in_rule_body(&statements);
                self.visit_statements(&statements);
            }
            Some(TemplateCode::ImplItems(items)) => {
                for item in &items {
                    self.visit_impl_item(item);
                }
            }
            Some(TemplateCode::TraitItems(items)) => {
                for item in &items {
                    self.visit_trait_item(item);
                }
            }
            None => self.count_conditions(self.template.tokens(), Omission::MacroSyntax),
        }
    }
}
