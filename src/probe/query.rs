//! The probe of a predicate in SQL. It chooses the text that the database gets.
//!
//! The database evaluates the predicate, so no probe can see its operands. To let the engine treat
//! it as any other condition, each mutant poses as the twin of an operand of its own, and each use
//! of the string evaluates all of those operands. So the cases that use the string judge its mutants.

use core::any::Any;

use super::operand::OperandProbe;

/// One replacement in a string: the index of the mutant that makes it, the start and the end of the
/// bytes that it replaces, and the new text. The edits of one mutant are in the order of the text.
pub type QueryEdit = (usize, usize, usize, &'static str);

/// The `N` mutants of one predicate, as edits of the string that holds it.
#[derive(Debug)]
pub struct QueryProbe<const N: usize> {
    /// One for each mutant.
    operands: [OperandProbe; N],
    edits: &'static [QueryEdit],
}

impl<const N: usize> QueryProbe<N> {
    /// The probe of the predicate with the key `site`.
    pub const fn new(site: u64, edits: &'static [QueryEdit]) -> Self {
        // A `const fn` has no iterators, so the array starts with placeholders.
        let mut operands = [const { or_operand(0, 0, 0) }; N];
        let mut index = 0;
        while index < N {
            let next = index + 1;
            let target_if_false = if next == N { 0 } else { 2 + next as u16 };
            operands[index] = or_operand(site, index as u16, target_if_false);
            index = next;
        }
        Self { operands, edits }
    }

    /// Records a use of the string, and returns the index of the active mutant if it is one of these.
    pub fn active_mutant(&self) -> Option<usize> {
        for operand in &self.operands {
            operand.step(false);
        }
        self.operands.iter().position(OperandProbe::is_twin)
    }

    /// `text` after the edits of `mutant`. `S` is `String`, which this crate cannot name.
    pub fn mutate<S: Default + Extend<&'static str>>(
        &self,
        mutant: usize,
        text: &'static str,
    ) -> S {
        let mut mutated = S::default();
        let mut copied_up_to = 0;
        for &(edit_mutant, start, end, replacement) in self.edits {
            if edit_mutant == mutant {
                mutated.extend([&text[copied_up_to..start], replacement]);
                copied_up_to = end;
            }
        }
        mutated.extend([&text[copied_up_to..]]);
        mutated
    }
}

/// Passes `value` through `probe` if it is the string `text`, and else returns it as it is.
///
/// The lifter puts this around each use of a name that may be an SQL constant. It cannot tell from
/// the name alone which constant that is, or even which type it has.
pub fn constant<T: Any>(mut value: T, text: &str, probe: fn(&'static str) -> &'static str) -> T {
    if let Some(string) = (&mut value as &mut dyn Any).downcast_mut::<&'static str>() {
        if *string == text {
            *string = probe(string);
        }
    }
    value
}

/// The probe of one operand of `a || b || ...`.
const fn or_operand(site: u64, index: u16, target_if_false: u16) -> OperandProbe {
    let is_negated = false;
    let records_ties = false;
    OperandProbe::new(site, index, [target_if_false, 1], is_negated, records_ties)
}

/// Evaluates to the string `$text`, or to what the active mutant makes of it. Each predicate in the
/// string is given by its key, the number of its mutants, and their [`QueryEdit`]s.
#[doc(hidden)]
#[macro_export]
macro_rules! __query {
    ({ $($register:tt)* } [$($text:tt)*] $($site:literal $count:literal $edits:tt)*) => {{
        $($register)*
        let __formt_text: &'static ::core::primitive::str = $($text)*;
        $(let __formt_text = {
            extern crate std;
            use std::{option::Option, string::String, sync::OnceLock};
            static __FORMT_QUERY: $crate::query::QueryProbe<$count> =
                $crate::query::QueryProbe::new($site, &$edits);
            // A process has the same mutant for all of its life, so the text is made only once.
            static __FORMT_MUTANT: OnceLock<String> = OnceLock::new();
            match __FORMT_QUERY.active_mutant() {
                Option::Some(__formt_mutant) => __FORMT_MUTANT
                    .get_or_init(|| __FORMT_QUERY.mutate(__formt_mutant, __formt_text))
                    .as_str(),
                Option::None => __formt_text,
            }
        };)*
        __formt_text
    }};
}
