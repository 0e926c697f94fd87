//! Simplifies a form by Spencer-Brown's laws, before it is mutated.

use std::collections::{HashMap, HashSet};
use std::str::FromStr;

use crate::form::{Form, Item};

/// How far a form is simplified before it is mutated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Simplify {
    /// Not at all.
    None,
    /// By the two axioms and `((a)) = a`. Every operand stays.
    #[default]
    Axioms,
    /// By Spencer-Brown's algebra.
    Full,
}

/// A law of the calculus.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Law {
    /// `(()) =`
    Crossing,
    /// `()() = ()`
    Calling,
    /// `((a)) = a`
    Reflexion,
    /// `() a = ()`
    Integration,
    /// `a a = a`
    Iteration,
    /// `(a b) b = (a) b`, at any depth.
    Generation,
    /// `((a)(b))((a) b) = a`
    Extension,
}

impl Simplify {
    /// Simplifies `form`. Each time that a law changes it, `on_step` gets that law and the new form.
    pub fn run(self, mut form: Form, mut on_step: impl FnMut(Law, &Form)) -> Form {
        use Law::{Calling, Crossing, Extension, Generation, Integration, Iteration, Reflexion};
        let laws: &[Law] = match self {
            Self::None => &[],
            Self::Axioms => &[Crossing, Calling, Reflexion],
            Self::Full => {
                &[Crossing, Calling, Reflexion, Integration, Iteration, Generation, Extension]
            }
        };
        // Every law removes operands, or removes marks and adds no operand, so this ends.
        while let Some((law, next)) = first_step(laws, &form) {
            on_step(law, &next);
            form = next;
        }
        form
    }
}

impl FromStr for Simplify {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        match name {
            "none" => Ok(Self::None),
            "axioms" => Ok(Self::Axioms),
            "full" => Ok(Self::Full),
            _ => Err(format!("`{name}` is not a way to simplify; use none, axioms or full")),
        }
    }
}

impl Law {
    /// The law's name and its equation.
    pub fn describe(self) -> (&'static str, &'static str) {
        match self {
            Self::Crossing => ("crossing", "(()) ="),
            Self::Calling => ("calling", "()() = ()"),
            Self::Reflexion => ("reflexion", "((a)) = a"),
            Self::Integration => ("integration", "() a = ()"),
            Self::Iteration => ("iteration", "a a = a"),
            Self::Generation => ("generation", "(a b) b = (a) b"),
            Self::Extension => ("extension", "((a)(b))((a) b) = a"),
        }
    }

    /// Applies the law once, wherever it fits.
    fn apply(self, form: &Form) -> Form {
        match self {
            Self::Crossing => rewrite_each_space(form, remove_false_marks),
            Self::Calling => rewrite_each_space(form, remove_repeated_empty_marks),
            Self::Reflexion => rewrite_each_space(form, remove_double_marks),
            Self::Integration => rewrite_each_space(form, keep_only_empty_mark),
            Self::Iteration => rewrite_each_space(form, remove_repeated_items),
            Self::Generation => remove_copies_of_bystanders(form, &mut HashSet::new()),
            Self::Extension => rewrite_each_space(form, merge_complementary_marks),
        }
    }
}

/// `()`, which is true.
const EMPTY_MARK: Item = Item::Mark(Form(Vec::new()));

/// The first of `laws` that changes `form`, and its result.
fn first_step(laws: &[Law], form: &Form) -> Option<(Law, Form)> {
    laws.iter().map(|&law| (law, law.apply(form))).find(|(_, next)| next != form)
}

/// Rewrites the items of every space, from the inside out.
fn rewrite_each_space(form: &Form, rewrite: fn(Vec<Item>) -> Vec<Item>) -> Form {
    let items = form.0.iter().map(|item| match item {
        Item::Mark(inner) => Item::Mark(rewrite_each_space(inner, rewrite)),
        operand => operand.clone(),
    });
    Form(rewrite(items.collect()))
}

/// Crossing: `(())` is false, and adds nothing to a space.
fn remove_false_marks(mut items: Vec<Item>) -> Vec<Item> {
    items.retain(|item| !matches!(item, Item::Mark(inner) if inner.0 == [EMPTY_MARK]));
    items
}

/// Calling: one `()` in a space is enough.
fn remove_repeated_empty_marks(items: Vec<Item>) -> Vec<Item> {
    let first_empty_mark = items.iter().position(|item| *item == EMPTY_MARK);
    let mut kept = Vec::new();
    for (index, item) in items.into_iter().enumerate() {
        if item != EMPTY_MARK || Some(index) == first_empty_mark {
            kept.push(item);
        }
    }
    kept
}

/// Reflexion: two marks directly around each other cancel.
fn remove_double_marks(items: Vec<Item>) -> Vec<Item> {
    let mut kept = Vec::new();
    for item in items {
        match item {
            Item::Mark(inner) => kept.extend(inner.negated().0),
            operand => kept.push(operand),
        }
    }
    kept
}

/// Integration: a space that holds `()` is true, whatever else it holds.
fn keep_only_empty_mark(items: Vec<Item>) -> Vec<Item> {
    if items.contains(&EMPTY_MARK) { vec![EMPTY_MARK] } else { items }
}

/// Iteration: one copy of an item in a space is enough.
fn remove_repeated_items(mut items: Vec<Item>) -> Vec<Item> {
    let mut earlier = HashSet::new();
    items.retain(|item| earlier.insert(canonical(item)));
    items
}

/// Generation: the contents of a mark matter only when its bystanders are false. Those are the items
/// beside it, and beside the marks around it. So a copy of a bystander inside the mark is false, and
/// is removed.
///
/// `bystanders` holds those of the space `form`, in [`canonical`] order.
fn remove_copies_of_bystanders(form: &Form, bystanders: &mut HashSet<Item>) -> Form {
    // Each item that stays, with the entry that it adds to `bystanders`.
    let mut kept: Vec<(Item, Option<Item>)> = Vec::new();
    for item in &form.0 {
        let entry = canonical(item);
        if bystanders.contains(&entry) {
            continue;
        }
        // If the bystander `(a)` is false, then `a` is true.
        let is_known_true = matches!(item, Item::Operand(_))
            && bystanders.contains(&Item::Mark(Form(vec![entry.clone()])));
        if is_known_true {
            kept.push((EMPTY_MARK, None));
        } else {
            kept.push((item.clone(), Some(entry)));
        }
    }

    bystanders.extend(kept.iter().filter_map(|(_, entry)| entry.clone()));
    let mut items = Vec::new();
    for (item, entry) in &kept {
        if let Item::Mark(inner) = item
            && let Some(entry) = entry
        {
            // A mark is no bystander to its own contents, and neither is a copy of it.
            bystanders.remove(entry);
            items.push(Item::Mark(remove_copies_of_bystanders(inner, bystanders)));
            bystanders.insert(entry.clone());
        } else {
            items.push(item.clone());
        }
    }
    for entry in kept.iter().filter_map(|(_, entry)| entry.as_ref()) {
        bystanders.remove(entry);
    }
    Form(items)
}

/// Extension: merges each pair of marks that differ only in that one holds `(b)` where the other
/// holds `b`. The merged mark has neither.
fn merge_complementary_marks(mut items: Vec<Item>) -> Vec<Item> {
    let mut unmerged: HashMap<Item, usize> =
        items.iter().enumerate().map(|(index, item)| (canonical(item), index)).collect();
    let mut absorbed = HashSet::new();
    for (index, item) in items.iter_mut().enumerate() {
        let key = canonical(item);
        let Item::Mark(contents) = item else { continue };
        if unmerged.len() < 2 || unmerged.get(&key) != Some(&index) {
            continue;
        }
        for position in 0..contents.0.len() {
            let Item::Mark(negated) = &contents.0[position] else { continue };
            let complement = [&contents.0[..position], &negated.0, &contents.0[position + 1..]];
            let partner = unmerged.remove(&canonical(&Item::Mark(Form(complement.concat()))));
            if let Some(partner) = partner {
                contents.0.remove(position);
                unmerged.remove(&key);
                absorbed.insert(partner);
                break;
            }
        }
    }
    let kept = items.into_iter().enumerate().filter(|(index, _)| !absorbed.contains(index));
    kept.map(|(_, item)| item).collect()
}

/// `item` with each space sorted. The order within a space does not change its value, so items are
/// compared in this order.
fn canonical(item: &Item) -> Item {
    let Item::Mark(inner) = item else { return item.clone() };
    let mut items: Vec<_> = inner.0.iter().map(canonical).collect();
    items.sort();
    Item::Mark(Form(items))
}
