//! The specs, conditions, functions and cases of a test binary.
//!
//! The attributes' generated code registers them through the macros below, and the runner collects
//! them with `inventory`. Any release may change this module.

use std::process::ExitCode;

/// An item with `#[formt::spec]`.
#[derive(Debug)]
pub struct SpecEntry {
    /// The number by which its [`SiteEntry`]s refer to it.
    pub id: u64,
    /// The name and the folder of its package. `None` if it was not built by cargo.
    pub package: Option<(&'static str, &'static str)>,
    /// The source file, as the compiler was given it.
    pub file: &'static str,
    /// The path of the module around the item.
    pub module: &'static str,
    /// The item's own name.
    pub item: &'static str,
    /// For a function: returns the path of an item that is declared inside it. An attribute on a
    /// method cannot see the `impl` around it, so only that path shows the method's type.
    pub inner_path: Option<fn() -> &'static str>,
}

/// A condition in a spec.
#[derive(Debug)]
pub struct SiteEntry {
    /// The [`SpecEntry::id`] of its spec.
    pub spec: u64,
    /// All that the lifter knows about it, encoded as text for the runner.
    pub description: &'static str,
}

/// A function with a meter, in a spec or a case.
#[derive(Debug)]
pub struct FunctionEntry {
    /// The source file, as the compiler was given it.
    pub file: &'static str,
    /// All that the lifter knows about it, encoded as text for the runner.
    pub description: &'static str,
}

/// A function with `#[formt::case]`.
#[derive(Debug)]
pub struct CaseEntry {
    /// Its path, with the crate's name first.
    pub path: &'static str,
    /// Its file, as the compiler was given it.
    pub file: &'static str,
    /// Its line.
    pub line: u32,
    /// Whether it has `#[ignore]`.
    pub ignored: bool,
    /// What `#[should_panic]` asks of it.
    pub panic: Panic,
    /// Runs it.
    pub run: fn() -> ExitCode,
}

/// Whether a case has to panic.
#[derive(Clone, Copy, Debug)]
pub enum Panic {
    /// The case fails if it panics.
    Forbidden,
    /// The case has to panic, with this text in the message.
    Expected(&'static str),
}

inventory::collect!(SpecEntry);
inventory::collect!(SiteEntry);
inventory::collect!(FunctionEntry);
inventory::collect!(CaseEntry);

/// Registers a spec. The first word says whether the item is a `function` or any `other` item.
#[doc(hidden)]
#[macro_export]
macro_rules! __spec {
    (function $($rest:tt)*) => {
        const _: () = {
            fn here() -> &'static ::core::primitive::str {
                ::core::any::type_name_of_val(&here)
            }
            $crate::__spec!([::core::option::Option::Some(here)] $($rest)*);
        };
    };
    (other $($rest:tt)*) => {
        $crate::__spec!([::core::option::Option::None] $($rest)*);
    };
    ([$inner_path:expr] $id:literal $file:literal $item:literal) => {
        $crate::__private::inventory::submit!($crate::__private::SpecEntry {
            id: $id,
            package: match (::core::option_env!("CARGO_PKG_NAME"), ::core::option_env!("CARGO_MANIFEST_DIR")) {
                (::core::option::Option::Some(name), ::core::option::Option::Some(folder)) => {
                    ::core::option::Option::Some((name, folder))
                }
                _ => ::core::option::Option::None,
            },
            file: $file,
            module: ::core::module_path!(),
            item: $item,
            inner_path: $inner_path,
        });
    };
}

/// Registers a condition. The call stands beside the condition, so `#[cfg]` removes both or neither.
#[doc(hidden)]
#[macro_export]
macro_rules! __site {
    ($spec:literal $description:literal) => {
        $crate::__private::inventory::submit!($crate::__private::SiteEntry {
            spec: $spec,
            description: $description,
        });
    };
}

/// Registers a function that has a meter.
#[doc(hidden)]
#[macro_export]
macro_rules! __routine {
    ($file:literal $description:literal) => {
        $crate::__private::inventory::submit!($crate::__private::FunctionEntry {
            file: $file,
            description: $description,
        });
    };
}

/// Registers a case.
#[doc(hidden)]
#[macro_export]
macro_rules! __case {
    ($name:literal $line:literal $ignored:literal [$($panic:tt)*] $run:path) => {
        $crate::__private::inventory::submit!($crate::__private::CaseEntry {
            path: ::core::concat!(::core::module_path!(), "::", $name),
            file: ::core::file!(),
            line: $line,
            ignored: $ignored,
            panic: $crate::__private::Panic::$($panic)*,
            run: || $crate::__private::Termination::report($run()),
        });
    };
}
