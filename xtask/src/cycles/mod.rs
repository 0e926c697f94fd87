//! Fails if the modules of any crate in the workspace depend on each other in a circle.
//!
//! Circles are sought among the children of each module. A child stands for itself and all that is
//! below it, and the parent's own items are one more node. A path counts as a dependency on the
//! module that defines the item, whichever re-exports lead there. Code under every `cfg` is read,
//! except for `cfg(test)`.
//!
//! The check knows no types, so a call of a method is not a dependency on the method's module.

mod graph;
mod load;
mod paths;
mod resolve;
#[cfg(test)]
mod tests;
mod tree;

use anyhow::{Result, ensure};
use cargo_metadata::{MetadataCommand, Target};

/// Checks the workspace that the current folder is in.
pub(crate) fn run() -> Result<()> {
    let metadata = MetadataCommand::new().no_deps().exec()?;
    let workspace = metadata.workspace_root.as_std_path();
    let mut count = 0;
    for package in metadata.workspace_packages() {
        for target in package.targets.iter().filter(|target| is_library_or_binary(target)) {
            let tree = load::module_tree(workspace, target.src_path.as_std_path())?;
            for circle in graph::circles(&tree) {
                eprintln!("{}: {circle}", package.name);
                count += 1;
            }
        }
    }
    ensure!(count == 0, "circles among modules: {count}");
    println!("No circles among modules.");
    Ok(())
}

fn is_library_or_binary(target: &Target) -> bool {
    target.is_lib() || target.is_proc_macro() || target.is_bin()
}
