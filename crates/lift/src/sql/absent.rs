//! What stands for the `sql` module in a build without that feature. It sees no SQL.

use std::collections::HashSet;
use std::marker::PhantomData;

use formt_core::site::{ProbeKey, Site};

use crate::file::Probed;
use crate::find::Finder;
use crate::splice::Edit;
use crate::write::Writer;

#[derive(Default)]
pub(crate) struct Strings<'a>(PhantomData<&'a ()>);

impl Strings<'_> {
    pub(crate) fn is_left_out(&self) -> bool {
        false
    }

    pub(crate) fn edits(&self, _: &Writer<'_>, _: Option<&syn::File>, _: &mut Probed) -> Vec<Edit> {
        Vec::new()
    }

    pub(crate) fn skip_siblings(&self, _: &mut [Site], _: &HashSet<ProbeKey>, _: &mut Probed) {}
}

impl Finder<'_> {
    pub(crate) fn string(&mut self, _: &syn::Expr) {}

    pub(crate) fn macro_strings(&mut self, _: &syn::Macro) {}

    pub(crate) fn expansion(&mut self, _: &[syn::Stmt]) {}

    pub(crate) fn stray_string(&mut self, _: proc_macro2::TokenTree) {}
}
