//! The macros that the lifter writes in the place of a condition, and into functions and loops.
//!
//! They are declarative macros of an edition 2021 crate for two reasons. In that edition, the
//! temporaries of a block's last expression outlive the block, so they live as long as in the
//! original code. And lints skip what another crate's macro expands to, so the copies of a
//! comparison raise no warning.
//!
//! # Arguments
//!
//! Most macros start with `{ statements }` that register the condition. An operand is written as
//! `(the arguments of OperandProbe::new) [its code]`. For an ordering comparison, more follows:
//!
//! | tokens | meaning |
//! |---|---|
//! | `twin [left] operator [right]` | the comparison that the twin mutant evaluates instead |
//! | `tie [==]` | the sides can be evaluated twice, so a recording can test them for equality |
//! | `tie [[pointer] [pointer] ==]` | the same, and the sides' values can be read at these pointers |
//! | `tie [[pointer] [pointer]]` | the values can be read, but are not to be tested for equality |

/// Evaluates a condition of several operands, by walking its jump table.
///
/// `__formt_at` holds the last target: 0 for false, 1 for true, or 2 plus the index of the operand
/// that comes next. Each later operand is preceded by the target that selects it.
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

/// Evaluates one operand of a `__walk!`, and returns the target of its edge.
///
/// If the first operand diverges, the code after the condition is unreachable, and a function may
/// compile only because of that. A later operand must not have that effect, as it had none in the
/// original code. So it gets `true &&` as its `$before`.
#[doc(hidden)]
#[macro_export]
macro_rules! __step {
    ([$($before:tt)*] $probe:tt [$($operand:tt)*] $(twin [$($left:tt)*] $twin:tt [$($right:tt)*] $(tie $tie:tt)?)?) => {{
        $crate::__declare_probe!(__FORMT_PROBE $probe);
        if $($before)* $(if $crate::__is_twin!(__FORMT_PROBE [$($left)*] [$($right)*] $($tie)?) {
            ($($left)*) $twin ($($right)*)
        } else)? {
            ($($operand)*)
        } {
            __FORMT_PROBE.step(true)
        } else {
            __FORMT_PROBE.step(false)
        }
    }};
}

/// Evaluates a condition of one operand.
///
/// `&&`, `||` and `if` drop the temporaries of their operands, but a lone comparison does not. To
/// keep them alive as long as in the original code, the operand stays outside of any `if`.
#[doc(hidden)]
#[macro_export]
macro_rules! __pass {
    ({ $($register:tt)* } { $probe:tt [$($operand:tt)*] }) => {{
        $($register)*
        $crate::__declare_probe!(__FORMT_PROBE $probe);
        __FORMT_PROBE.step($($operand)*) == 1
    }};
    ({ $($register:tt)* } { $probe:tt [$($operand:tt)*] twin [$($left:tt)*] $twin:tt [$($right:tt)*] $(tie $tie:tt)? }) => {{
        $($register)*
        $crate::__declare_probe!(__FORMT_PROBE $probe);
        '__formt: {
            if $crate::__is_twin!(__FORMT_PROBE [$($left)*] [$($right)*] $($tie)?) {
                break '__formt __FORMT_PROBE.step(($($left)*) $twin ($($right)*)) == 1;
            }
            __FORMT_PROBE.step($($operand)*) == 1
        }
    }};
}

/// Declares the static probe of an operand. In a `const fn`, the arguments come in brackets, after
/// the targets for when the expression is false and when it is true.
#[doc(hidden)]
#[macro_export]
macro_rules! __declare_probe {
    ($name:ident [$if_false:literal $if_true:literal $arguments:tt]) => {
        static $name: $crate::__private::ConstOperandProbe<$if_false, $if_true> =
            $crate::__private::ConstOperandProbe($crate::__private::OperandProbe::new $arguments);
    };
    ($name:ident $arguments:tt) => {
        $crate::__declare_run_time_probe!($name $arguments);
    };
}

/// Declares the probe of an operand that is never evaluated at compile time.
#[cfg(not(formt_optimised))]
#[doc(hidden)]
#[macro_export]
macro_rules! __declare_run_time_probe {
    ($name:ident $arguments:tt) => {
        static $name: $crate::__private::OperandProbe = $crate::__private::OperandProbe::new $arguments;
    };
}

/// The same for an optimised build, with the targets in the type, where the optimiser sees them.
#[cfg(formt_optimised)]
#[doc(hidden)]
#[macro_export]
macro_rules! __declare_run_time_probe {
    ($name:ident ($site:tt, $operand:tt, [$if_false:tt, $if_true:tt], $negated:tt, $records_ties:tt)) => {
        static $name: $crate::__private::FixedOperandProbe<
            { if $negated { $if_true } else { $if_false } },
            { if $negated { $if_false } else { $if_true } },
        > = $crate::__private::FixedOperandProbe($crate::__private::OperandProbe::new(
            $site,
            $operand,
            [$if_false, $if_true],
            $negated,
            $records_ties,
        ));
    };
}

/// Evaluates the result of a closure, which is a condition only if it turns out to be a `bool`.
#[doc(hidden)]
#[macro_export]
macro_rules! __guess {
    ({ $($register:tt)* } $probe:tt $($result:tt)*) => {{
        $($register)*
        $crate::__declare_probe!(__FORMT_PROBE $probe);
        __FORMT_PROBE.step_if_bool($($result)*)
    }};
}

/// Runs a check such as `assert!`, which prints the text of its condition when it fails.
///
/// Normally the `$call` runs as written, so that its message stays the same. Only under one of its
/// own mutants is a copy of the `$condition` probed, and the result passed to the macro `$check`.
#[doc(hidden)]
#[macro_export]
macro_rules! __check {
    (
        { $($register:tt)* } $probe:tt [$($call:tt)*] [$($check:tt)*] [$($condition:tt)*]
        $(twin [$($left:tt)*] $twin:tt [$($right:tt)*])?
    ) => {{
        $($register)*
        $crate::__declare_probe!(__FORMT_PROBE $probe);
        if __FORMT_PROBE.is_mutated() {
            let value = $(if __FORMT_PROBE.is_twin() { ($($left)*) $twin ($($right)*) } else)? { $($condition)* };
            let condition = __FORMT_PROBE.step(value) == 1;
            $($check)*!(condition);
        } else {
            let __formt_guard = __FORMT_PROBE.fail_guard();
            $($call)*;
            __formt_guard.pass();
        }
    }};
}

/// A `match` whose patterns are probed.
///
/// The lifter puts `$count` extra arms first. Each tries one pattern and stores in the array
/// `$notes` whether it matches, and the guards of the real arms read that. Some extra arms try one
/// half of a range, which the allowed lints would take for a mistake.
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

/// The guard of an extra arm of `__match!`. It notes that the pattern matches, and rejects the arm.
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

/// `Option::Some` as a value or a pattern, even where the user's code has redefined `Some`.
#[doc(hidden)]
#[macro_export]
macro_rules! __some {
    ($($inner:tt)*) => {
        ::core::option::Option::Some($($inner)*)
    };
}

/// The same for `Option::None`.
#[doc(hidden)]
#[macro_export]
macro_rules! __none {
    () => {
        ::core::option::Option::None
    };
}

/// Whether a comparison's twin is the active mutant. In a recording, it also samples the sides and
/// tests them for equality, as far as the brackets after `tie` allow.
///
/// Each rule tests `mode() != 0` first, so that the usual case costs one load.
#[doc(hidden)]
#[macro_export]
macro_rules! __is_twin {
    ($probe:ident $left:tt $right:tt [[$($left_pointer:tt)*] [$($right_pointer:tt)*] $($equal:tt)?]) => {
        $probe.mode() != 0 && {
            if $probe.seeks_tie() {
                let __formt_sides = ($($left_pointer)*, $($right_pointer)*);
                let __formt_seeks_tie = !::core::stringify!($($equal)?).is_empty();
                // SAFETY: the comparison is about to read the same two places.
                unsafe { $probe.sample_sides(__formt_sides.0, __formt_sides.1, __formt_seeks_tie) };
            }
            $crate::__is_twin!($probe $left $right $([$equal])?)
        }
    };
    ($probe:ident [$($left:tt)*] [$($right:tt)*] [$equal:tt]) => {
        $probe.mode() != 0 && if $probe.seeks_tie() {
            if ($($left)*) $equal ($($right)*) {
                $probe.record_tie();
            }
            false
        } else {
            $probe.is_twin()
        }
    };
    ($probe:ident $left:tt $right:tt) => {
        $probe.mode() != 0 && $probe.is_twin()
    };
}

/// Registers a condition that gets no probe, and evaluates to the given operand unchanged.
#[doc(hidden)]
#[macro_export]
macro_rules! __mark {
    ({ $($register:tt)* } $($operand:tt)*) => {{
        $($register)*
        ($($operand)*)
    }};
}

/// Reads the environment variable `$name`, only so that the compiler lists it in its dependency
/// file. From that list, `cargo formt` learns which conditions `#[cfg]` has kept.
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
    ($function:literal) => {
        static __FORMT_METER: $crate::__private::Meter = $crate::__private::Meter::new($function);
        __FORMT_METER.call();
    };
}

/// Counts one round of a loop on the meter of the function around it. Given the body of a closure,
/// it counts one call of that closure and evaluates the body.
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
