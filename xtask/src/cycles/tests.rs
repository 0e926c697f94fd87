//! Small crates with each kind of circle, and crates that only seem to have one.

use std::fs;

use super::{graph, load};

/// The text of each circle in a crate of these files, of which the first is the root.
fn circles_in_files(files: &[(&str, &str)]) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    let tree = load::module_tree(folder.path(), &folder.path().join(files[0].0)).unwrap();
    graph::circles(&tree).iter().map(|circle| circle.to_string().replace('\\', "/")).collect()
}

fn count_circles(source: &str) -> usize {
    circles_in_files(&[("lib.rs", source)]).len()
}

/// Counts the circles in a crate where `b` uses `a`, and `a` also contains `items`.
fn count_circles_with_items_in_a(items: &str) -> usize {
    count_circles(&format!(
        "pub use b::{{B, make}};
         mod a {{ pub struct A; {items} }}
         mod b {{ use crate::a::A; pub struct B; pub fn make() {{}} }}"
    ))
}

#[test]
fn a_circle_is_shown_with_the_file_and_line_of_each_step() {
    let circles = circles_in_files(&[
        ("lib.rs", "mod a; mod b; mod c;"),
        ("a.rs", "pub struct A;\nuse crate::b::B;"),
        ("b/mod.rs", "pub struct B;\n\npub fn f(_: super::c::C) {}"),
        ("c.rs", "mod inner; pub struct C;"),
        ("c/inner.rs", "use crate::{\n    a::A,\n};"),
    ]);
    let expected = "a circle in `crate`
  crate::a -> crate::b, by `crate::b::B` at a.rs:2
  crate::b -> crate::c, by `super::c::C` at b/mod.rs:3
  crate::c -> crate::a, by `crate::a::A` at c/inner.rs:2
";
    assert_eq!(circles, [expected]);
}

#[test]
fn each_way_to_name_a_sibling_is_a_dependency() {
    for items in [
        "use crate::b::B;",
        "use super::b::B as Renamed;",
        "use crate::b::{self};",
        "use crate::b::*;",
        "use crate::B;",
        "pub use crate::b::B;",
        "use super::*; fn f(_: B) {}",
        "use super::*; fn f() { let make = make(); }",
        "use crate as top; fn f(_: top::B) {}",
        "fn f() { use crate::b::B; }",
        "fn f(_: Vec<self::super::b::B>) {}",
        "fn f() { crate::b::B::new(); }",
        "impl crate::B {}",
        "mod deep { use super::super::b::B; }",
        "#[cfg(windows)] use crate::b::B;",
        "#[cfg(any(test, unix))] use crate::b::B;",
        "#[arg(default = crate::b::make())] struct Flag;",
        "fn f() { assert!(matches!(x, [crate::b::B])); }",
        "use super::*; fn f() { assert!(make()); }",
        "items! { use crate::{b::B}; }",
        "macro_rules! m { () => { $crate::b::B } }",
    ] {
        assert_eq!(count_circles_with_items_in_a(items), 1, "{items}");
    }
}

#[test]
fn test_code_and_lookalike_names_are_no_dependency() {
    for items in [
        "",
        "#[cfg(test)] mod tests { use crate::b::B; }",
        "#[cfg(all(test, unix))] mod tests;",
        "#[cfg(test)] use crate::b::B;",
        "impl A { #[cfg(test)] fn f(_: crate::B) {} }",
        "/// See [`crate::b::B`].\npub(in crate::a) fn f() {}",
        "use other::b::B; fn f(_: ::b::B) { m!(::b::B, \"crate::b::B\"); }",
        "use super::*; struct B; fn f(_: B) {}",
        "use super::*; use other::B; fn f(_: B) {}",
        "use super::*; fn f(b: u8, make: u8) { g(b, make); m!(b, make, b.make()); }",
    ] {
        assert_eq!(count_circles_with_items_in_a(items), 0, "{items}");
    }
}

#[test]
fn a_parent_and_a_child_that_use_each_other_are_a_circle() {
    let child = "mod child { use super::Shared; pub fn run() {} } struct Shared;";
    for parent in [
        "use child::run;",
        "fn f() { child::run(); }",
        "fn f() { self::child::run(); }",
        "pub use child::run; fn f() { run(); }",
    ] {
        assert_eq!(count_circles(&format!("{child} {parent}")), 1, "{parent}");
        assert_eq!(count_circles(&format!("mod outer {{ {child} {parent} }}")), 1, "{parent}");
    }
}

#[test]
fn declaring_or_re_exporting_a_child_is_no_dependency() {
    let child = "mod run { use super::Shared; pub fn run() {} } struct Shared;";
    for parent in ["", "pub use run::run;", "pub(crate) use self::run::*;"] {
        assert_eq!(count_circles(&format!("{child} {parent}")), 0, "{parent}");
    }
}

#[test]
fn an_item_belongs_to_the_module_that_defines_it_and_not_to_one_that_re_exports_it() {
    let source = "pub use shared::*; fn main() { user::run(); }
        mod shared { pub use inner::Shared; mod inner { pub struct Shared; } }
        mod user { use crate::Shared; pub fn run() {} }";
    assert_eq!(count_circles(source), 0);
}

#[test]
fn a_sibling_counts_with_all_that_is_below_it() {
    let source = "mod a { pub mod low { pub struct Low; } mod high { use crate::b::B; } }
        mod b { use crate::a::low::Low; pub struct B; }";
    assert_eq!(count_circles(source), 1);
}

#[test]
fn a_macro_and_the_items_that_a_macro_defines_belong_to_their_module() {
    for user in ["fn f() { m!(); }", "fn f() { crate::m!(); }", "use crate::a::MADE;"] {
        let source = format!(
            "mod a {{ use crate::b::B; #[macro_export] macro_rules! m {{ () => {{}} }} make!(MADE); }}
             mod b {{ pub struct B; {user} }}"
        );
        assert_eq!(count_circles(&source), 1, "{user}");
    }
}

#[test]
fn globs_that_import_each_other_are_a_circle() {
    let source =
        "mod a { pub use crate::b::*; fn f(_: Unknown) {} } mod b { pub use crate::a::*; }";
    assert_eq!(count_circles(source), 1);
}

#[test]
fn every_file_that_a_module_can_have_is_read() {
    let root = r#"
        mod user { use crate::os::Handle; pub struct User; }
        #[cfg_attr(unix, path = "systems/unix.rs")] mod os;
        #[cfg(windows)] #[path = "windows.rs"] mod os;"#;
    for file_with_circle in ["os.rs", "systems/unix.rs", "systems/calls.rs", "windows.rs"] {
        let mut files = [
            ("lib.rs", root),
            ("os.rs", "pub struct Handle;"),
            ("systems/unix.rs", "mod calls;"),
            ("systems/calls.rs", ""),
            ("windows.rs", ""),
        ];
        for (name, text) in &mut files {
            if *name == file_with_circle {
                *text = "use crate::user::User; pub struct Handle;";
            }
        }
        let circles = circles_in_files(&files);
        assert_eq!(circles.len(), 1, "{file_with_circle}");
        assert!(circles[0].contains(&format!("at {file_with_circle}:1")), "{circles:?}");
    }
}
