//! Takes the place of the `sql` module in a build without that feature. It finds no SQL.

use std::collections::HashSet;
use std::marker::PhantomData;

use formt_core::site::{ProbeKey, Site};

use crate::splice::CodeEdit;
use crate::write::ProbeWriter;

#[derive(Default)]
pub(crate) struct FileSql<'a>(PhantomData<&'a ()>);

#[derive(Default)]
pub(crate) struct SqlProbes {
    pub edits: Vec<CodeEdit>,
    pub const_evaluable: Vec<ProbeKey>,
    pub unregistered: Vec<ProbeKey>,
}

impl FileSql<'_> {
    pub(crate) fn is_file_left_out(&self) -> bool {
        false
    }

    pub(crate) fn write_probes(&self, _: &ProbeWriter<'_>, _: Option<&syn::File>) -> SqlProbes {
        SqlProbes::default()
    }

    pub(crate) fn skip_untouched_strings(
        &self,
        _: &mut [Site],
        _: &HashSet<ProbeKey>,
    ) -> Vec<ProbeKey> {
        Vec::new()
    }
}
