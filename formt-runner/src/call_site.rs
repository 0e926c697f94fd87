//! Facts about the place where a macro stands.

/// Where `main!` or `check!` was written.
#[derive(Clone, Copy, Debug)]
pub struct CallSite {
    /// The package's name.
    pub package: &'static str,
    /// The package's folder.
    pub folder: &'static str,
    /// The source file, relative to the workspace.
    pub file: &'static str,
    /// The module.
    pub module: &'static str,
    /// insta's assertion of a name and a text, expanded there.
    pub assert_snapshot: fn(&str, &str),
}
