//! Which operands of a condition are the same variable, and what each variable is called.

use std::collections::HashMap;
use std::sync::Arc;

use crate::operand::Operand;

/// Operands with the same text in the same epoch are one variable. A variable is identified by the
/// index of its first operand.
pub(super) struct Variables {
    /// For each operand, the first operand of its variable.
    pub first_operand: Vec<usize>,
    /// For each operand, its variable's name. That is the operand's text, with a number as in `a #2`
    /// if an earlier variable has the same text.
    pub names: Vec<Arc<str>>,
}

impl Variables {
    pub(super) fn new(operands: &[Operand]) -> Self {
        let mut first_operand = Vec::new();
        let mut names: Vec<Arc<str>> = Vec::new();
        let mut first_by_text_and_epoch = HashMap::new();
        let mut variables_with_text = HashMap::<&str, usize>::new();
        for (index, Operand { text, epoch, .. }) in operands.iter().enumerate() {
            let first = *first_by_text_and_epoch.entry((text, epoch)).or_insert(index);
            first_operand.push(first);
            if first != index {
                names.push(Arc::clone(&names[first]));
                continue;
            }
            let count = variables_with_text.entry(text).or_default();
            *count += 1;
            names.push(match *count {
                1 => text.as_str().into(),
                count => format!("{text} #{count}").into(),
            });
        }
        Self { first_operand, names }
    }

    /// The first operand of each variable.
    pub(super) fn iter(&self) -> impl Iterator<Item = usize> {
        (0..self.first_operand.len()).filter(|&index| self.first_operand[index] == index)
    }
}
