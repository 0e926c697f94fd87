//! The probe of a predicate in SQL. It picks the text that the database gets.
//!
//! To the engine, each mutant is the twin of an operand of its own, and each use of the string
//! evaluates all of those. So the cases that use the string are the ones that judge it.

use core::any::Any;

use super::OperandProbe;

/// A variant's number, the bytes that it replaces, and what it puts there. Those of one variant are
/// in the order of the text.
pub type Edit = (usize, usize, usize, &'static str);

/// The `N` mutants of one predicate, as edits of one string.
#[derive(Debug)]
pub struct Variants<const N: usize> {
    gates: [OperandProbe; N],
    edits: &'static [Edit],
}

impl<const N: usize> Variants<N> {
    /// Those of the predicate `site`.
    pub const fn new(site: u64, edits: &'static [Edit]) -> Self {
        let (mut gates, mut place) =
            ([const { OperandProbe::new(0, 0, [0; 2], false, false) }; N], 0);
        while place < N {
            let next = if place + 1 == N { 0 } else { place as u16 + 3 };
            gates[place] = OperandProbe::new(site, place as u16, [next, 1], false, false);
            place += 1;
        }
        Self { gates, edits }
    }

    /// Notes a use of the string, and returns the variant that is the active mutant.
    pub fn active(&self) -> Option<usize> {
        for gate in &self.gates {
            gate.step(false);
        }
        self.gates.iter().position(OperandProbe::is_twin)
    }

    /// What `variant` makes of `text`.
    pub fn write<S: FromIterator<&'static str>>(&self, variant: usize, text: &'static str) -> S {
        let edits = self.edits.iter().filter(|edit| edit.0 == variant);
        let (close, mut from) = ((variant, text.len(), text.len(), ""), 0);
        let pieces =
            |&(_, start, end, new): &Edit| [&text[core::mem::replace(&mut from, end)..start], new];
        edits.chain([&close]).flat_map(pieces).collect()
    }
}

/// Passes `value` through `probe` if it is the string `text`. A name alone does not say which
/// constant it stands for, nor even its type.
pub fn constant<T: Any>(mut value: T, text: &str, probe: fn(&'static str) -> &'static str) -> T {
    let string = (&mut value as &mut dyn Any).downcast_mut::<&'static str>();
    if let Some(string) = string.filter(|string| **string == text) {
        *string = probe(string);
    }
    value
}

/// Gives a string, or what the active mutant makes of it. Each predicate in it has its key, the
/// number of its variants, and their edits.
#[doc(hidden)]
#[macro_export]
macro_rules! __query {
    ({ $($register:tt)* } [$($text:tt)*] $($site:literal $count:literal $edits:tt)*) => {{
        $($register)*
        let __formt_text: &'static ::core::primitive::str = $($text)*;
        $(let __formt_text = {
            extern crate std;
            use std::{option::Option, string::String, sync::OnceLock};
            static __FORMT_VARIANTS: $crate::query::Variants<$count> =
                $crate::query::Variants::new($site, &$edits);
            // A process has one mutant for all of its life.
            static __FORMT_MUTANT: OnceLock<String> = OnceLock::new();
            match __FORMT_VARIANTS.active() {
                Option::Some(__formt_variant) => __FORMT_MUTANT
                    .get_or_init(|| __FORMT_VARIANTS.write(__formt_variant, __formt_text))
                    .as_str(),
                Option::None => __formt_text,
            }
        };)*
        __formt_text
    }};
}
