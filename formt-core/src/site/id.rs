//! The ids of conditions. Users store them, so what goes into one is part of the format.

use std::collections::HashMap;

use super::record::{Site, SiteStatus};
use crate::digest::Digest;

/// The id of each of `sites`, which are from `file`, a path from the workspace's root.
///
/// An id stays the same when its condition is reformatted or moves to another line, and never passes
/// to other code. It changes with the name of the file or the function. If a function has the same
/// condition twice, each id also depends on the code around it. No id depends on which other sites are
/// in the list.
pub fn ids(file: &str, sites: &[Site]) -> Vec<Digest> {
    let mut occurrences = OccurrenceCounter::default();
    let mut ids = Vec::new();
    for Site { function, identity, .. } in sites {
        let mut name = Digest::of(file).and(function).and(&identity.spelling);
        if !identity.distinction.is_empty() {
            name = name.and(&identity.distinction);
        }
        // Two sites can still share a name, but only if a macro expands the same code twice.
        ids.push(occurrences.make_unique(name));
    }
    ids
}

/// The id that each of `sites` has in snapshots and reports of the first format. `spec` is the name
/// of their spec, and they must be all of its sites, in source order.
///
/// A condition of a kind that was unknown then gets an id that no such file holds.
pub fn legacy_ids(spec: &str, sites: &[Site]) -> Vec<Digest> {
    let mut occurrences = OccurrenceCounter::default();
    let mut ids = Vec::new();
    for site in sites {
        let text: String = site.text.split_whitespace().collect();
        let name = match &site.identity.legacy_function {
            Some(function) => Digest::of(spec).and(function).and(text),
            None => Digest::of(spec).and(&site.function).and(text).and(site.kind.name()),
        };
        ids.push(occurrences.make_unique(name));
    }
    ids
}

/// A digest of the keys of those `sites` that have probes.
pub fn probed_sites_digest<'a>(sites: impl Iterator<Item = &'a Site>) -> Digest {
    let mut all_keys = Digest::of("");
    for site in sites {
        if let SiteStatus::Lifted(_) = site.status {
            all_keys = all_keys.and(site.key.to_le_bytes());
        }
    }
    all_keys
}

/// How often each name has occurred.
#[derive(Default)]
struct OccurrenceCounter(HashMap<Digest, usize>);

impl OccurrenceCounter {
    /// `name`, extended by the number of times that it has occurred before.
    fn make_unique(&mut self, name: Digest) -> Digest {
        let count = self.0.entry(name).or_default();
        let unique = name.and(count.to_string());
        *count += 1;
        unique
    }
}
