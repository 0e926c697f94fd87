//! Strings, which may hold SQL.

use formt_core::Kind;
use formt_core::site::{Body, Omission};
use proc_macro2::TokenTree;
use syn::{Expr, ExprLit, Lit, Macro, Stmt};

use super::identity::Clues;
use super::{Finder, Phase};
use crate::found::Demands;
use crate::macros::{self, Argument, Arguments, Family};
use crate::sql::{Role, end_of, format_place};
use crate::text::Text;

/// The methods whose argument is a message, however it reads.
const EXCUSES: [&str; 3] = ["context", "expect", "expect_err"];

impl Finder<'_> {
    /// Reads `expr`, if it is a string.
    pub(super) fn string(&mut self, expr: &Expr) {
        match expr {
            Expr::MethodCall(call) if EXCUSES.iter().any(|name| call.method == name) => {
                call.args.iter().for_each(|message| self.claim(message));
            }
            _ if is_string(expr) && !self.strings.claimed.contains(&Text::of(expr).location()) => {
                let is_constant = matches!(self.context.phase, Phase::Compile | Phase::Both);
                self.sql(expr, if is_constant { Role::Constant } else { Role::Value }, None);
            }
            _ => {}
        }
    }

    /// Reads the strings among the arguments of `call` that are no ordinary values.
    pub(super) fn macro_strings(&mut self, call: &Macro) {
        let name = macros::name(call);
        if name.starts_with("query") && !self.library.defines(&name) {
            return self.checked_query(call);
        }
        let has_message = match Family::of(&name) {
            Some(Family::Standard | Family::List) => !name.ends_with("vec"),
            family => matches!(family, Some(Family::Check | Family::Assertion)),
        };
        let arguments = has_message.then(|| Arguments::list(call.tokens.clone())).flatten();
        let values =
            arguments.iter().flat_map(|list| &list.0).filter_map(|argument| match argument {
                Argument::Value(value) => Some(value),
                _ => None,
            });
        let format = format_place(&name).filter(|_| !self.own_macros.contains(&name));
        for (place, value) in values.enumerate() {
            // After a format string that makes a value, the arguments are values too.
            if format.is_none_or(|format| place == format) {
                self.claim(value);
            }
            if format == Some(place) {
                let has_seam = self.template.has_seam_in(Text::of(call).location());
                self.sql(
                    value,
                    Role::Format(end_of(call)),
                    has_seam.then_some(Omission::MacroSyntax),
                );
            }
        }
    }

    /// Reads the body of a macro's rule, if that is one string.
    pub(super) fn expansion(&mut self, statements: &[Stmt]) {
        if let [Stmt::Expr(string, None)] = statements {
            self.claim(string);
            self.sql(string, Role::Expansion, None);
        }
    }

    /// Counts the SQL in a token of code that has no syntax tree.
    pub(super) fn stray_string(&mut self, token: TokenTree) {
        if let Ok(string) = syn::parse2(token.into()) {
            self.string(&string);
        }
    }

    /// Counts the predicates of a query that a macro has to see as it is written.
    fn checked_query(&mut self, call: &Macro) {
        let strings =
            call.tokens.clone().into_iter().filter(|token| matches!(token, TokenTree::Literal(_)));
        for string in strings.filter_map(|token| syn::parse2::<Expr>(token.into()).ok()) {
            self.claim(&string);
            self.sql(&string, Role::Value, Some(Omission::CheckedSql));
        }
        if macros::name(call).starts_with("query_file") {
            let text = Text::of(call);
            let decision = self.decision(Kind::Boolean, &text, text.location());
            self.admit(&decision, Body::Unexamined(Omission::CheckedSql));
        }
    }

    /// Keeps `string` from being read as a value.
    fn claim(&mut self, string: &Expr) {
        self.strings.claimed.extend(is_string(string).then(|| Text::of(string).location()));
    }

    /// Makes sites of the predicates in `string`. With an `omission`, they are only counted.
    fn sql(&mut self, string: &Expr, role: Role, omission: Option<Omission>) {
        let Some(found) = self.strings.read(string, role) else { return };
        let enclosure = self.context.enclosure;
        let is_torn = self.template.has_seam_in(Text::of(string).location());
        let omission = omission.or(enclosure.omission).or(is_torn.then_some(Omission::MacroSyntax));
        let first = self.found.sites.len();
        for (mut site, statement) in self.strings.sites(&found, omission) {
            let is_lifted = matches!(site.body, Body::Lifted(_));
            site.function = self.scope.function();
            site.identity.distinction =
                self.scope.qualifier() + if is_lifted { "sql" } else { "sql unexamined" };
            self.found.unmarked.extend((!is_lifted).then_some(self.found.sites.len()));
            self.found.sites.push(site);
            self.found
                .demands
                .push(Demands { is_const: false, is_exported: enclosure.is_exported });
            self.clues.push(Clues { way: self.context.way, code: Some(statement) });
        }
        self.strings.keep(found, first..self.found.sites.len());
    }
}

fn is_string(expr: &Expr) -> bool {
    matches!(expr, Expr::Lit(ExprLit { lit: Lit::Str(_), .. }))
        || matches!(expr, Expr::Macro(call) if macros::name(&call.mac) == "concat")
}
