//! The probe of a closure's result that is probably a `bool`.

use quote::quote;

use super::table::Quill;
use super::writer::Writer;
use crate::found::SiteIndex;
use crate::node::Node;
use crate::splice::Edit;

/// Passes `result` through a gate that takes any type.
pub(super) fn guess(writer: &Writer<'_>, site: SiteIndex, result: Node) -> Option<Edit> {
    let pen = writer.pen(site)?;
    let (gates, Quill { site, path, register, .. }) = (pen.gates(), pen);
    Some(Edit::new(site.key, result, |kept| {
        let result = kept.hole(result);
        quote!(#path::__guess!({ #register } #(#gates)* #result))
    }))
}
