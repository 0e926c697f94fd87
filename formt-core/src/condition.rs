//! A form together with its operands, and with what is known where it stands.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::change::Change;
use crate::form::{Form, Item};
use crate::formula::{Dialect, Formula};
use crate::operand::Operand;
use crate::outline::{NodeKind, Outline};
use crate::sql::SqlDetails;

/// One decision. Its form's leaves are `0, 1, 2…` in reading order, and are indexes into its operands.
#[derive(Clone, Debug)]
pub struct Condition {
    form: Form,
    operands: Vec<Operand>,
    facts: Vec<Fact>,
    pub(crate) outline: Outline,
    /// The operands that have a twin, and so get a boundary mutant.
    pub(crate) twins: Vec<usize>,
    /// The comparisons for which both outcomes are known to do the same when their sides are equal.
    /// Their boundary mutants are equivalent.
    pub(crate) harmless_ties: Vec<usize>,
    /// The operands that only look as if they are fixed at compile time. They still get mutants.
    pub(crate) likely_constants: Vec<usize>,
    /// For a pattern: its only mutants, since the language can express no others.
    pub(crate) listed_mutants: Option<Vec<ListedMutant>>,
    /// The operands that no mutant may change. Neither may one change a part that contains them.
    pub(crate) pinned: Vec<usize>,
    /// Set if it is SQL.
    pub(crate) sql: Option<SqlDetails>,
}

/// A mutant that was chosen and analysed by the code that built the condition.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ListedMutant {
    /// The change.
    pub change: Change,
    /// An input on which the mutant differs, or `None` if the mutant is equivalent.
    pub witness_in_words: Option<String>,
}

/// Something that is true whenever a condition is evaluated, such as the enclosing `if`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Fact {
    /// The form that is true. Its leaves are `0, 1, 2…` in reading order.
    pub form: Form,
    /// Its operands. Their epochs are numbered as the condition's are.
    pub operands: Vec<Operand>,
}

impl Condition {
    /// A condition with one operand for each leaf of `form`. `twins` lists the ordering
    /// comparisons that get a boundary mutant.
    pub fn new(form: Form, operands: Vec<Operand>, twins: Vec<usize>, facts: Vec<Fact>) -> Self {
        Self {
            outline: Outline::new(&form),
            form,
            operands,
            facts,
            twins,
            harmless_ties: Vec::new(),
            likely_constants: Vec::new(),
            listed_mutants: None,
            pinned: Vec::new(),
            sql: None,
        }
    }

    /// A condition with no other mutants than `listed`.
    pub fn with_mutants(form: Form, operands: Vec<Operand>, listed: Vec<ListedMutant>) -> Self {
        Self { listed_mutants: Some(listed), ..Self::new(form, operands, Vec::new(), Vec::new()) }
    }

    /// The condition of a form whose leaves are indexes into `names`, and may repeat.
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

    /// Whether the operand with this index is likely to be the same for every input.
    pub fn is_constant(&self, operand: usize) -> bool {
        self.operands[operand].is_fixed() || self.likely_constants.contains(&operand)
    }

    /// Whether it is a pattern, whose operands are not expressions that the user wrote.
    pub fn is_pattern(&self) -> bool {
        self.listed_mutants.is_some()
    }

    /// Whether it is a predicate in SQL, whose operands only the database sees.
    pub fn is_query(&self) -> bool {
        self.sql.is_some()
    }

    /// The indexes of the operands in the part that `change` alters.
    pub fn operand_range(&self, change: Change) -> Range<usize> {
        self.outline.nodes()[change.node()].operands.clone()
    }

    /// The part that `change` alters, before and after, written with `and`, `or` and `not`.
    pub fn change_as_logic(&self, change: Change) -> (String, String) {
        let original = match change.node() {
            0 => self.form.clone(),
            node => Form(vec![self.item_at(node)]),
        };
        let changed = match change {
            Change::Force(_, value) => Form::constant(value),
            _ => original.clone().negated(),
        };
        (self.write_as_logic(&original), self.write_as_logic(&changed))
    }

    pub(crate) fn facts(&self) -> &[Fact] {
        &self.facts
    }

    pub(crate) fn listed_mutant(&self, change: Change) -> Option<&ListedMutant> {
        self.listed_mutants.as_ref()?.iter().find(|listed| listed.change == change)
    }

    fn write_as_logic(&self, part: &Form) -> String {
        Formula::from_form(part).write(Dialect::Logic, &|index| self.operands[index].text.as_str())
    }

    fn item_at(&self, node: usize) -> Item {
        let form_node = &self.outline.nodes()[node];
        if form_node.kind == NodeKind::Operand {
            return Item::Operand(form_node.operands.start);
        }
        Item::Mark(Form(self.outline.children(node).map(|child| self.item_at(child)).collect()))
    }
}
