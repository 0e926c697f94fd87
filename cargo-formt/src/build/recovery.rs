//! What to do after a build has failed: give up some probes and build again, or report the failure.

use std::collections::{BTreeSet, HashSet};

use formt_core::site::ProbeKey;

use super::memo::{BuildMemo, CompilerSupport};
use super::output::{BuildOutput, BuildStatus};
use super::probe_errors::{self, GiveUp};
use super::probe_library;
use super::reason::BuildReason;
use crate::error::{CommandError, Result};
use crate::layout::OutputLayout;
use crate::progress::ProgressDisplay;
use crate::project::ProjectFile;

/// From this failed build on, whole files lose their probes, so that the builds come to an end.
const FIRST_FAILURE_TO_GIVE_UP_FILES: usize = 8;

/// A build that has failed.
pub(super) struct FailedBuild<'a> {
    pub output: BuildOutput,
    pub files: &'a [ProjectFile],
    pub layout: &'a OutputLayout,
    /// How many builds have failed, with this one.
    pub number: usize,
}

impl FailedBuild<'_> {
    /// Notes in `memo` which probes the next build leaves out, and returns the reason for that
    /// build. It is an error if leaving out probes cannot help.
    pub(super) fn give_up_probes(
        self,
        memo: &mut BuildMemo,
        progress: &ProgressDisplay,
    ) -> Result<BuildReason> {
        if memo.const_probes == CompilerSupport::Assumed
            && probe_library::lacks_const_probes(self.layout)
        {
            memo.const_probes = CompilerSupport::Refused;
            return Ok(BuildReason::ConstProbesRefused);
        }

        let errors = &self.output.probe_errors;
        if errors.is_empty() || !self.output.user_errors.is_empty() {
            return Err(build_error(self.output));
        }
        let extent = if self.number < FIRST_FAILURE_TO_GIVE_UP_FILES {
            GiveUp::OneCondition
        } else {
            GiveUp::WholeFile
        };
        let mut sites = probe_errors::sites_at_fault(errors, self.files, &self.layout.root, extent);
        sites.retain(|site| !memo.unprobed_sites.contains(site));

        let may_be_a_meter = sites.is_empty() || errors.iter().any(probe_errors::is_about_meter);
        if may_be_a_meter && memo.meters == CompilerSupport::Assumed {
            memo.meters = CompilerSupport::Refused;
            return Ok(BuildReason::MetersRefused);
        }
        if sites.is_empty() {
            return Err(build_error(self.output));
        }

        let warnings: BTreeSet<_> = errors.iter().filter_map(probe_errors::warning).collect();
        for warning in warnings {
            progress.warn(warning);
        }
        memo.unprobed_sites.extend(&sites);
        Ok(BuildReason::ProbesRefused { places: self.places(&sites) })
    }

    /// `FILE:LINE:COLUMN` for each of the `sites`.
    fn places(&self, sites: &HashSet<ProbeKey>) -> Vec<String> {
        let mut places = Vec::new();
        for file in self.files {
            for site in file.sites().iter().filter(|site| sites.contains(&site.key)) {
                let start = site.location.start;
                places.push(format!("{}:{}:{}", file.name, start.line, start.column));
            }
        }
        places
    }
}

fn build_error(output: BuildOutput) -> CommandError {
    if !output.user_errors.is_empty() {
        return CommandError::broken_project("the project does not build; mend these errors first")
            .with_tool_output(output.user_errors);
    }
    if !output.probe_errors.is_empty() {
        let errors = output.probe_errors.into_iter().filter_map(|error| error.rendered).collect();
        return CommandError::broken_project(
            "the project builds, but not with probes; mark the code with `#[cfg_attr(any(), formt::skip)]`, and please report this",
        )
        .with_tool_output(errors)
        .internal();
    }
    let cargo_error = output.cargo_error();
    // cargo has one exit code for all failures, so only its words tell a bad option from a failed
    // download.
    let is_about_dependencies =
        ["failed to", "--locked", "offline"].iter().any(|words| cargo_error.contains(words));
    if output.status == BuildStatus::NotStarted && !is_about_dependencies {
        return CommandError::usage("cargo refused these options")
            .with_tool_output(cargo_error.to_owned());
    }
    let error = CommandError::broken_project("the project does not build")
        .with_tool_output(format!("{}{cargo_error}", output.rustdoc_stdout));
    // The wrapper builds the probe library in another process, so only its words arrive here.
    if cargo_error.contains(probe_library::DOES_NOT_COMPILE) { error.internal() } else { error }
}
