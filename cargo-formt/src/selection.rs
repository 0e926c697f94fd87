//! Which conditions and mutants a run is about.

use std::collections::{HashMap, HashSet};

use formt_core::Digest;
use formt_core::site::{ProbeKey, Site};
use formt_pipeline::{Plan, Selection, Settings, SpecSource};
use globset::{Glob, GlobSet, GlobSetBuilder};

use crate::cli::SelectArgs;
use crate::error::{CommandError, Result};
use crate::project::{Project, ProjectFile, package_folder};
use crate::since::{self, ConditionsToJudge};

/// The flags and settings that choose mutants, ready to be applied.
pub(crate) struct MutantFilter<'a> {
    args: &'a SelectArgs,
    settings: &'a Settings,
    /// The globs of `--file`, if it was given.
    only_files: Option<GlobSet>,
    /// The globs of `--function`, if it was given.
    only_functions: Option<GlobSet>,
    /// What to leave out of each selected package. Any other package is left out whole.
    exclusions: HashMap<String, Exclusions>,
    /// With `--since`, the conditions that it keeps.
    only_sites: Option<HashSet<ProbeKey>>,
}

struct Exclusions {
    files: GlobSet,
    functions: GlobSet,
}

impl<'a> MutantFilter<'a> {
    pub(crate) fn new(
        args: &'a SelectArgs,
        settings: &'a Settings,
        project: &Project,
        files: &[ProjectFile],
    ) -> Result<Self> {
        let mut exclusions = HashMap::new();
        for package in project.selected() {
            let mut package_settings =
                Settings::load(&project.root, Some(package_folder(package)))?;
            package_settings.exclude_files.extend_from_slice(&settings.exclude_files);
            package_settings.exclude_functions.extend_from_slice(&settings.exclude_functions);
            let files = glob_set(&package_settings.exclude_files, file_globs)?;
            let functions = glob_set(&package_settings.exclude_functions, function_globs)?;
            exclusions.insert(package.name.to_string(), Exclusions { files, functions });
        }
        let only_files = optional_glob_set(&args.file, file_globs)?;
        let only_functions = optional_glob_set(&args.function, function_globs)?;
        let only_sites = match &args.since {
            None => None,
            Some(revision) => match since::conditions_to_judge(project, revision, files)? {
                ConditionsToJudge::All => None,
                ConditionsToJudge::Only(sites) => Some(sites),
            },
        };
        Ok(Self { args, settings, only_files, only_functions, exclusions, only_sites })
    }

    /// The chosen mutants of `files`. This also proves which of them are equivalent.
    pub(crate) fn plan(&self, files: &[ProjectFile]) -> Plan {
        let mut plan = Plan::default();
        let with_sites = files.iter().filter(|file| !file.sites().is_empty());
        self.add_to_plan(&mut plan, with_sites.map(ProjectFile::to_source));
        plan
    }

    /// Adds the chosen mutants of `sources` to `plan`.
    pub(crate) fn add_to_plan(
        &self,
        plan: &mut Plan,
        sources: impl IntoIterator<Item = SpecSource>,
    ) {
        plan.add(sources.into_iter().filter(|source| self.has_file(source)), self.settings, self);
    }

    fn has_file(&self, source: &SpecSource) -> bool {
        let Some(excluded) = self.exclusions_for(source) else { return false };
        !excluded.files.is_match(&source.file)
            && self.only_files.as_ref().is_none_or(|files| files.is_match(&source.file))
    }

    fn exclusions_for(&self, source: &SpecSource) -> Option<&Exclusions> {
        self.exclusions.get(source.package.as_ref()?)
    }
}

impl Selection for MutantFilter<'_> {
    fn has_condition(&self, source: &SpecSource, site: &Site, id: Digest) -> bool {
        let Some(excluded) = self.exclusions_for(source) else { return false };
        let has_function = !excluded.functions.is_match(&site.function)
            && self.only_functions.as_ref().is_none_or(|globs| globs.is_match(&site.function));
        let has_site = self.only_sites.as_ref().is_none_or(|sites| sites.contains(&site.key));
        // A shard gets whole conditions, because the cases that are suggested for a condition
        // depend on the verdicts of all of its mutants.
        let is_in_shard = self.args.shard.is_none_or(|shard| shard.contains(id));
        has_function && has_site && is_in_shard
    }

    fn ids(&self) -> &[String] {
        &self.args.mutant
    }
}

/// A file pattern may name the end of a path, or a folder.
fn file_globs(pattern: &str) -> Vec<String> {
    let pattern = pattern.trim_start_matches("./").trim_end_matches('/');
    vec![format!("**/{pattern}"), format!("**/{pattern}/**")]
}

/// A function pattern may leave out the modules and the type, and covers nested functions too.
fn function_globs(pattern: &str) -> Vec<String> {
    let mut globs = vec![
        pattern.to_owned(),
        format!("*::{pattern}"),
        format!("{pattern}::*"),
        format!("*::{pattern}::*"),
    ];
    if let Some((owner, name)) = pattern.rsplit_once("::") {
        globs.push(format!("*<{owner} as *>::{name}"));
    }
    globs
}

fn optional_glob_set(
    patterns: &[String],
    expand: fn(&str) -> Vec<String>,
) -> Result<Option<GlobSet>> {
    if patterns.is_empty() { Ok(None) } else { glob_set(patterns, expand).map(Some) }
}

/// Compiles the globs that `expand` makes of each pattern.
fn glob_set(patterns: &[String], expand: fn(&str) -> Vec<String>) -> Result<GlobSet> {
    let mut set = GlobSetBuilder::new();
    for pattern in patterns {
        for glob in expand(pattern) {
            set.add(Glob::new(&glob).map_err(|error| {
                CommandError::usage(format!("`{pattern}` is not a glob: {}", error.kind()))
            })?);
        }
    }
    set.build().map_err(|error| CommandError::usage(error.to_string()))
}
