//! The SQL that a workspace keeps in constants and in files, and whether each use of it has a probe.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use formt_core::Location;
use formt_core::site::ProbeKey;

use super::mentions::{Include, Mentions, Use};
use super::probe::Variants;

/// SQL that can have no probe where it is written.
#[derive(Clone, Debug)]
pub struct Stored {
    /// Its place, unless it is a whole file.
    place: Option<Location>,
    pub(super) text: Arc<str>,
    pub(super) variants: Arc<[Variants]>,
}

/// All that is [`Stored`], by the ways that lead to it.
#[derive(Debug, Default)]
pub struct Catalog {
    /// The constants of each name, with their files and the places of their values.
    constants: HashMap<String, Vec<(String, Location, Stored)>>,
    /// For each Rust file, what the `include_str!` at a place reads.
    includes: HashMap<String, HashMap<Location, Stored>>,
    /// The sites that some use reaches past the probes.
    leaking: HashSet<ProbeKey>,
    /// The sites that are the values of constants, or are in files.
    known: HashSet<ProbeKey>,
}

impl Stored {
    pub(super) fn of_constant(place: Location, text: &str, variants: Vec<Variants>) -> Self {
        Self { place: Some(place), text: text.into(), variants: variants.into() }
    }

    pub(super) fn of_file(text: &str, variants: Vec<Variants>) -> Self {
        Self { place: None, text: text.into(), variants: variants.into() }
    }

    pub(super) fn keys(&self) -> impl Iterator<Item = ProbeKey> {
        self.variants.iter().map(|one| one.site)
    }
}

impl Catalog {
    /// Adds the Rust file `name`, which holds `stored`. `read` gives the SQL that an include reads.
    pub fn add<'a>(
        &mut self,
        name: &str,
        mentions: &Mentions,
        stored: &[Stored],
        read: impl Fn(&Include) -> Option<&'a Stored>,
    ) {
        let is_value = |place| mentions.definitions.iter().any(|one| one.value == place);
        let mut includes = HashMap::new();
        for include in &mentions.includes {
            let Some(file) = read(include) else { continue };
            self.known.extend(file.keys());
            if !include.is_at_run_time && !is_value(include.node.location) {
                self.leaking.extend(file.keys());
            }
            includes.insert(include.node.location, file.clone());
        }
        for definition in &mentions.definitions {
            let own = stored.iter().find(|one| one.place == Some(definition.value));
            if let Some(value) = own.or(includes.get(&definition.value)) {
                self.known.extend(value.keys());
                let constant = (name.to_owned(), definition.value, value.clone());
                self.constants.entry(definition.name.clone()).or_default().push(constant);
            }
        }
        self.includes.extend((!includes.is_empty()).then(|| (name.to_owned(), includes)));
    }

    /// Looks through the Rust file `name`, once all have been added. Returns whether it has to be
    /// lifted again.
    pub fn survey(&mut self, name: &str, mentions: &Mentions) -> bool {
        let strays = self.constants.iter().filter(|(name, _)| mentions.strays.contains(*name));
        let mut leaking =
            Vec::from_iter(strays.flat_map(|(_, all)| all).flat_map(|one| one.2.keys()));
        let mut is_user = self.includes.contains_key(name);
        for one in &mentions.uses {
            let (clear, unclear) = self.candidates(name, mentions, one);
            is_user |= !clear.is_empty();
            leaking.extend(unclear.into_iter().flat_map(Stored::keys));
        }
        self.leaking.extend(leaking);
        is_user
    }

    /// Whether each use of the SQL of `site` has a probe. If not, only a rebuild can judge it.
    pub fn covers(&self, site: ProbeKey) -> bool {
        self.known.contains(&site) && !self.leaking.contains(&site)
    }

    /// Whether it has no SQL.
    pub fn is_empty(&self) -> bool {
        self.known.is_empty()
    }

    /// What the use `one` in the file `name` may mean: first what a probe can tell by its text, and
    /// then what reads the same as something else.
    pub(super) fn candidates(
        &self,
        name: &str,
        mentions: &Mentions,
        one: &Use,
    ) -> (Vec<&Stored>, Vec<&Stored>) {
        let Some(all) = self.constants.get(&one.name) else { return Default::default() };
        let own = mentions.resolve(one);
        let is_meant = |(file, place, _): &&(String, Location, Stored)| {
            own.is_empty() || file == name && own.iter().any(|own| own.value == *place)
        };
        let mut meant = Vec::from_iter(all.iter().filter(is_meant).map(|(_, _, stored)| stored));
        // Several constants may include one file.
        meant.sort_by_key(|stored| stored.keys().next());
        meant.dedup_by_key(|stored| stored.keys().next());
        meant
            .iter()
            .partition(|stored| meant.iter().filter(|other| other.text == stored.text).count() == 1)
    }

    /// What `include`, which is in the file `name`, reads.
    pub(super) fn included(&self, name: &str, include: &Include) -> Option<&Stored> {
        self.includes.get(name)?.get(&include.node.location)
    }
}

impl Mentions {
    /// Whether it may name the file `name` in another way than by one of its `includes`.
    pub fn may_name(&self, name: &str) -> bool {
        let ends = |long: &str, short: &str| {
            long.strip_suffix(short).is_some_and(|rest| rest.is_empty() || rest.ends_with('/'))
        };
        let mut paths = self.paths.iter().map(|path| path.trim_start_matches(['.', '/']));
        // The last part alone is mostly a label, as in a list of migrations.
        paths.any(|path| ends(path, name) || path.contains('/') && ends(name, path))
    }
}
