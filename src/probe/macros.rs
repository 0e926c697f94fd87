//! The code that stands in the place of a condition.
//!
//! These are declarative macros of an edition 2021 crate for two reasons. Their blocks let the
//! temporaries of a tail expression live on, as the bare expression's would. And lints take their
//! expansions for foreign code, so the copies of a comparison raise no warning.
//!
//! An operand is written `(the arguments of its gate) [its code]`. An ordering comparison goes on
//! with `twin [left] operator [right]`, and with `tie [==]` if its sides may be read a second time.
//! Before the `==`, or without it, there may be `[a pointer] [a pointer]` to sides that can be shown.

/// Walks the jump table of a condition. A target is 0 for false, 1 for true, or 2 plus an
/// operand's place.
///
/// Each operand is written once, in order, and nothing is borrowed or put in a closure. So moves,
/// `?`, `.await`, `return` and the drop of each operand's temporaries stay as they were.
#[doc(hidden)]
#[macro_export]
macro_rules! __walk {
    ({ $($register:tt)* } { $($first:tt)* } $($target:literal { $($operand:tt)* })*) => {{
        $($register)*
        let __formt_at = $crate::__step!([] $($first)*);
        $(let __formt_at = if __formt_at == $target { $crate::__step!([true &&] $($operand)*) } else { __formt_at };)*
        __formt_at == 1
    }};
}

/// Evaluates one operand, and gives the target of its edge.
///
/// A first operand that never returns makes the code after the condition unreachable, and a
/// function may compile only because of that. A later one does not, so it has `true &&` before it.
#[doc(hidden)]
#[macro_export]
macro_rules! __step {
    ([$($before:tt)*] $gate:tt [$($operand:tt)*] $(twin [$($left:tt)*] $twin:tt [$($right:tt)*] $(tie $tie:tt)?)?) => {{
        $crate::__gate!(__FORMT_GATE $gate);
        if $($before)* $(if $crate::__is_twin!(__FORMT_GATE [$($left)*] [$($right)*] $($tie)?) {
            ($($left)*) $twin ($($right)*)
        } else)? {
            ($($operand)*)
        } {
            __FORMT_GATE.step(true)
        } else {
            __FORMT_GATE.step(false)
        }
    }};
}

/// Evaluates a condition of one operand. Unlike `&&` and `||`, a lone comparison does not drop its
/// temporaries, so here the operand stays outside of any `if`.
#[doc(hidden)]
#[macro_export]
macro_rules! __pass {
    ({ $($register:tt)* } { $gate:tt [$($operand:tt)*] }) => {{
        $($register)*
        $crate::__gate!(__FORMT_GATE $gate);
        __FORMT_GATE.step($($operand)*) == 1
    }};
    ({ $($register:tt)* } { $gate:tt [$($operand:tt)*] twin [$($left:tt)*] $twin:tt [$($right:tt)*] $(tie $tie:tt)? }) => {{
        $($register)*
        $crate::__gate!(__FORMT_GATE $gate);
        '__formt: {
            if $crate::__is_twin!(__FORMT_GATE [$($left)*] [$($right)*] $($tie)?) {
                break '__formt __FORMT_GATE.step(($($left)*) $twin ($($right)*)) == 1;
            }
            __FORMT_GATE.step($($operand)*) == 1
        }
    }};
}

/// Declares the gate of an operand. One that the compiler may evaluate has its targets first.
#[doc(hidden)]
#[macro_export]
macro_rules! __gate {
    ($name:ident [$if_false:literal $if_true:literal $arguments:tt]) => {
        static $name: $crate::__private::ConstOperandProbe<$if_false, $if_true> =
            $crate::__private::ConstOperandProbe($crate::__private::OperandProbe::new $arguments);
    };
    ($name:ident $arguments:tt) => {
        $crate::__plain_gate!($name $arguments);
    };
}

/// Declares a gate that only runs.
#[cfg(not(formt_optimised))]
#[doc(hidden)]
#[macro_export]
macro_rules! __plain_gate {
    ($name:ident $arguments:tt) => {
        static $name: $crate::__private::OperandProbe = $crate::__private::OperandProbe::new $arguments;
    };
}

/// Declares a gate that only runs, with its targets where the optimiser can see them.
#[cfg(formt_optimised)]
#[doc(hidden)]
#[macro_export]
macro_rules! __plain_gate {
    ($name:ident ($site:tt, $operand:tt, [$no:tt, $yes:tt], $negated:tt, $ties:tt)) => {
        static $name: $crate::__private::FixedOperandProbe<
            { if $negated { $yes } else { $no } },
            { if $negated { $no } else { $yes } },
        > = $crate::__private::FixedOperandProbe($crate::__private::OperandProbe::new(
            $site,
            $operand,
            [$no, $yes],
            $negated,
            $ties,
        ));
    };
}

/// Evaluates the result of a closure, which is a condition if it is a `bool`.
#[doc(hidden)]
#[macro_export]
macro_rules! __guess {
    ({ $($register:tt)* } $gate:tt $($result:tt)*) => {{
        $($register)*
        $crate::__gate!(__FORMT_GATE $gate);
        __FORMT_GATE.step_if_bool($($result)*)
    }};
}

/// Makes the call of a check that prints its condition. Only its own mutants see a copy of that.
#[doc(hidden)]
#[macro_export]
macro_rules! __check {
    (
        { $($register:tt)* } $gate:tt [$($call:tt)*] [$($check:tt)*] [$($condition:tt)*]
        $(twin [$($left:tt)*] $twin:tt [$($right:tt)*])?
    ) => {{
        $($register)*
        $crate::__gate!(__FORMT_GATE $gate);
        if __FORMT_GATE.is_mutated() {
            let value = $(if __FORMT_GATE.is_twin() { ($($left)*) $twin ($($right)*) } else)? { $($condition)* };
            let condition = __FORMT_GATE.step(value) == 1;
            $($check)*!(condition);
        } else {
            let vigil = __FORMT_GATE.keep_vigil();
            $($call)*;
            vigil.end();
        }
    }};
}

/// A `match` whose first arms take notes for the guards of the others. The halves of a range that
/// they try may meet other ranges in ways that look like mistakes.
#[doc(hidden)]
#[macro_export]
macro_rules! __match {
    ($notes:ident 0 [$($value:tt)*] $($arms:tt)*) => {
        match ($($value)*) { $($arms)* }
    };
    ($notes:ident $count:literal [$($value:tt)*] $($arms:tt)*) => {{
        let mut $notes = [false; $count];
        #[allow(non_contiguous_range_endpoints, overlapping_range_endpoints)]
        match ($($value)*) { $($arms)* }
    }};
}

/// The guard of an arm that only notes that its pattern matches.
#[doc(hidden)]
#[macro_export]
macro_rules! __note {
    ($notes:ident $index:literal) => {{
        $notes[$index] = true;
        false
    }};
}

/// The body of an arm that cannot be taken, unless formt has mistaken a constant for a variable.
#[doc(hidden)]
#[macro_export]
macro_rules! __never {
    () => {
        ::core::panic!("formt has misread this pattern; mark it with `formt::skip`")
    };
}

/// `Some`, as a value or a pattern, whatever that name means where it stands.
#[doc(hidden)]
#[macro_export]
macro_rules! __some {
    ($($inner:tt)*) => {
        ::core::option::Option::Some($($inner)*)
    };
}

/// `None`, likewise.
#[doc(hidden)]
#[macro_export]
macro_rules! __none {
    () => {
        ::core::option::Option::None
    };
}

/// Whether a comparison's twin is the active mutant. While recording, it looks for a tie.
#[doc(hidden)]
#[macro_export]
macro_rules! __is_twin {
    ($gate:ident $left:tt $right:tt [[$($one:tt)*] [$($other:tt)*] $($equal:tt)?]) => {
        $gate.watch() != 0 && {
            if $gate.seeks_tie() {
                let __formt_sides = ($($one)*, $($other)*);
                let __formt_goes_on = !::core::stringify!($($equal)?).is_empty();
                // SAFETY: the comparison is about to read the same two places.
                unsafe { $gate.see(__formt_sides.0, __formt_sides.1, __formt_goes_on) };
            }
            $crate::__is_twin!($gate $left $right $([$equal])?)
        }
    };
    ($gate:ident [$($left:tt)*] [$($right:tt)*] [$equal:tt]) => {
        $gate.watch() != 0 && if $gate.seeks_tie() {
            if ($($left)*) $equal ($($right)*) {
                $gate.tie();
            }
            false
        } else {
            $gate.is_twin()
        }
    };
    ($gate:ident $left:tt $right:tt) => {
        $gate.watch() != 0 && $gate.is_twin()
    };
}

/// Registers a condition that is left alone, and gives its first operand back.
#[doc(hidden)]
#[macro_export]
macro_rules! __mark {
    ({ $($register:tt)* } $($operand:tt)*) => {{
        $($register)*
        ($($operand)*)
    }};
}

/// Leaves `name` in the compiler's dependency file. That is how `cargo formt` learns which
/// conditions `#[cfg]` has kept.
#[doc(hidden)]
#[macro_export]
macro_rules! __compiled {
    ($name:literal) => {
        const _: ::core::option::Option<&::core::primitive::str> = ::core::option_env!($name);
    };
}

/// Declares the meter of a function, and counts the call.
#[doc(hidden)]
#[macro_export]
macro_rules! __meter {
    ($routine:literal) => {
        static __FORMT_METER: $crate::__private::Meter = $crate::__private::Meter::new($routine);
        __FORMT_METER.call();
    };
}

/// Counts one turn of a loop on the meter of the function around it. A closure's body may follow.
#[doc(hidden)]
#[macro_export]
macro_rules! __turn {
    () => {
        __FORMT_METER.turn()
    };
    ($($body:tt)+) => {{
        __FORMT_METER.turn();
        ($($body)+)
    }};
}
