//! What `/proc` tells about processes. Any of them may end while it is being read.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::process::usage::Usage;

/// `root` and its descendants.
pub(super) fn family(root: u32) -> Vec<u32> {
    let mut family = vec![root];
    let mut next = 0;
    while let Some(&id) = family.get(next) {
        family.extend(children(id));
        next += 1;
    }
    family
}

pub(super) fn children(id: u32) -> Vec<u32> {
    let lists = threads(id).filter_map(|thread| fs::read_to_string(thread.join("children")).ok());
    lists
        .flat_map(|list| Vec::from_iter(list.split_whitespace().flat_map(str::parse::<u32>)))
        .collect()
}

pub(super) fn usage(root: u32) -> Usage {
    // Fields of `stat`, counted from the state.
    const TIMES: std::ops::Range<usize> = 11..15;
    const RESIDENT_PAGES: usize = 21;
    // SAFETY: `sysconf` takes a plain number.
    let [ticks, page] = [libc::_SC_CLK_TCK, libc::_SC_PAGESIZE]
        .map(|name| unsafe { libc::sysconf(name) }.max(1) as u64);

    let mut usage = Usage::default();
    for id in family(root) {
        let fields = stat(Path::new(&format!("/proc/{id}")));
        let number = |index: usize| {
            fields.get(index).and_then(|field| field.parse::<u64>().ok()).unwrap_or(0)
        };
        usage.processor += Duration::from_millis(TIMES.map(number).sum::<u64>() * 1000 / ticks);
        usage.memory += number(RESIDENT_PAGES) * page;
        // `D` is a wait for the disk, which a busy machine also makes longer.
        let is_runnable = |thread: PathBuf| {
            stat(&thread).first().is_some_and(|state| state == "R" || state == "D")
        };
        usage.is_runnable = usage.is_runnable || threads(id).any(is_runnable);
    }
    usage
}

/// Kills the processes with an entry in their environment that starts with `mark`.
#[cfg_attr(any(), formt::skip)]
pub(in crate::process) fn kill_marked(mark: &str) {
    for folder in entries("/proc") {
        let Some(id) = folder.file_name().and_then(|name| name.to_str()?.parse().ok()) else {
            continue;
        };
        let environment = fs::read(folder.join("environ")).unwrap_or_default();
        if environment.split(|&byte| byte == 0).any(|entry| entry.starts_with(mark.as_bytes())) {
            super::kill::kill(id);
        }
    }
}

/// The names of this process's threads besides the main one, cut to 15 bytes.
pub fn thread_names() -> Vec<String> {
    threads_of(std::process::id())
}

/// For each other child of this process's parent, what [`thread_names`] would give there.
pub fn sibling_threads() -> Vec<Vec<String>> {
    let siblings = children(std::os::unix::process::parent_id()).into_iter();
    siblings.filter(|&id| id != std::process::id()).map(threads_of).collect()
}

pub(super) fn threads_of(id: u32) -> Vec<String> {
    let name =
        |thread: PathBuf| Some(fs::read_to_string(thread.join("comm")).ok()?.trim_end().to_owned());
    threads(id).filter(|thread| !thread.ends_with(id.to_string())).filter_map(name).collect()
}

fn threads(id: u32) -> impl Iterator<Item = PathBuf> {
    entries(&format!("/proc/{id}/task"))
}

fn entries(folder: &str) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path())
}

/// The fields after the command's name, which may itself hold spaces and parentheses.
fn stat(folder: &Path) -> Vec<String> {
    let bytes = fs::read(folder.join("stat")).unwrap_or_default();
    let text = String::from_utf8_lossy(&bytes);
    text.rsplit_once(')')
        .map_or("", |(_, rest)| rest)
        .split_whitespace()
        .map(str::to_owned)
        .collect()
}
