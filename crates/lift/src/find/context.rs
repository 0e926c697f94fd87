//! What the code around a point of the walk means for the conditions there.

use formt_core::site::Omission;
use formt_core::{Digest, Kind, Location};
use proc_macro2::Span;
use syn::{ReturnType, Type};

use crate::syntax::node::NodeId;

/// The state that the walk sets on its way into some code, and restores on its way out.
#[derive(Clone, Copy, Default)]
pub(super) struct WalkContext {
    pub evaluation: EvaluationTime,
    /// The value here may be borrowed, so a constant may be promoted to a static. A probe would
    /// prevent that.
    pub is_borrowed: bool,
    /// The body of the enclosing function. A token from outside of it came through a macro.
    pub function_body: Option<Location>,
    /// A digest of the tests of the branches that lead here.
    pub branch_path: Option<Digest>,
    /// Set if `return` gives a `bool` here.
    pub returns_bool: Option<BoolEvidence>,
    /// The body of the enclosing match arm.
    pub arm_body: Option<NodeId>,
    /// The enclosing expression whose temporaries are dropped as soon as it ends, such as that of
    /// a statement.
    pub temporary_scope: Option<NodeId>,
    pub macros: MacroContext,
}

/// When code runs.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum EvaluationTime {
    #[default]
    RunTime,
    CompileTime,
    /// At either time, since it is in a `const fn`.
    ConstFn,
    /// Whenever the code that calls its macro runs.
    MacroBody,
}

/// Why a result is taken for a `bool`.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum BoolEvidence {
    /// The function or closure says `-> bool`.
    DeclaredType,
    /// The closure is passed to a method with a name such as `filter`. That may still be a method of
    /// the user's, with another type.
    MethodName,
}

/// The macros around some code. Unlike the rest of a [`WalkContext`], this holds in nested items too.
#[derive(Clone, Copy, Default)]
pub(super) struct MacroContext {
    /// The kind that every condition here gets, whatever its syntax.
    pub kind: Option<Kind>,
    /// Set if nothing here gets a probe.
    pub omission: Option<Omission>,
    /// This is the body of a `#[macro_export]` macro.
    pub is_exported: bool,
}

/// The token that makes an expression a condition by testing it, such as an `if`.
#[derive(Clone, Copy)]
pub(super) struct TestKeyword {
    pub text: &'static str,
    pub span: Span,
}

impl BoolEvidence {
    pub(super) fn from_return_type(output: &ReturnType) -> Option<Self> {
        let ReturnType::Type(_, ty) = output else { return None };
        match &**ty {
            Type::Path(ty) if ty.path.is_ident("bool") => Some(Self::DeclaredType),
            _ => None,
        }
    }
}

impl TestKeyword {
    /// For an expression that is read as a test, though no token of the user's says so.
    pub(super) fn implied() -> Self {
        Self { text: "", span: Span::call_site() }
    }
}
