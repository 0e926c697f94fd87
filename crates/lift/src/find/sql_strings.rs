//! Reads strings, which may hold SQL. This decides what each string is to the code around it, and
//! the `sql` module does the rest.

use formt_core::Kind;
use formt_core::site::{Omission, SiteStatus};
use proc_macro2::TokenTree;
use syn::{Expr, Macro, Stmt};

use super::context::EvaluationTime;
use super::finder::Finder;
use super::identity::Disambiguators;
use crate::found::ProbeRequirements;
use crate::macros::{MacroArguments, MacroFamily};
use crate::sql::{StringRole, end_of_arguments, format_string_index, is_string};
use crate::syntax::names::macro_name;
use crate::syntax::tokens::{FlatTokens, location_of};

/// The methods whose argument is a message for people, even if it reads like SQL.
const MESSAGE_METHODS: [&str; 3] = ["context", "expect", "expect_err"];

impl Finder<'_> {
    /// Reads `expr`, if it is a string that is used as a value.
    pub(super) fn read_sql_in_expr(&mut self, expr: &Expr) {
        if let Expr::MethodCall(call) = expr
            && MESSAGE_METHODS.iter().any(|name| call.method == name)
        {
            for message in &call.args {
                self.exclude_from_values(message);
            }
        } else if is_string(expr) && !self.sql.non_values.contains(&location_of(expr)) {
            let role = match self.context.evaluation {
                EvaluationTime::CompileTime | EvaluationTime::ConstFn => StringRole::Constant,
                EvaluationTime::RunTime | EvaluationTime::MacroBody => StringRole::Value,
            };
            self.add_sql_sites(expr, role, None);
        }
    }

    /// Handles the strings among the arguments of `call` that are no ordinary values: format
    /// strings, messages, and queries that the macro checks.
    pub(super) fn read_sql_in_macro_call(&mut self, call: &Macro) {
        let name = macro_name(call);
        if name.starts_with("query") && !self.options.macros.defines(&name) {
            return self.count_checked_query(call);
        }
        let has_format_string = match MacroFamily::from_name(&name) {
            Some(MacroFamily::Standard | MacroFamily::List) => !name.ends_with("vec"),
            family => matches!(family, Some(MacroFamily::Check | MacroFamily::Assertion)),
        };
        if !has_format_string {
            return;
        }
        let Some(arguments) = MacroArguments::parse_list(call.tokens.clone()) else { return };
        match format_string_index(&name) {
            // The macro builds a string that may go to a database. Its other arguments are values.
            Some(index) if !self.local_macros.contains(&name) => {
                let Some(format_string) = arguments.values().nth(index) else { return };
                self.exclude_from_values(format_string);
                let role = StringRole::Format { end_of_arguments: end_of_arguments(call) };
                self.add_sql_sites(format_string, role, self.omission_for_seam_in(call));
            }
            // The macro only builds a message.
            _ => {
                for argument in arguments.values() {
                    self.exclude_from_values(argument);
                }
            }
        }
    }

    /// Reads the body of a macro's rule, if that is just one string.
    pub(super) fn read_sql_in_rule_body(&mut self, statements: &[Stmt]) {
        if let [Stmt::Expr(string, None)] = statements {
            self.exclude_from_values(string);
            self.add_sql_sites(string, StringRole::MacroExpansion, None);
        }
    }

    /// Reads a literal in code that does not parse.
    pub(super) fn read_sql_in_token(&mut self, token: TokenTree) {
        if let Ok(string) = syn::parse2(token.into()) {
            self.read_sql_in_expr(&string);
        }
    }

    /// Counts the predicates in a macro such as `sqlx::query!`, which has to see its query as written.
    fn count_checked_query(&mut self, call: &Macro) {
        for token in call.tokens.clone() {
            if matches!(token, TokenTree::Literal(_))
                && let Ok(string) = syn::parse2::<Expr>(token.into())
            {
                self.exclude_from_values(&string);
                self.add_sql_sites(&string, StringRole::Value, Some(Omission::CheckedSql));
            }
        }
        // The query is in another file, and counts as one condition.
        if macro_name(call).starts_with("query_file") {
            let code = FlatTokens::new(call);
            let site = self.new_site(Kind::Boolean, &code, code.location());
            self.add_unexamined_site(&site, Omission::CheckedSql);
        }
    }

    /// Keeps the walk from reading `expr` as a value when it gets there, if that is a string.
    fn exclude_from_values(&mut self, expr: &Expr) {
        if is_string(expr) {
            self.sql.non_values.insert(location_of(expr));
        }
    }

    /// Adds a site for each predicate in `string`. With an `omission`, they are only counted.
    fn add_sql_sites(&mut self, string: &Expr, role: StringRole, omission: Option<Omission>) {
        let Some(parsed) = self.sql.parse_string(string, role) else { return };
        let macros = self.context.macros;
        let omission = omission.or(macros.omission).or(self.omission_for_seam_in(string));
        let first_site = self.found.sites.len();
        for (mut site, statement) in self.sql.sites_in(&parsed, omission) {
            site.function = self.item_path.function_name();
            // Users store ids, so these words must never change.
            if matches!(site.status, SiteStatus::Lifted(_)) {
                site.identity.distinction = self.item_path.qualifier() + "sql";
            } else {
                site.identity.distinction = self.item_path.qualifier() + "sql unexamined";
                self.found.unregistered.push(self.found.sites.len());
            }
            self.found.sites.push(site);
            let requirements =
                ProbeRequirements { is_const: false, is_exported: macros.is_exported };
            self.found.requirements.push(requirements);
            let branch_path = self.context.branch_path;
            self.disambiguators.push(Disambiguators { branch_path, nearby_code: Some(statement) });
        }
        self.sql.add_string(parsed, first_site..self.found.sites.len());
    }

    fn omission_for_seam_in(&self, code: &impl quote::ToTokens) -> Option<Omission> {
        if self.template.has_seam_in(location_of(code)) {
            Some(Omission::MacroSyntax)
        } else {
            None
        }
    }
}
