//! The SQL that a workspace keeps in constants and in files, and whether each use of it has a probe.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use formt_core::Location;
use formt_core::site::ProbeKey;

use super::mentions::{ConstantUse, IncludeStr, Mentions};
use super::query_probe::SqlMutants;

/// SQL that can have no probe where it is written: in a constant, or in a file of its own.
#[derive(Clone, Debug)]
pub struct StoredSql {
    /// Where its string is, unless it is a whole file.
    location: Option<Location>,
    pub(super) text: Arc<str>,
    /// One for each lifted predicate.
    pub(super) mutants: Arc<[SqlMutants]>,
}

/// All [`StoredSql`] of a workspace, by the constants and the includes that lead to it.
#[derive(Debug, Default)]
pub struct Catalog {
    /// The constants that hold SQL, by name.
    constants: HashMap<String, Vec<SqlConstant>>,
    /// For each Rust file, what the `include_str!` at each location reads.
    includes: HashMap<String, HashMap<Location, StoredSql>>,
    /// The sites that are in the value of a constant, or in an included file.
    sites: HashSet<ProbeKey>,
    /// Those of them that may have a use with no probe.
    sites_with_unprobed_use: HashSet<ProbeKey>,
}

/// The stored SQL that a use of a name may mean.
#[derive(Default)]
pub(super) struct SqlCandidates<'a> {
    /// Those that a probe can tell by their text.
    pub distinguishable: Vec<&'a StoredSql>,
    /// Those that have the same text as another.
    ambiguous: Vec<&'a StoredSql>,
}

#[derive(Debug)]
struct SqlConstant {
    file_name: String,
    /// Where its value is in that file.
    value: Location,
    sql: StoredSql,
}

impl StoredSql {
    pub(crate) fn in_file(text: &str, mutants: Vec<SqlMutants>) -> Self {
        Self { location: None, text: text.into(), mutants: mutants.into() }
    }

    pub(super) fn in_constant(location: Location, text: &str, mutants: Vec<SqlMutants>) -> Self {
        Self { location: Some(location), text: text.into(), mutants: mutants.into() }
    }

    /// The keys of its lifted sites.
    pub(super) fn keys(&self) -> impl Iterator<Item = ProbeKey> {
        self.mutants.iter().map(|mutants| mutants.site)
    }
}

impl Catalog {
    /// Adds the Rust file `file_name`, which holds `stored`. `included_sql` gives the SQL that one
    /// of its includes reads.
    pub fn add<'a>(
        &mut self,
        file_name: &str,
        mentions: &Mentions,
        stored: &[StoredSql],
        included_sql: impl Fn(&IncludeStr) -> Option<&'a StoredSql>,
    ) {
        let mut includes = HashMap::new();
        for include in &mentions.includes {
            let Some(sql) = included_sql(include) else { continue };
            let location = include.node.location;
            self.sites.extend(sql.keys());
            // At compile time there is no probe, and only the uses of a constant can be followed.
            let is_value_of_constant =
                mentions.definitions.iter().any(|constant| constant.value == location);
            if !include.is_at_run_time && !is_value_of_constant {
                self.sites_with_unprobed_use.extend(sql.keys());
            }
            includes.insert(location, sql.clone());
        }
        for definition in &mentions.definitions {
            let value = definition.value;
            let written = stored.iter().find(|sql| sql.location == Some(value));
            let Some(sql) = written.or(includes.get(&value)) else { continue };
            self.sites.extend(sql.keys());
            let constant = SqlConstant { file_name: file_name.to_owned(), value, sql: sql.clone() };
            self.constants.entry(definition.name.clone()).or_default().push(constant);
        }
        if !includes.is_empty() {
            self.includes.insert(file_name.to_owned(), includes);
        }
    }

    /// Notes which uses in the Rust file `file_name` can have no probe. All files must have been
    /// added first. Returns whether any use can have one, so that the file has to be lifted again.
    pub fn record_uses(&mut self, file_name: &str, mentions: &Mentions) -> bool {
        let mut unprobed = Vec::new();
        for (name, constants) in &self.constants {
            if mentions.other_words.contains(name) {
                unprobed.extend(constants.iter().flat_map(|constant| constant.sql.keys()));
            }
        }
        let mut needs_probes = self.includes.contains_key(file_name);
        for usage in &mentions.uses {
            let candidates = self.candidates(file_name, mentions, usage);
            needs_probes |= !candidates.distinguishable.is_empty();
            unprobed.extend(candidates.ambiguous.into_iter().flat_map(StoredSql::keys));
        }
        self.sites_with_unprobed_use.extend(unprobed);
        needs_probes
    }

    /// Whether each use of the SQL of `site` has a probe. If not, only a rebuild can judge it.
    pub fn covers(&self, site: ProbeKey) -> bool {
        self.sites.contains(&site) && !self.sites_with_unprobed_use.contains(&site)
    }

    /// Whether it has no SQL.
    pub fn is_empty(&self) -> bool {
        self.sites.is_empty()
    }

    /// What `usage`, one of the `mentions` of the file `file_name`, may mean.
    pub(super) fn candidates(
        &self,
        file_name: &str,
        mentions: &Mentions,
        usage: &ConstantUse,
    ) -> SqlCandidates<'_> {
        let Some(constants) = self.constants.get(&usage.name) else {
            return SqlCandidates::default();
        };
        let definitions = mentions.resolve(usage);
        let mut candidates = Vec::new();
        for constant in constants {
            let is_resolved = constant.file_name == file_name
                && definitions.iter().any(|definition| definition.value == constant.value);
            // A name that its own file does not define may be any constant of that name.
            if is_resolved || definitions.is_empty() {
                candidates.push(&constant.sql);
            }
        }
        // Several constants may include one file.
        candidates.sort_by_key(|sql| sql.keys().next());
        candidates.dedup_by_key(|sql| sql.keys().next());
        let (distinguishable, ambiguous) = candidates
            .iter()
            .partition(|sql| candidates.iter().filter(|other| other.text == sql.text).count() == 1);
        SqlCandidates { distinguishable, ambiguous }
    }

    /// What `include`, which is in the file `file_name`, reads.
    pub(super) fn included_sql(&self, file_name: &str, include: &IncludeStr) -> Option<&StoredSql> {
        self.includes.get(file_name)?.get(&include.node.location)
    }
}
