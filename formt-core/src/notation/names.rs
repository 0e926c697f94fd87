//! The names of a formula's variables.

use std::collections::HashMap;
use std::ops::Deref;

/// The variables parsed so far. A parsed form's leaves are indexes into this list.
#[derive(Clone, Debug, Default)]
pub struct Names {
    names: Vec<String>,
    indexes: HashMap<String, usize>,
}

impl Names {
    /// The index of `name`, if it is known.
    pub fn find(&self, name: &str) -> Option<usize> {
        self.indexes.get(name).copied()
    }

    /// The index of `name`, which is added if it is new.
    pub(super) fn intern(&mut self, name: &str) -> usize {
        if let Some(index) = self.find(name) {
            return index;
        }
        let index = self.names.len();
        self.indexes.insert(name.to_owned(), index);
        self.names.push(name.to_owned());
        index
    }
}

impl Deref for Names {
    type Target = [String];

    fn deref(&self) -> &[String] {
        &self.names
    }
}
