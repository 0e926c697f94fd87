//! The attributes under which it is safe to add code to a function. Any other may be a macro that
//! reads the body, such as one that compiles it for a GPU.

use syn::Attribute;

use crate::syntax::attrs;
use crate::syntax::names::{is_listed, path_segments};

/// Attributes that neither read a function's body, nor give other code a way to call it.
pub(super) const INERT: &str = "allow automatically_derived bench case cfg clippy cold coverage \
    deny deprecated diagnostic expect forbid ignore inline macro_use must_use path rustfmt \
    should_panic spec target_feature track_caller warn";

/// Attributes that may give other code a way to call a function, but that only run its body.
pub(super) const ONLY_RUN_BODY: &str = "async_trait doc export_name fixture instrument main \
    no_mangle parallel quickcheck serial test_case";

/// Whether each of `attrs` marks a test, or is in one of `lists`.
pub(super) fn are_all_listed(attrs: &[Attribute], lists: &[&str]) -> bool {
    attrs::all_metas(attrs).all(|meta| {
        path_segments(meta.path())
            .iter()
            .any(|name| name.ends_with("test") || lists.iter().any(|list| is_listed(list, name)))
    })
}
