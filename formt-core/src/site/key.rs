//! The number that links compiled code to its description.

/// The number by which compiled code and the engine name a site or a metered function. Edits
/// elsewhere in the file leave it as it is. Unlike an id, it is never stored by users.
pub type ProbeKey = u64;
