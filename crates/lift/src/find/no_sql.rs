//! Takes the place of `sql_strings` in a build without the feature `sql`. It reads no string.

use super::finder::Finder;

impl Finder<'_> {
    pub(super) fn read_sql_in_expr(&mut self, _: &syn::Expr) {}

    pub(super) fn read_sql_in_macro_call(&mut self, _: &syn::Macro) {}

    pub(super) fn read_sql_in_rule_body(&mut self, _: &[syn::Stmt]) {}

    pub(super) fn read_sql_in_token(&mut self, _: proc_macro2::TokenTree) {}
}
