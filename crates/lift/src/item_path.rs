//! The items around a condition, which give it its function's name and a part of its id.

use proc_macro2::TokenStream;
use syn::{
    Attribute, GenericArgument, ImplItem, Item, ItemImpl, ItemMacro, Macro, PathArguments,
    TraitItem, Type,
};

use crate::syntax::attrs::{self, Attributed};
use crate::syntax::names::macro_name;
use crate::syntax::tokens::{one_line, spelling};

/// The items around a point in the code.
#[derive(Default)]
pub(crate) struct ItemPath {
    /// Outermost first.
    pub segments: Vec<ItemSegment>,
    /// How many of them are outside the item that `#[formt::spec]` stands on.
    outside_spec: usize,
}

/// What one item adds to the path of the conditions in it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct ItemSegment {
    /// Its part of the function's name.
    pub name: Option<String>,
    /// What tells it from other items of that name: its `cfg`s, and an impl's type arguments.
    pub qualifier: String,
}

impl ItemPath {
    /// The path at the start of a spec that stands inside the items `segments`.
    pub(crate) fn around_spec(segments: Vec<ItemSegment>) -> Self {
        Self { outside_spec: segments.len(), segments }
    }

    /// A name such as `shop::Cart::total`.
    pub(crate) fn function_name(&self) -> String {
        join_names(&self.segments)
    }

    /// That name without the items around the spec. Legacy ids are made from it.
    pub(crate) fn function_name_in_spec(&self) -> String {
        join_names(&self.segments[self.outside_spec..])
    }

    /// The qualifiers of all segments.
    pub(crate) fn qualifier(&self) -> String {
        self.segments.iter().map(|segment| segment.qualifier.as_str()).collect()
    }
}

impl ItemSegment {
    pub(crate) fn for_item(item: &Item) -> Self {
        let name = match item {
            Item::Fn(node) => Some(&node.sig.ident),
            Item::Mod(node) => Some(&node.ident),
            Item::Trait(node) => Some(&node.ident),
            Item::Const(node) => Some(&node.ident),
            Item::Static(node) => Some(&node.ident),
            Item::Struct(node) => Some(&node.ident),
            Item::Enum(node) => Some(&node.ident),
            Item::Type(node) => Some(&node.ident),
            Item::Impl(node) => return Self::for_impl(node),
            Item::Macro(node) => return Self::for_macro_item(node),
            _ => None,
        };
        Self::new(name, item.attrs())
    }

    pub(crate) fn for_impl_item(item: &ImplItem) -> Self {
        let name = match item {
            ImplItem::Fn(node) => Some(&node.sig.ident),
            ImplItem::Const(node) => Some(&node.ident),
            _ => None,
        };
        Self::new(name, item.attrs())
    }

    pub(crate) fn for_trait_item(item: &TraitItem) -> Self {
        let name = match item {
            TraitItem::Fn(node) => Some(&node.sig.ident),
            TraitItem::Const(node) => Some(&node.ident),
            _ => None,
        };
        Self::new(name, item.attrs())
    }

    /// The segment for the arguments of a macro call.
    pub(crate) fn for_macro_call(call: &Macro) -> Self {
        Self { name: None, qualifier: format!("{}!", macro_name(call)) }
    }

    /// The segment for a branch of `cfg_if!`, from the tokens before its block.
    pub(crate) fn for_cfg_branch(condition: &TokenStream) -> Self {
        Self { name: None, qualifier: spelling(condition) }
    }

    /// The segment for an item that has `attrs` and no name.
    pub(crate) fn unnamed(attrs: &[Attribute]) -> Self {
        Self::new(None, attrs)
    }

    fn for_macro_item(node: &ItemMacro) -> Self {
        let mut segment = Self::unnamed(&node.attrs);
        match &node.ident {
            Some(name) => segment.name = Some(format!("{name}!")),
            None => segment.qualifier += &Self::for_macro_call(&node.mac).qualifier,
        }
        segment
    }

    fn new(name: Option<&syn::Ident>, attrs: &[Attribute]) -> Self {
        let cfgs = attrs.iter().filter(|attr| attrs::is_outer(attr) && attr.path().is_ident("cfg"));
        Self { name: name.map(one_line), qualifier: cfgs.map(|cfg| spelling(&cfg.meta)).collect() }
    }

    fn for_impl(node: &ItemImpl) -> Self {
        let mut segment = Self::unnamed(&node.attrs);
        let type_name = match &*node.self_ty {
            Type::Path(ty) => {
                if ty.path.segments.len() > 1 || has_concrete_arguments(&ty.path, node) {
                    segment.qualifier += &format!("for {}", spelling(ty));
                }
                last_name(&ty.path)
            }
            other => Some(one_line(other)),
        };
        segment.name = match &node.trait_ {
            Some((trait_path, _)) => {
                if has_concrete_arguments(trait_path, node) {
                    segment.qualifier += &format!("as {}", spelling(trait_path));
                }
                let names = type_name.zip(last_name(trait_path));
                names.map(|(type_name, trait_name)| format!("<{type_name} as {trait_name}>"))
            }
            None => type_name,
        };
        segment
    }
}

fn join_names(segments: &[ItemSegment]) -> String {
    let names: Vec<_> = segments.iter().filter_map(|segment| segment.name.as_deref()).collect();
    names.join("::")
}

fn last_name(path: &syn::Path) -> Option<String> {
    path.segments.last().map(|last| one_line(&last.ident))
}

/// Whether `path` has generic arguments other than the parameters of the impl `node`. Only then can
/// a second impl differ from this one in nothing but the arguments, as `From<u8>` and `From<u16>` do.
fn has_concrete_arguments(path: &syn::Path, node: &ItemImpl) -> bool {
    path.segments.iter().any(|segment| match &segment.arguments {
        PathArguments::None => false,
        PathArguments::AngleBracketed(list) => {
            !list.args.iter().all(|argument| is_parameter(argument, &node.generics))
        }
        PathArguments::Parenthesized(_) => true,
    })
}

fn is_parameter(argument: &GenericArgument, generics: &syn::Generics) -> bool {
    match argument {
        GenericArgument::Lifetime(_) => true,
        GenericArgument::Type(Type::Path(ty)) => {
            let Some(name) = ty.path.get_ident() else { return false };
            generics.type_params().any(|parameter| parameter.ident == *name)
                || generics.const_params().any(|parameter| parameter.ident == *name)
        }
        _ => false,
    }
}
