//! Which conditions and mutants a run is about.

use std::collections::{HashMap, HashSet};

use formt_core::Digest;
use formt_core::site::{Key, Site};
use formt_pipeline::{Plan, Selection, Settings, Source};
use globset::{Glob, GlobSet, GlobSetBuilder};

use crate::cli::SelectArgs;
use crate::exit::{Fault, Result};
use crate::project::sources::File;
use crate::project::{Project, folder_of};
use crate::since;

/// The flags and settings that choose, ready to be applied.
pub(crate) struct Choice<'a> {
    args: &'a SelectArgs,
    settings: &'a Settings,
    files: Option<GlobSet>,
    functions: Option<GlobSet>,
    /// For each selected package, the files and the functions to leave out.
    excluded: HashMap<String, (GlobSet, GlobSet)>,
    /// With `--since`, the conditions that it keeps.
    changed: Option<HashSet<Key>>,
}

impl<'a> Choice<'a> {
    pub(crate) fn new(
        args: &'a SelectArgs,
        settings: &'a Settings,
        project: &Project,
        files: &[File],
    ) -> Result<Self> {
        let mut excluded = HashMap::new();
        for package in project.selected() {
            let own = Settings::load(&project.root, Some(folder_of(package)))?;
            let files = file_globs(&[own.exclude_files, settings.exclude_files.clone()].concat())?;
            let functions = function_globs(
                &[own.exclude_functions, settings.exclude_functions.clone()].concat(),
            )?;
            excluded.insert(package.name.to_string(), (files, functions));
        }
        let changed =
            args.since.as_ref().map(|revision| since::conditions(project, revision, files));
        Ok(Self {
            args,
            settings,
            files: (!args.file.is_empty()).then(|| file_globs(&args.file)).transpose()?,
            functions: (!args.function.is_empty())
                .then(|| function_globs(&args.function))
                .transpose()?,
            excluded,
            changed: changed.transpose()?.flatten(),
        })
    }

    /// The chosen mutants, proved.
    pub(crate) fn plan(&self, files: &[File]) -> Plan {
        let mut plan = Plan::default();
        self.add(&mut plan, files.iter().filter(|file| !file.sites().is_empty()).map(File::source));
        plan
    }

    /// Adds to `plan` what is chosen of `sources`.
    pub(crate) fn add(&self, plan: &mut Plan, sources: impl IntoIterator<Item = Source>) {
        plan.add(sources.into_iter().filter(|source| self.has_file(source)), self.settings, self);
    }

    fn has_file(&self, source: &Source) -> bool {
        let excluded = source.package.as_ref().and_then(|package| self.excluded.get(package));
        excluded.is_some_and(|(files, _)| !files.is_match(&source.file))
            && self.files.as_ref().is_none_or(|files| files.is_match(&source.file))
    }
}

impl Selection for Choice<'_> {
    fn has_condition(&self, source: &Source, site: &Site, id: Digest) -> bool {
        let excluded = source.package.as_ref().and_then(|package| self.excluded.get(package));
        excluded.is_some_and(|(_, functions)| !functions.is_match(&site.function))
            && self.functions.as_ref().is_none_or(|functions| functions.is_match(&site.function))
            && self.changed.as_ref().is_none_or(|changed| changed.contains(&site.key))
            // A condition stays whole, since its suggested cases depend on all of its verdicts.
            && self.args.shard.is_none_or(|share| share.has(id))
    }

    fn ids(&self) -> &[String] {
        &self.args.mutant
    }
}

impl SelectArgs {
    /// The flags that leave mutants out, apart from `--shard`, in words.
    pub(crate) fn describe(&self) -> Option<String> {
        let operators: Vec<_> = self.operators.operator.iter().map(ToString::to_string).collect();
        let kinds: Vec<_> = self.kind.iter().map(ToString::to_string).collect();
        let flags = [
            ("file", &self.file[..]),
            ("exclude-file", &self.exclude_file),
            ("function", &self.function),
            ("exclude-function", &self.exclude_function),
            ("operator", &operators),
            ("kind", &kinds),
            ("mutant", &self.mutant),
            ("since", self.since.as_slice()),
        ];
        let given: Vec<_> = flags
            .iter()
            .flat_map(|(flag, values)| values.iter().map(move |value| format!("--{flag} {value}")))
            .collect();
        (!given.is_empty()).then(|| given.join(" "))
    }
}

/// A pattern may name the end of a path, or a folder.
fn file_globs(patterns: &[String]) -> Result<GlobSet> {
    globs(patterns, |pattern| {
        let pattern = pattern.trim_start_matches("./").trim_end_matches('/');
        vec![format!("**/{pattern}"), format!("**/{pattern}/**")]
    })
}

/// A pattern may leave out the modules and the type, and covers the functions nested in it.
fn function_globs(patterns: &[String]) -> Result<GlobSet> {
    globs(patterns, |pattern| {
        let as_trait =
            pattern.rsplit_once("::").map(|(owner, name)| format!("*<{owner} as *>::{name}"));
        let forms = [
            pattern.to_owned(),
            format!("*::{pattern}"),
            format!("{pattern}::*"),
            format!("*::{pattern}::*"),
        ];
        forms.into_iter().chain(as_trait).collect()
    })
}

fn globs(patterns: &[String], spell_out: impl Fn(&str) -> Vec<String>) -> Result<GlobSet> {
    let mut set = GlobSetBuilder::new();
    for pattern in patterns {
        for form in spell_out(pattern) {
            set.add(Glob::new(&form).map_err(|error| {
                Fault::usage(format!("`{pattern}` is not a glob: {}", error.kind()))
            })?);
        }
    }
    set.build().map_err(|error| Fault::usage(error.to_string()))
}
