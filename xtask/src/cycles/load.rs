//! Reads a crate's files into a [`ModuleTree`], by following its `mod` items.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use syn::ext::IdentExt;
use syn::punctuated::Punctuated;
use syn::{Expr, ExprLit, Ident, Item, ItemMod, Lit, Meta, Token};

use super::paths;
use super::tree::{ModuleId, ModuleTree, ROOT};

/// Reads the crate that starts at `root_file`. Files are named relative to `workspace`.
pub(super) fn module_tree(workspace: &Path, root_file: &Path) -> Result<ModuleTree> {
    let mut loader = TreeLoader { workspace, tree: ModuleTree::new() };
    loader.load_file(ROOT, root_file, folder_of(root_file))?;
    Ok(loader.tree)
}

struct TreeLoader<'a> {
    workspace: &'a Path,
    tree: ModuleTree,
}

/// The file that some items are in, and where the `mod` items among them look for their files.
struct ItemsOrigin<'a> {
    file: &'a Path,
    /// Where `mod name;` looks.
    children_folder: &'a Path,
    /// What a `#[path]` is relative to.
    path_attribute_folder: &'a Path,
}

impl TreeLoader<'_> {
    fn load_file(&mut self, module: ModuleId, file: &Path, children_folder: &Path) -> Result<()> {
        let text =
            fs::read_to_string(file).with_context(|| format!("cannot read {}", file.display()))?;
        let syntax =
            syn::parse_file(&text).with_context(|| format!("cannot parse {}", file.display()))?;
        if paths::is_test_only(&syntax.attrs) {
            return Ok(());
        }
        let origin = ItemsOrigin { file, children_folder, path_attribute_folder: folder_of(file) };
        self.load_items(module, &syntax.items, &origin)
    }

    fn load_items(&mut self, module: ModuleId, items: &[Item], origin: &ItemsOrigin) -> Result<()> {
        let file = origin.file.strip_prefix(self.workspace).unwrap_or(origin.file);
        for item in items {
            if paths::is_test_only(paths::attributes_of(item)) {
                continue;
            }
            if let Item::Mod(child) = item {
                self.load_child(module, child, origin)?;
                continue;
            }
            let node = &mut self.tree.modules[module];
            node.items.extend(defined_name(item).map(Ident::to_string));
            node.has_unlisted_items |= may_define_unlisted_items(item);
            paths::collect(item, file, node);
        }
        Ok(())
    }

    fn load_child(&mut self, parent: ModuleId, item: &ItemMod, origin: &ItemsOrigin) -> Result<()> {
        let child = self.tree.add_child(parent, &item.ident.to_string());
        let usual_folder = origin.children_folder.join(item.ident.unraw().to_string());
        let explicit_paths: Vec<PathBuf> = (item.attrs.iter())
            .flat_map(|attribute| path_attribute_values(&attribute.meta))
            .map(|path| origin.path_attribute_folder.join(path))
            .collect();

        if let Some((_, items)) = &item.content {
            let folder = explicit_paths.first().unwrap_or(&usual_folder);
            let inner = ItemsOrigin {
                file: origin.file,
                children_folder: folder,
                path_attribute_folder: folder,
            };
            return self.load_items(child, items, &inner);
        }

        for file in &explicit_paths {
            self.load_file(child, file, folder_of(file))?;
        }
        // A path under `cfg_attr` leaves the usual file in use for the other configurations.
        if item.attrs.iter().any(|attribute| attribute.path().is_ident("path")) {
            return Ok(());
        }
        let usual_files = [usual_folder.with_extension("rs"), usual_folder.join("mod.rs")];
        match usual_files.iter().find(|file| file.exists()) {
            Some(file) => self.load_file(child, file, &usual_folder)?,
            None => ensure!(
                !explicit_paths.is_empty(),
                "{}: `mod {};` has no file",
                origin.file.display(),
                item.ident
            ),
        }
        Ok(())
    }
}

fn folder_of(file: &Path) -> &Path {
    file.parent().unwrap_or(Path::new(""))
}

/// The values of `path = ".."` in an attribute, at any depth of `cfg_attr`.
fn path_attribute_values(meta: &Meta) -> Vec<String> {
    match meta {
        Meta::NameValue(pair) if pair.path.is_ident("path") => match &pair.value {
            Expr::Lit(ExprLit { lit: Lit::Str(text), .. }) => vec![text.value()],
            _ => Vec::new(),
        },
        Meta::List(list) if list.path.is_ident("cfg_attr") => {
            let arguments = list.parse_args_with(Punctuated::<Meta, Token![,]>::parse_terminated);
            // The first argument is the condition.
            arguments.unwrap_or_default().iter().skip(1).flat_map(path_attribute_values).collect()
        }
        _ => Vec::new(),
    }
}

fn may_define_unlisted_items(item: &Item) -> bool {
    match item {
        Item::Macro(item) => !item.mac.path.is_ident("macro_rules"),
        Item::ForeignMod(_) => true,
        _ => false,
    }
}

fn defined_name(item: &Item) -> Option<&Ident> {
    match item {
        Item::Const(item) => Some(&item.ident),
        Item::Enum(item) => Some(&item.ident),
        Item::Fn(item) => Some(&item.sig.ident),
        Item::Static(item) => Some(&item.ident),
        Item::Struct(item) => Some(&item.ident),
        Item::Trait(item) => Some(&item.ident),
        Item::Type(item) => Some(&item.ident),
        Item::Union(item) => Some(&item.ident),
        _ => None,
    }
}
