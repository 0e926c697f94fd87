//! Follows a path through imports and re-exports, to the module that defines what it names.

use super::tree::{MentionKind, ModuleId, ModuleTree, PathMention, ROOT};

/// The other modules that `module` depends on because it contains `mention`.
pub(super) fn dependencies(
    tree: &ModuleTree,
    module: ModuleId,
    mention: &PathMention,
) -> Vec<ModuleId> {
    let is_use = matches!(mention.kind, MentionKind::Import | MentionKind::ReExport);
    let mut resolver = NameResolver { tree, open_lookups: Vec::new() };
    let mut targets = resolver.resolve_path(module, &mention.segments);
    if mention.kind == MentionKind::MacroCall && targets.is_empty() {
        // A `macro_rules!` macro can be in scope with no import.
        if let [name] = mention.segments.as_slice() {
            targets = resolver.macros_named(name);
        }
    }

    let mut dependencies = Vec::new();
    for target in targets {
        match target {
            NameTarget::ItemIn(owner) => dependencies.push(owner),
            // `use super::*` alone is no dependency. The names that are taken through it are.
            NameTarget::Module(imported) if is_use && !tree.contains(imported, module) => {
                dependencies.push(imported);
            }
            NameTarget::Module(_) | NameTarget::External => {}
        }
    }
    if mention.kind == MentionKind::ReExport {
        dependencies.retain(|&dependency| !tree.contains(module, dependency));
    }
    dependencies.retain(|&dependency| dependency != module);
    dependencies
}

/// What a name stands for. One name can have several, by `cfg` or in different namespaces.
#[derive(Clone, Copy)]
enum NameTarget {
    Module(ModuleId),
    ItemIn(ModuleId),
    /// Something in another crate.
    External,
}

struct NameResolver<'a> {
    tree: &'a ModuleTree,
    /// The lookups in progress. Imports can lead back to themselves, as `use parse::parse` does.
    open_lookups: Vec<(ModuleId, &'a str)>,
}

impl<'a> NameResolver<'a> {
    /// The result is empty if the path starts with a name that `module` does not have.
    fn resolve_path(&mut self, module: ModuleId, path: &'a [String]) -> Vec<NameTarget> {
        let Some((first, rest)) = path.split_first() else { return Vec::new() };
        let mut targets = self.look_up(module, first);
        for name in rest {
            let modules = modules_among(&targets);
            if modules.is_empty() {
                // The remaining segments name a variant or an associated item.
                break;
            }
            targets = modules.into_iter().flat_map(|module| self.member(module, name)).collect();
        }
        targets
    }

    /// Resolves `module::name`.
    fn member(&mut self, module: ModuleId, name: &'a str) -> Vec<NameTarget> {
        let mut targets = self.look_up(module, name);
        if targets.is_empty() && module == ROOT {
            // `#[macro_export]` puts a macro at the root, wherever it is defined.
            targets = self.macros_named(name);
        }
        if targets.is_empty() && self.tree.modules[module].has_unlisted_items {
            targets.push(NameTarget::ItemIn(module));
        }
        targets
    }

    fn look_up(&mut self, module: ModuleId, name: &'a str) -> Vec<NameTarget> {
        let node = &self.tree.modules[module];
        match name {
            "crate" => return vec![NameTarget::Module(ROOT)],
            "self" => return vec![NameTarget::Module(module)],
            "super" => return node.parent.into_iter().map(NameTarget::Module).collect(),
            _ => {}
        }

        let mut targets = Vec::new();
        targets.extend(node.children.get(name).copied().map(NameTarget::Module));
        if node.items.contains(name) || node.macros.contains(name) {
            targets.push(NameTarget::ItemIn(module));
        }
        if self.open_lookups.contains(&(module, name)) {
            return targets;
        }

        self.open_lookups.push((module, name));
        for (_, path) in node.imports.iter().filter(|(imported, _)| imported == name) {
            let imported = self.resolve_path(module, path);
            if imported.is_empty() {
                targets.push(NameTarget::External);
            }
            targets.extend(imported);
        }
        // Any other definition hides those that a glob brings in.
        if targets.is_empty() {
            for glob in &node.globs {
                for source in modules_among(&self.resolve_path(module, glob)) {
                    targets.extend(self.look_up(source, name));
                }
            }
        }
        self.open_lookups.pop();
        targets
    }

    fn macros_named(&self, name: &str) -> Vec<NameTarget> {
        (self.tree.modules.iter().enumerate())
            .filter(|(_, node)| node.macros.contains(name))
            .map(|(module, _)| NameTarget::ItemIn(module))
            .collect()
    }
}

fn modules_among(targets: &[NameTarget]) -> Vec<ModuleId> {
    let mut modules = Vec::new();
    for target in targets {
        if let NameTarget::Module(module) = target {
            modules.push(*module);
        }
    }
    modules
}
