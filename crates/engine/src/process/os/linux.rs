//! What `/proc` tells about processes. Any of them may end while it is being read.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::process::child::Usage;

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
    let mut children = Vec::new();
    for thread in threads(id) {
        let list = fs::read_to_string(thread.join("children")).unwrap_or_default();
        children.extend(list.split_whitespace().flat_map(str::parse::<u32>));
    }
    children
}

/// What `root` and its descendants are using.
pub(super) fn usage(root: u32) -> Usage {
    // Fields of `stat`, counted from the state.
    const TIMES: std::ops::Range<usize> = 11..15;
    const RESIDENT_PAGES: usize = 21;
    let ticks_per_second = system_constant(libc::_SC_CLK_TCK);
    let page_size = system_constant(libc::_SC_PAGESIZE);

    let mut usage = Usage::default();
    for id in family(root) {
        let fields = stat(Path::new(&format!("/proc/{id}")));
        let ticks: u64 = TIMES.map(|index| number_at(&fields, index)).sum();
        usage.processor += Duration::from_millis(ticks * 1000 / ticks_per_second);
        usage.memory += number_at(&fields, RESIDENT_PAGES) * page_size;
        usage.is_runnable = usage.is_runnable || threads(id).any(|thread| is_runnable(&thread));
    }
    usage
}

/// Kills the processes with an entry in their environment that starts with `tag`.
#[cfg_attr(any(), formt::skip)]
pub(in crate::process) fn kill_tagged(tag: &str) {
    for folder in entries("/proc") {
        let Some(id) = folder.file_name().and_then(|name| name.to_str()?.parse().ok()) else {
            continue;
        };
        let environment = fs::read(folder.join("environ")).unwrap_or_default();
        if environment.split(|&byte| byte == 0).any(|entry| entry.starts_with(tag.as_bytes())) {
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

/// What [`thread_names`] would give in the process `id`.
pub(super) fn threads_of(id: u32) -> Vec<String> {
    let others = threads(id).filter(|thread| !thread.ends_with(id.to_string()));
    let names = others.filter_map(|thread| fs::read_to_string(thread.join("comm")).ok());
    names.map(|name| name.trim_end().to_owned()).collect()
}

/// The state `D` is a wait for the disk. It counts too, since a busy machine makes it longer.
fn is_runnable(thread: &Path) -> bool {
    stat(thread).first().is_some_and(|state| state == "R" || state == "D")
}

fn system_constant(name: libc::c_int) -> u64 {
    // SAFETY: `sysconf` takes a plain number.
    unsafe { libc::sysconf(name) }.max(1) as u64
}

fn number_at(fields: &[String], index: usize) -> u64 {
    fields.get(index).and_then(|field| field.parse().ok()).unwrap_or(0)
}

/// The folder of each thread of the process `id`.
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
