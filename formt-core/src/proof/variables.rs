//! Which operands of a condition are one variable, and what it is called.

use std::collections::HashMap;
use std::sync::Arc;

use crate::operand::Operand;

/// Operands with the same text in the same epoch are one variable.
pub(super) struct Variables {
    /// For each operand, the first operand of its variable.
    pub first: Vec<usize>,
    /// For each operand, its variable's name: the text, and a number from its second use on.
    pub names: Vec<Arc<str>>,
}

impl Variables {
    pub(super) fn new(operands: &[Operand]) -> Self {
        let mut variables = Self { first: Vec::new(), names: Vec::new() };
        let mut known = HashMap::new();
        let mut uses = HashMap::<&str, usize>::new();
        for (place, Operand { text, epoch, .. }) in operands.iter().enumerate() {
            let (first, name) = known.entry((text, epoch)).or_insert_with(|| {
                let name: Arc<str> =
                    match *uses.entry(text).and_modify(|uses| *uses += 1).or_insert(1) {
                        1 => text.as_str().into(),
                        nth => format!("{text} #{nth}").into(),
                    };
                (place, name)
            });
            variables.first.push(*first);
            variables.names.push(Arc::clone(name));
        }
        variables
    }

    /// The first operand of each variable.
    pub(super) fn places(&self) -> impl Iterator<Item = usize> {
        (0..self.first.len()).filter(|&place| self.first[place] == place)
    }

    pub(super) fn len(&self) -> usize {
        self.places().count()
    }
}
