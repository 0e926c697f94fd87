//! Simplifying a form: step 1b of the method.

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
    /// Simplifies `form`, and tells `step` of each law that changed it and of the result.
    pub fn run(self, mut form: Form, mut step: impl FnMut(Law, &Form)) -> Form {
        use Law::{Calling, Crossing, Extension, Generation, Integration, Iteration, Reflexion};
        let laws: &[Law] = match self {
            Self::None => &[],
            Self::Axioms => &[Crossing, Calling, Reflexion],
            Self::Full => {
                &[Crossing, Calling, Reflexion, Integration, Iteration, Generation, Extension]
            }
        };
        // Every law removes operands, or removes marks and adds no operand, so this ends.
        while let Some((law, next)) =
            laws.iter().map(|&law| (law, law.apply(&form))).find(|(_, next)| *next != form)
        {
            step(law, &next);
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

    /// Applies the law wherever it fits, once.
    fn apply(self, form: &Form) -> Form {
        let truth = Item::Mark(Form::default());
        match self {
            Self::Crossing => each_space(form, &|mut items| {
                items.retain(
                    |item| !matches!(item, Item::Mark(inner) if inner.0 == [truth.clone()]),
                );
                items
            }),
            Self::Calling => each_space(form, &|mut items| {
                let mut seen = false;
                items.retain(|item| *item != truth || !std::mem::replace(&mut seen, true));
                items
            }),
            Self::Reflexion => each_space(form, &|items| {
                Form::any(items.into_iter().map(|item| match item {
                    Item::Mark(inner) => inner.negated(),
                    operand => Form(vec![operand]),
                }))
                .0
            }),
            Self::Integration => each_space(form, &|items| {
                if items.contains(&truth) { vec![truth.clone()] } else { items }
            }),
            Self::Iteration => each_space(form, &|mut items| {
                let mut seen = HashSet::new();
                items.retain(|item| seen.insert(sorted(item)));
                items
            }),
            Self::Generation => generate(form, &mut HashMap::new()),
            Self::Extension => each_space(form, &extend),
        }
    }
}

/// Rewrites every space, from the inside out.
fn each_space(form: &Form, rewrite: &impl Fn(Vec<Item>) -> Vec<Item>) -> Form {
    let items = form.0.iter().map(|item| match item {
        Item::Mark(inner) => Item::Mark(each_space(inner, rewrite)),
        operand => operand.clone(),
    });
    Form(rewrite(items.collect()))
}

/// The item in a normal order, since the order within a space does not matter.
fn sorted(item: &Item) -> Item {
    let Item::Mark(inner) = item else { return item.clone() };
    let mut items: Vec<_> = inner.0.iter().map(sorted).collect();
    items.sort();
    Item::Mark(Form(items))
}

/// An item only matters when the items beside it and beside the marks around it are false.
/// `known_false` counts those, and their copies further in are erased.
fn generate(form: &Form, known_false: &mut HashMap<Item, usize>) -> Form {
    let count = |known: &HashMap<Item, usize>, item: &Item| known.get(item).copied().unwrap_or(0);
    let mut kept = Vec::new();
    for item in &form.0 {
        let key = sorted(item);
        if count(known_false, &key) > 0 {
            continue;
        }
        let is_true = matches!(item, Item::Operand(_))
            && count(known_false, &Item::Mark(Form(vec![key.clone()]))) > 0;
        kept.push(if is_true {
            (Item::Mark(Form::default()), None)
        } else {
            (item.clone(), Some(key))
        });
    }
    for key in kept.iter().filter_map(|(_, key)| key.clone()) {
        *known_false.entry(key).or_default() += 1;
    }
    let mut items = Vec::new();
    for (item, key) in &kept {
        items.push(match (item, key) {
            (Item::Mark(inner), Some(key)) => {
                // A mark is no bystander to its own contents, and neither is a copy of it.
                let copies = known_false.remove(key).unwrap_or(0);
                let inner = generate(inner, known_false);
                known_false.insert(key.clone(), copies);
                Item::Mark(inner)
            }
            _ => item.clone(),
        });
    }
    for key in kept.iter().filter_map(|(_, key)| key.as_ref()) {
        known_false.remove(key);
    }
    Form(items)
}

/// Joins each pair of marks that differ only in that one holds an item and the other its negation.
fn extend(mut items: Vec<Item>) -> Vec<Item> {
    let mut marks: HashMap<Item, usize> =
        (0..items.len()).map(|index| (sorted(&items[index]), index)).collect();
    let mut absorbed = HashSet::new();
    for (index, item) in items.iter_mut().enumerate() {
        let own = sorted(item);
        let Item::Mark(inner) = item else { continue };
        if marks.len() < 2 || marks.get(&own) != Some(&index) {
            continue;
        }
        let partner = (0..inner.0.len()).find_map(|at| {
            let Item::Mark(negated) = &inner.0[at] else { return None };
            let flipped = [&inner.0[..at], &negated.0, &inner.0[at + 1..]].concat();
            Some((at, marks.remove(&sorted(&Item::Mark(Form(flipped))))?))
        });
        if let Some((at, partner)) = partner {
            inner.0.remove(at);
            marks.remove(&own);
            absorbed.insert(partner);
        }
    }
    let kept = items.into_iter().enumerate().filter(|(index, _)| !absorbed.contains(index));
    kept.map(|(_, item)| item).collect()
}
