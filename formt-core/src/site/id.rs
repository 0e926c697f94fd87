//! The ids of conditions. Users store them, so what goes into one is part of the format.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use super::{Body, Site};
use crate::digest::Digest;

/// What tells a condition from every other in its function. Nothing in it depends on layout, or on
/// the condition's position.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Identity {
    /// Its tokens, with no space between them.
    pub spelling: String,
    /// What tells it from others with that spelling in a function of that name. Most have nothing.
    pub distinction: String,
    /// The function's name in [former ids](former_ids), if the condition had one.
    pub former_function: Option<String>,
}

/// The id of each of `sites`, which are from `file`, a path from the workspace's root.
///
/// An id survives reformatting, moving and edits elsewhere, and never passes to other code. It does
/// not depend on which other sites are in the list.
pub fn ids(file: &str, sites: &[Site]) -> Vec<Digest> {
    let mut earlier = Occurrences::default();
    let id = |Site { function, identity, .. }: &Site| {
        let mut name = Digest::of(file).and(function).and(&identity.spelling);
        if !identity.distinction.is_empty() {
            name = name.and(&identity.distinction);
        }
        // Only what a macro stamps out twice can still be alike.
        earlier.number(name)
    };
    sites.iter().map(id).collect()
}

/// The id that each of `sites` has in snapshots and reports of the first format. `spec` is the name
/// of their spec, and they are all of its sites, in source order.
///
/// A condition of a kind that was unknown then gets an id that no such file holds.
pub fn former_ids(spec: &str, sites: &[Site]) -> Vec<Digest> {
    let mut earlier = Occurrences::default();
    let id = |site: &Site| {
        let text: String = site.text.split_whitespace().collect();
        earlier.number(match &site.identity.former_function {
            Some(function) => Digest::of(spec).and(function).and(text),
            None => Digest::of(spec).and(&site.function).and(text).and(site.kind.name()),
        })
    };
    sites.iter().map(id).collect()
}

/// Changes with the keys of `sites`, and with which of them have probes.
pub fn digest<'a>(sites: impl Iterator<Item = &'a Site>) -> Digest {
    let lifted = sites.filter(|site| matches!(site.body, Body::Lifted(_)));
    lifted.fold(Digest::of(""), |all, site| all.and(site.key.to_le_bytes()))
}

/// How often each name has been met.
#[derive(Default)]
struct Occurrences(HashMap<Digest, usize>);

impl Occurrences {
    /// `name` with the number of times that it was met before.
    fn number(&mut self, name: Digest) -> Digest {
        let count = self.0.entry(name).or_default();
        name.and(std::mem::replace(count, *count + 1).to_string())
    }
}
