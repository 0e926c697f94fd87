//! All that the verdicts of one build rest on.

use std::collections::{BTreeSet, HashSet};
use std::fs;
use std::path::{Path, PathBuf};

use formt_core::{Digest, site};
use formt_files::paths::{normalise, within};
use formt_files::tree::{self, Stamp};
use formt_pipeline::grounds::{self, Code, Grounds};

use super::messages::Messages;
use crate::layout::Layout;
use crate::project::sources::File;
use crate::project::{Project, stamp};

/// The state of the project's files. It is taken before they are copied, so that an edit in between
/// can only outdate too much.
pub(super) struct Survey(Vec<(PathBuf, Stamp)>);

/// A build that has succeeded.
pub(super) struct Product<'a> {
    pub project: &'a Project,
    pub layout: &'a Layout,
    pub files: &'a [File],
    pub messages: &'a Messages,
}

impl Survey {
    pub(super) fn of(project: &Project) -> Self {
        let folders = std::iter::once(&*project.root).chain(project.folders());
        Self(grounds::folders(folders, &[&project.target, &project.user_build]))
    }
}

impl Product<'_> {
    pub(super) fn grounds(&self, Survey(survey): &Survey) -> Grounds {
        let sources: HashSet<_> =
            self.files.iter().flat_map(|file| &file.paths).map(|path| normalise(path)).collect();
        let data = Vec::from_iter(survey.iter().filter(|(path, _)| !sources.contains(path)));
        let own = std::env::current_exe().unwrap_or_default();
        let rest = stamp::of_file(grounds::environment(), &own)
            .and(format!("{:?}", (data, self.layout.optimise)))
            .and(self.compilations(&sources).id())
            .and(self.dependencies().id())
            .and(self.build_scripts().id());

        // What runs during the build has had its effect before any case enters it.
        let build_time = self.project.build_time_members();
        let code = |file| code(file, build_time.contains(&*file.package));
        let code = Vec::from_iter(self.files.iter().map(code));
        let loose = self.files.iter().zip(&code).flat_map(|(file, code)| {
            let is_inside = |at| code.routines.iter().any(|routine| routine.body.contains(at));
            file.sites().iter().filter(move |site| !is_inside(site.location))
        });
        Grounds::new(&code, rest.and(site::digest(loose).id()))
    }

    /// The compiler's flags for each member's crate, and all that it read besides the probed `sources`.
    fn compilations(&self, sources: &HashSet<PathBuf>) -> Digest {
        let (units, mirror) = (&self.messages.units, self.layout.mirror());
        let probed: HashSet<_> = sources.iter().map(|path| within(&mirror, path)).collect();
        let read = units.iter().flat_map(|unit| &unit.files).filter(|path| !probed.contains(*path));
        let flags = BTreeSet::from_iter(units.iter().map(|unit| unit.flags));
        BTreeSet::from_iter(read).into_iter().fold(Digest::of(format!("{flags:?}")), |all, path| {
            // The compiler runs in the workspace's root.
            with_contents(all, &self.layout.staged(&self.project.root).join(path))
        })
    }

    /// Changes when cargo builds a crate that is no member, wherever its sources are.
    fn dependencies(&self) -> Digest {
        let is_member = |manifest: &Path| {
            let mut members = self.project.members.iter();
            members.any(|member| self.layout.staged(member.manifest_path.as_ref()) == manifest)
        };
        let by_path =
            self.messages.artifacts.iter().filter(|one| !is_member(one.manifest_path.as_ref()));
        let files = BTreeSet::from_iter(
            by_path.chain(&self.messages.libraries).flat_map(|one| &one.filenames),
        );
        // cargo links a file into place anew on each run, which changes all of its times but this one.
        let modified = |path| (path, fs::metadata(path).and_then(|file| file.modified()).ok());
        Digest::of(format!("{:?}", Vec::from_iter(files.into_iter().map(modified))))
    }

    /// What the project's own build scripts have made. They may run again at each edit, and make the same.
    fn build_scripts(&self) -> Digest {
        let mut scripts = Vec::from_iter(&self.messages.scripts);
        scripts.sort_by_key(|script| &script.out_dir);
        scripts.into_iter().fold(Digest::of(""), |all, script| {
            let made = tree::survey(script.out_dir.as_ref()).into_keys();
            made.fold(all.and(format!("{script:?}")), |all, path| with_contents(all, &path))
        })
    }
}

fn code(file: &File, runs_in_build: bool) -> Code<'_> {
    let routines = file.compiled().filter(|_| !runs_in_build).map_or(&[][..], |own| &own.routines);
    Code { file: &file.name, text: &file.text, routines }
}

fn with_contents(digest: Digest, path: &Path) -> Digest {
    digest.and(path.as_os_str().as_encoded_bytes()).and(fs::read(path).unwrap_or_default())
}
