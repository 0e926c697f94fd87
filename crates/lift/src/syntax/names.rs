//! Names in paths and in plain text.

use syn::{Macro, Path};

/// The last segment of the path of the macro that `call` calls.
pub(crate) fn macro_name(call: &Macro) -> String {
    call.path.segments.last().map(|last| last.ident.to_string()).unwrap_or_default()
}

/// The names in `path`, without their generic arguments.
pub(crate) fn path_segments(path: &Path) -> Vec<String> {
    path.segments.iter().map(|segment| segment.ident.to_string()).collect()
}

/// Whether `name` is in `list`, which is names with spaces between them.
pub(crate) fn is_listed(list: &str, name: &str) -> bool {
    list.split(' ').any(|listed| listed == name)
}

/// Splits `text` at each character that cannot be part of a name.
pub(crate) fn words_in(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_')
}

/// The code between each pair of fences in the doc comments of the file `source`.
pub(crate) fn doc_examples(source: &str) -> Vec<String> {
    let doc_lines: Vec<_> = source
        .lines()
        .map(str::trim_start)
        .filter_map(|line| line.strip_prefix("///").or(line.strip_prefix("//!")))
        .collect();
    doc_lines.join("\n").split("```").skip(1).step_by(2).map(str::to_owned).collect()
}
