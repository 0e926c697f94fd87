//! What an attribute learns from outside of its tokens: from the environment, and from source files.

use std::path::Path;

use proc_macro2::Span;
use syn::Item;
use syn::visit::Visit;

use crate::macros::{MacroFamily, Macros};
use crate::syntax::names::macro_name;

/// `cargo formt` sets this variable while it builds, since it has lifted the files already.
pub const ALREADY_LIFTED: &str = "FORMT_LIFTED";

/// Whether `cargo formt` runs this build.
pub(super) fn is_already_lifted() -> bool {
    std::env::var_os(ALREADY_LIFTED).is_some()
}

/// The text of the file that `span` is in. It is empty if that cannot be read.
pub(super) fn read_source(span: Span) -> String {
    span.local_file().and_then(|path| std::fs::read_to_string(path).ok()).unwrap_or_default()
}

/// A name that makes the keys in one item unique in a build. The item is called `name`, and its
/// `keyword` is in `source`, which is the text of `file`.
///
/// Keys should outlast edits elsewhere. So in the place of the item's line number, this has the text
/// from its keyword to the first bracket, and how many earlier lines have that text.
pub(super) fn key_namespace(file: &str, source: &str, keyword: Span, name: &str) -> String {
    let start = keyword.start();
    let earlier_count = start.line.saturating_sub(1);
    let Some(line) = source.lines().nth(earlier_count) else {
        return format!("{file} {name} {}:{}", start.line, start.column);
    };
    let header: String =
        line.chars().skip(start.column).take_while(|c| !matches!(c, '(' | '{')).collect();
    let earlier_lines = source.lines().take(earlier_count);
    let repeats = earlier_lines.filter(|line| line.contains(&header)).count();
    format!("{file} {name} {header} {repeats} {}", start.column)
}

/// The macros that `item` may call, among those of its file `source` and of its package. Reading the
/// whole package is slow, so that is spared if the item only calls standard macros.
pub(super) fn project_macros(item: &Item, source: &str) -> Macros {
    let mut macros = Macros::default();
    macros.add(source);
    let mut search = OtherMacroSearch { has_found: false };
    search.visit_item(item);
    if search.has_found
        && let Some(package) = std::env::var_os("CARGO_MANIFEST_DIR")
    {
        macros.add_folder(&Path::new(&package).join("src"));
    }
    macros
}

/// Looks for a call of a macro that the project may define.
struct OtherMacroSearch {
    has_found: bool,
}

impl Visit<'_> for OtherMacroSearch {
    fn visit_macro(&mut self, call: &syn::Macro) {
        use MacroFamily::{Assertion, Matches, NeverRun, Standard};
        let family = MacroFamily::from_name(&macro_name(call));
        self.has_found |= !matches!(family, Some(Standard | Matches | Assertion | NeverRun));
    }
}
