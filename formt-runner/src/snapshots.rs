//! The harness's snapshots.
//!
//! The gate decides whether a spec passes, and insta does not. insta is only asked to assert a snapshot
//! when there is something to show, to write or to keep.

use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};

use formt_core::Kind;
use formt_files::Error;
use formt_pipeline::Conclusion;
use formt_report::finding::Finding;
use formt_report::snapshot::{self, Snapshot, StoredSnapshot};
use formt_report::{GateFailure, Report, Spec};

use crate::call_site::CallSite;
use crate::spec_name::reported_spec_name;

/// The snapshots of one `main!` or `check!`.
pub(crate) struct Snapshots {
    site: CallSite,
    folder: PathBuf,
}

/// The snapshot of one spec, which need not exist yet.
struct SnapshotFile {
    /// The name that insta knows it by.
    name: String,
    path: PathBuf,
    stored: Option<StoredSnapshot>,
}

impl Snapshots {
    /// As with any of insta's, they are in a folder beside the file with the macro.
    pub(crate) fn new(site: CallSite, workspace: &Path) -> Self {
        Self { site, folder: workspace.join(site.file).with_file_name("snapshots") }
    }

    /// The snapshot of the spec `name`, if there is one.
    pub(crate) fn read(&self, name: &str) -> Result<Option<StoredSnapshot>, Error> {
        Ok(self.open(name)?.stored)
    }

    /// Whether the snapshot of `spec` accepts a finding that the spec no longer has.
    pub(crate) fn accepts_gone_finding(&self, report: &Report, spec: &Spec) -> bool {
        self.open(&reported_spec_name(spec))
            .is_ok_and(|file| file.accepts_gone_finding(report, spec))
    }

    /// Whether the spec with this `index` in the report passes, and why not. If it has new findings,
    /// insta shows how its snapshot differs, and accepts them if the user has told it to.
    pub(crate) fn check_spec(
        &self,
        conclusion: &Conclusion,
        index: usize,
        kinds: &[Kind],
    ) -> Result<(), String> {
        let report = conclusion.report();
        let spec = &report.specs[index];
        let file = self.open(&reported_spec_name(spec)).map_err(|error| error.to_string())?;
        let mut failures: Vec<_> = conclusion.failures_of_spec(index).collect();

        // A snapshot with mutants unjudged would be wrong as soon as they are judged.
        if !failures.iter().any(|failure| is_about_missing_verdicts(failure)) {
            let has_new_findings = failures.iter().any(|failure| is_about_new_findings(failure));
            if has_new_findings || file.is_update_wanted(report, spec) {
                let is_accepted = self.assert(&file, &Snapshot { spec, kinds }.to_string());
                if is_accepted {
                    failures.retain(|failure| !is_about_new_findings(failure));
                }
            } else {
                self.keep(&file);
            }
        }

        let Some(failure) = failures.first() else { return Ok(()) };
        if !is_about_new_findings(failure) {
            return Err(failure.to_string());
        }
        let state = match file.stored {
            Some(_) => "the snapshot has changed",
            None => "there is no snapshot yet",
        };
        Err(format!(
            "{state}; add the missing cases, or accept it with `cargo insta review` or INSTA_UPDATE=always"
        ))
    }

    fn open(&self, spec_name: &str) -> Result<SnapshotFile, Error> {
        // The test's module comes first, so that two test targets in one folder do not collide.
        let name = snapshot::file_stem(&format!("{}::{spec_name}", self.site.module));
        let path = self.folder.join(format!("{name}.snap"));
        Ok(SnapshotFile { stored: StoredSnapshot::read(&path)?, name, path })
    }

    /// Asserts the stored text, which tells cargo-insta that the file is in use, and withdraws any new
    /// text that is waiting for review.
    fn keep(&self, file: &SnapshotFile) {
        let has_pending = file.path.with_extension("snap.new").exists();
        let insta_lists_used_files = std::env::var_os("INSTA_SNAPSHOT_REFERENCES_FILE").is_some();
        if let Some(stored) = &file.stored
            && (has_pending || insta_lists_used_files)
        {
            self.assert(file, &stored.text);
        }
    }

    /// Has insta assert that `file` holds `text`. Returns whether insta let that pass.
    fn assert(&self, file: &SnapshotFile, text: &str) -> bool {
        let mut settings = insta::Settings::clone_current();
        settings.set_omit_expression(true);
        settings.set_prepend_module_to_snapshot(false);
        let assertion =
            AssertUnwindSafe(|| settings.bind(|| (self.site.assert_snapshot)(&file.name, text)));
        panic::catch_unwind(assertion).is_ok()
    }
}

impl SnapshotFile {
    fn accepts_gone_finding(&self, report: &Report, spec: &Spec) -> bool {
        let findings = spec.conditions.iter().flat_map(Finding::all_in);
        let accepted_count =
            findings.filter(|finding| report.accepted.contains(finding.id())).count();
        self.stored.as_ref().is_some_and(|stored| stored.ids.len() > accepted_count)
    }

    /// Whether the user has told insta to write this snapshot, even if its spec passes.
    fn is_update_wanted(&self, report: &Report, spec: &Spec) -> bool {
        if variable_is("INSTA_UPDATE", &["always", "1", "force"]) {
            return true;
        }
        if self.stored.is_none() && variable_is("INSTA_UPDATE", &["unseen"]) {
            return true;
        }
        // `cargo insta test` sets this, and collects each snapshot that has changed.
        variable_is("INSTA_FORCE_PASS", &["1", "true"]) && self.has_changed(report, spec)
    }

    fn has_changed(&self, report: &Report, spec: &Spec) -> bool {
        let mut findings = spec.conditions.iter().flat_map(Finding::all_in);
        self.stored.is_none()
            || self.accepts_gone_finding(report, spec)
            || findings.any(|finding| !report.accepted.contains(finding.id()))
    }
}

fn is_about_new_findings(failure: &GateFailure) -> bool {
    matches!(failure, GateFailure::UnacceptedFindings { .. })
}

fn is_about_missing_verdicts(failure: &GateFailure) -> bool {
    matches!(failure, GateFailure::SkippedForFailingCase(_) | GateFailure::StoppedEarly(_))
}

fn variable_is(name: &str, values: &[&str]) -> bool {
    std::env::var(name).is_ok_and(|value| values.contains(&&*value))
}
