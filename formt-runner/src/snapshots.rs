//! The harness's snapshots. insta writes them and shows their differences, and the gate judges.

use std::panic::{self, AssertUnwindSafe};
use std::path::PathBuf;

use formt_files::Error;
use formt_report::finding::Finding;
use formt_report::snapshot::{self, Snapshot, Stored};
use formt_report::{Report, Spec};

use crate::call_site::CallSite;

/// The snapshot of one spec, which need not exist yet.
pub(crate) struct SnapshotFile {
    site: CallSite,
    name: String,
    /// What it holds.
    pub stored: Option<Stored>,
    /// A new text is waiting for review.
    has_pending: bool,
}

impl SnapshotFile {
    /// The snapshot of the spec `name`, beside the source file `beside`.
    pub(crate) fn open(site: CallSite, beside: PathBuf, name: &str) -> Result<Self, Error> {
        // The test's module comes first, so that two test targets in one folder do not collide.
        let name = snapshot::file_stem(&format!("{}::{name}", site.module));
        let path = beside.with_file_name("snapshots").join(format!("{name}.snap"));
        let has_pending = path.with_extension("snap.new").exists();
        Ok(Self { site, name, stored: Stored::read(&path)?, has_pending })
    }

    /// Whether it accepts more findings than `spec` still has.
    pub(crate) fn is_stale(&self, report: &Report, spec: &Spec) -> bool {
        let findings = spec.conditions.iter().flat_map(Finding::of);
        let accepted = findings.filter(|finding| report.accepted.contains(finding.id())).count();
        self.stored.as_ref().is_some_and(|stored| stored.ids.len() > accepted)
    }

    /// Offers insta the `new` snapshot if the spec `fails` or the user is updating. Returns whether
    /// insta let that pass, as it does when it is told to accept.
    pub(crate) fn offer(&self, report: &Report, new: Snapshot<'_>, fails: bool) -> bool {
        let is =
            |name, values: &[&str]| std::env::var(name).is_ok_and(|set| values.contains(&&*set));
        let mut findings = new.spec.conditions.iter().flat_map(Finding::of);
        let has_changed = self.stored.is_none()
            || self.is_stale(report, new.spec)
            || findings.any(|finding| !report.accepted.contains(finding.id()));
        let is_updating = is("INSTA_UPDATE", &["always", "1", "force"])
            || self.stored.is_none() && is("INSTA_UPDATE", &["unseen"])
            || has_changed && is("INSTA_FORCE_PASS", &["1", "true"]);
        if fails || is_updating {
            return self.assert(&new.to_string());
        }
        // Asserting the old text tells cargo-insta that the file is in use, and withdraws a pending one.
        if self.has_pending || std::env::var_os("INSTA_SNAPSHOT_REFERENCES_FILE").is_some() {
            self.stored.iter().for_each(|stored| _ = self.assert(&stored.text));
        }
        false
    }

    fn assert(&self, text: &str) -> bool {
        let mut settings = insta::Settings::clone_current();
        settings.set_omit_expression(true);
        settings.set_prepend_module_to_snapshot(false);
        let assert = || (self.site.assert_snapshot)(&self.name, text);
        panic::catch_unwind(AssertUnwindSafe(|| settings.bind(assert))).is_ok()
    }
}
