//! The bodies of `macro_rules!`. A condition there is one site, which all expansions share.

use formt_core::Kind;
use formt_core::site::Omission;
use syn::ItemMacro;
use syn::visit::Visit;

use super::{Context, Enclosure, Finder, Phase};
use crate::attrs;
use crate::macros::{self, Code, Family, Template};

impl Finder<'_> {
    /// Reads `definition`, of the macro `name`.
    pub(super) fn definition(&mut self, definition: &ItemMacro, name: &str) {
        let outer = self.context.enclosure;
        let omission = if Family::of(name) == Some(Family::Assertion) {
            Some(Omission::Assertion)
        } else if outer.kind == Some(Kind::MacroBody) {
            Some(Omission::MacroSyntax)
        } else {
            (!self.setting.edits_macros).then_some(Omission::MacroBody)
        };
        let enclosure = Enclosure {
            kind: Some(Kind::MacroBody),
            omission: outer.omission.or(omission),
            is_exported: attrs::is_exported(&definition.attrs),
        };
        let context = Context { phase: Phase::Unknown, enclosure, ..Context::default() };
        for rule in macros::rules(definition.mac.tokens.clone()) {
            let (template, code) = Template::of(&rule);
            let outer = std::mem::replace(&mut self.template, template);
            self.apart(context, |finder| {
                finder.branch(&rule.spelling(), |finder| finder.rule(code))
            });
            self.template = outer;
        }
    }

    fn rule(&mut self, code: Option<Code>) {
        match code {
            Some(Code::Statements(statements)) => {
                self.expansion(&statements);
                self.statements(&statements);
            }
            Some(Code::ImplItems(items)) => {
                items.iter().for_each(|item| self.visit_impl_item(item))
            }
            Some(Code::TraitItems(items)) => {
                items.iter().for_each(|item| self.visit_trait_item(item))
            }
            None => self.unread(self.template.tokens(), Omission::MacroSyntax),
        }
    }
}
