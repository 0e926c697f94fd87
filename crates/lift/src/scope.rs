//! The items around a condition, which give it its function's name and a part of its id.

use proc_macro2::TokenStream;
use syn::{
    Attribute, GenericArgument, ImplItem, Item, ItemImpl, ItemMacro, Macro, PathArguments,
    TraitItem, Type,
};

use crate::attrs::{self, Attributed};
use crate::macros;
use crate::text::Text;

/// What one item adds to the conditions in it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Heading {
    /// Its part of the function's name.
    pub name: Option<String>,
    /// What tells it from other items of that name: its `cfg`s, and an impl's type arguments.
    pub qualifier: String,
}

/// The headings around a point, outermost first.
#[derive(Default)]
pub(crate) struct Scope {
    pub headings: Vec<Heading>,
    /// How many of them are outside the item that an attribute stands on.
    outside: usize,
}

impl Scope {
    /// The scope of an annotated item that stands inside `headings`.
    pub(crate) fn inside(headings: Vec<Heading>) -> Self {
        Self { outside: headings.len(), headings }
    }

    /// A name such as `shop::Cart::total`.
    pub(crate) fn function(&self) -> String {
        join(&self.headings)
    }

    /// That name from the annotated item on.
    pub(crate) fn relative_function(&self) -> String {
        join(&self.headings[self.outside..])
    }

    pub(crate) fn qualifier(&self) -> String {
        self.headings.iter().map(|heading| heading.qualifier.as_str()).collect()
    }
}

fn join(headings: &[Heading]) -> String {
    Vec::from_iter(headings.iter().filter_map(|heading| heading.name.as_deref())).join("::")
}

impl Heading {
    pub(crate) fn of_item(item: &Item) -> Self {
        let name = match item {
            Item::Fn(node) => Some(&node.sig.ident),
            Item::Mod(node) => Some(&node.ident),
            Item::Trait(node) => Some(&node.ident),
            Item::Const(node) => Some(&node.ident),
            Item::Static(node) => Some(&node.ident),
            Item::Struct(node) => Some(&node.ident),
            Item::Enum(node) => Some(&node.ident),
            Item::Type(node) => Some(&node.ident),
            Item::Impl(node) => return Self::of_impl(node),
            Item::Macro(node) => return Self::of_macro(node),
            _ => None,
        };
        Self::new(name, item.attrs())
    }

    pub(crate) fn of_impl_item(item: &ImplItem) -> Self {
        let name = match item {
            ImplItem::Fn(node) => Some(&node.sig.ident),
            ImplItem::Const(node) => Some(&node.ident),
            _ => None,
        };
        Self::new(name, item.attrs())
    }

    pub(crate) fn of_trait_item(item: &TraitItem) -> Self {
        let name = match item {
            TraitItem::Fn(node) => Some(&node.sig.ident),
            TraitItem::Const(node) => Some(&node.ident),
            _ => None,
        };
        Self::new(name, item.attrs())
    }

    /// That of the arguments of a macro call.
    pub(crate) fn of_call(call: &Macro) -> Self {
        Self { name: None, qualifier: format!("{}!", macros::name(call)) }
    }

    /// That of a branch of `cfg_if!`, from the tokens before its block.
    pub(crate) fn of_branch(condition: &TokenStream) -> Self {
        Self { name: None, qualifier: Text::of(condition).spelling() }
    }

    /// That of something with these attributes and no name.
    pub(crate) fn of_attributes(attrs: &[Attribute]) -> Self {
        Self::new(None, attrs)
    }

    fn of_macro(node: &ItemMacro) -> Self {
        let mut heading = Self::of_attributes(&node.attrs);
        match &node.ident {
            Some(name) => heading.name = Some(format!("{name}!")),
            None => heading.qualifier += &Self::of_call(&node.mac).qualifier,
        }
        heading
    }

    fn new(name: Option<&syn::Ident>, attrs: &[Attribute]) -> Self {
        let is_cfg = |attr: &&Attribute| attrs::is_outer(attr) && attr.path().is_ident("cfg");
        let qualifier = attrs.iter().filter(is_cfg).map(|cfg| Text::of(&cfg.meta).spelling());
        Self { name: name.map(|name| Text::of(name).line()), qualifier: qualifier.collect() }
    }

    fn of_impl(node: &ItemImpl) -> Self {
        let last = |path: &syn::Path| path.segments.last().map(|last| Text::of(&last.ident).line());
        let mut heading = Self::of_attributes(&node.attrs);
        let owner = match &*node.self_ty {
            Type::Path(owner) => {
                if owner.path.segments.len() > 1 || has_own_arguments(&owner.path, node) {
                    heading.qualifier += &format!("for {}", Text::of(owner).spelling());
                }
                last(&owner.path)
            }
            other => Some(Text::of(other).line()),
        };
        heading.name = match &node.trait_ {
            Some((name, _)) => {
                if has_own_arguments(name, node) {
                    heading.qualifier += &format!("as {}", Text::of(name).spelling());
                }
                owner.zip(last(name)).map(|(owner, name)| format!("<{owner} as {name}>"))
            }
            None => owner,
        };
        heading
    }
}

/// Whether `path` has arguments other than the parameters of `node`. If it has none, no second
/// impl of that name can stand beside this one and differ only there.
fn has_own_arguments(path: &syn::Path, node: &ItemImpl) -> bool {
    let types = node.generics.type_params().map(|parameter| &parameter.ident);
    let parameters: Vec<_> =
        types.chain(node.generics.const_params().map(|parameter| &parameter.ident)).collect();
    let is_parameter = |argument: &GenericArgument| match argument {
        GenericArgument::Lifetime(_) => true,
        GenericArgument::Type(Type::Path(ty)) => {
            ty.path.get_ident().is_some_and(|name| parameters.contains(&name))
        }
        _ => false,
    };
    path.segments.iter().any(|segment| match &segment.arguments {
        PathArguments::None => false,
        PathArguments::AngleBracketed(list) => !list.args.iter().all(is_parameter),
        PathArguments::Parenthesized(_) => true,
    })
}
