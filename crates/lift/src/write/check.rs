//! The probe of a check that prints its condition.

use quote::quote;

use super::table::{self, Quill};
use super::writer::Writer;
use crate::found::CheckProbe;
use crate::splice::Edit;

/// Keeps the call as it is, and puts a copy of its condition beside it for the mutants.
pub(super) fn call(writer: &Writer<'_>, probe: &CheckProbe) -> Option<Edit> {
    let CheckProbe { site, call, path: check, condition, twin } = probe;
    // What returns an error with a message is never a constant.
    let pen = Quill { is_const: false, ..writer.pen(*site)? };
    let (gates, Quill { site, path, register, .. }) = (pen.gates(), pen);
    Some(Edit::new(site.key, call.node, |kept| {
        let (original, twin) = (kept.hole(call.node), twin.as_ref().map(table::twin));
        let arguments = quote!({ #register } #(#gates)* [#original] [#check] [#condition] #twin);
        let arguments = table::brackets(*call, arguments);
        quote!(#path::__check! #arguments)
    }))
}
