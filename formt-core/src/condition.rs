//! A form together with its operands and with what is known where it stands.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::change::Change;
use crate::form::{Form, Item};
use crate::formula::{Dialect, Formula};
use crate::operand::Operand;
use crate::outline::{Outline, Part};
use crate::rows::Rows;

/// One decision. Its form's leaves are `0, 1, 2…` in reading order.
#[derive(Clone, Debug)]
pub struct Condition {
    form: Form,
    operands: Vec<Operand>,
    facts: Vec<Fact>,
    pub(crate) outline: Outline,
    /// The operands that have a twin to mutate into.
    pub(crate) twins: Vec<usize>,
    /// Those of them at whose tie the outcome makes no difference.
    pub(crate) harmless_ties: Vec<usize>,
    /// The operands that look as if they are fixed at compile time, and yet have mutants.
    pub(crate) constants: Vec<usize>,
    /// The only mutants, where the language can express no others.
    pub(crate) listed: Option<Vec<Listed>>,
    /// The operands that no mutant may change, nor any part around them.
    pub(crate) pinned: Vec<usize>,
    /// Set if it is SQL.
    pub(crate) rows: Option<Rows>,
}

/// A mutant that its condition's owner has chosen, and has thought through.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Listed {
    /// The change.
    pub change: Change,
    /// The input that shows it, in words. There is none if it is equivalent.
    pub when: Option<String>,
}

/// Something that is true whenever a condition is evaluated, such as the enclosing `if`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Fact {
    /// The form that is true. Its leaves are `0, 1, 2…` in reading order.
    pub form: Form,
    /// Its operands, in the same epochs as the condition's.
    pub operands: Vec<Operand>,
}

impl Condition {
    /// A condition with one operand for each leaf of `form`. `twins` lists the ordering
    /// comparisons that get a boundary mutant.
    pub fn new(form: Form, operands: Vec<Operand>, twins: Vec<usize>, facts: Vec<Fact>) -> Self {
        let (outline, harmless_ties, constants) = (Outline::new(&form), Vec::new(), Vec::new());
        let (listed, pinned, rows) = (None, Vec::new(), None);
        Self {
            outline,
            form,
            operands,
            facts,
            twins,
            harmless_ties,
            constants,
            listed,
            pinned,
            rows,
        }
    }

    /// A condition with no other mutants than `listed`.
    pub fn with_mutants(form: Form, operands: Vec<Operand>, listed: Vec<Listed>) -> Self {
        Self { listed: Some(listed), ..Self::new(form, operands, Vec::new(), Vec::new()) }
    }

    pub(crate) fn listed(&self, change: Change) -> Option<&Listed> {
        self.listed.as_ref()?.iter().find(|listed| listed.change == change)
    }

    /// A condition whose leaves are indexes into `names`, and may repeat.
    pub fn of_variables(form: &Form, names: &[String]) -> Self {
        let mut operands = Vec::new();
        let form = form.map_operands(&mut |variable| {
            operands.push(Operand::variable(&names[variable]));
            operands.len() - 1
        });
        Self::new(form, operands, Vec::new(), Vec::new())
    }

    /// The form.
    pub fn form(&self) -> &Form {
        &self.form
    }

    /// The operands, in reading order.
    pub fn operands(&self) -> &[Operand] {
        &self.operands
    }

    /// The text of each operand.
    pub fn names(&self) -> Vec<String> {
        self.operands.iter().map(|operand| operand.text.clone()).collect()
    }

    /// Whether no input is likely to change the operand at `place`.
    pub fn is_constant(&self, place: usize) -> bool {
        self.operands[place].is_fixed() || self.constants.contains(&place)
    }

    /// Whether it is a pattern, whose operands are not expressions of the user's.
    pub fn is_pattern(&self) -> bool {
        self.listed.is_some()
    }

    /// Whether it is a predicate in SQL, whose operands only the database sees.
    pub fn is_query(&self) -> bool {
        self.rows.is_some()
    }

    pub(crate) fn facts(&self) -> &[Fact] {
        &self.facts
    }

    /// The operands in the part that `change` changes.
    pub fn places(&self, change: Change) -> Range<usize> {
        self.outline.nodes()[change.node()].places.clone()
    }

    /// The part that `change` changes, before and after, in ordinary logic.
    pub fn retranslate(&self, change: Change) -> (String, String) {
        let part = match change.node() {
            0 => self.form.clone(),
            node => Form(vec![self.item(node)]),
        };
        let changed = match change {
            Change::Force(_, value) => Form::constant(value),
            _ => part.clone().negated(),
        };
        let name = |place: usize| self.operands[place].text.as_str();
        let write = |form: &Form| Formula::of(form).write(Dialect::Logic, &name);
        (write(&part), write(&changed))
    }

    fn item(&self, node: usize) -> Item {
        match &self.outline.nodes()[node] {
            leaf if leaf.part == Part::Operand => Item::Operand(leaf.places.start),
            _ => Item::Mark(Form(
                self.outline.children(node).map(|child| self.item(child)).collect(),
            )),
        }
    }
}
