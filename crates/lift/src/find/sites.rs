//! Makes sites of what the readers find, and decides which of them can have probes where they stand.

use formt_core::site::{Identity, Omission, Site, SiteContext, SiteStatus};
use formt_core::{Digest, Kind, Location};

use super::context::EvaluationTime;
use super::finder::Finder;
use super::identity::Disambiguators;
use crate::found::{ProbeRequirements, SiteIndex};
use crate::syntax::tokens::{FlatTokens, spelling};

const IN_CONST: &str = "the compiler evaluates it (a const context)";

/// A condition in the source that is about to become a site.
pub(super) struct NewSite<'t> {
    /// The kind that it would have in ordinary code, outside of macros and `const fn`s.
    pub syntax_kind: Kind,
    pub code: &'t FlatTokens,
    /// For a pattern whose `code` lacks the scrutinee: the spelling of that. It goes into the id.
    pub scrutinee: &'t str,
    /// Set if its tokens came through a macro, and so are not in one place. This is then the
    /// location of its keyword or operator.
    pub macro_location: Option<Location>,
}

impl NewSite<'_> {
    pub(super) fn location(&self) -> Location {
        self.macro_location.unwrap_or(self.code.location())
    }
}

impl Finder<'_> {
    /// Describes the condition `code`, whose keyword or operator is at `keyword`.
    pub(super) fn new_site<'t>(
        &self,
        syntax_kind: Kind,
        code: &'t FlatTokens,
        keyword: Location,
    ) -> NewSite<'t> {
        let macro_location = match self.context.function_body {
            Some(body) if !code.is_written_within(body) => Some(keyword),
            _ => None,
        };
        NewSite { syntax_kind, code, scrutinee: "", macro_location }
    }

    /// If `site` can have no probe where it stands, the status that says why.
    pub(super) fn status_if_no_probe_fits(&self, site: &NewSite<'_>) -> Option<SiteStatus> {
        if let Some(omission) = self.context.macros.omission {
            return Some(SiteStatus::Unexamined(omission));
        }
        if self.template.has_seam_in(site.location()) {
            return Some(SiteStatus::Unexamined(Omission::MacroSyntax));
        }
        let skip_reason = match self.context.evaluation {
            EvaluationTime::CompileTime if site.syntax_kind == Kind::Boolean => IN_CONST,
            EvaluationTime::CompileTime => return Some(SiteStatus::Unexamined(Omission::Constant)),
            EvaluationTime::ConstFn => self.options.const_fn_skip_reason?,
            EvaluationTime::RunTime | EvaluationTime::MacroBody => return None,
        };
        Some(SiteStatus::Skipped(skip_reason.to_owned()))
    }

    /// Adds `site` with `status`, or with the reason why no probe fits there. Returns its index if it
    /// is to have a probe, which the caller then has to plan.
    pub(super) fn add_site(&mut self, site: &NewSite<'_>, status: SiteStatus) -> Option<SiteIndex> {
        let status = match status {
            SiteStatus::Lifted(_) => self.status_if_no_probe_fits(site).unwrap_or(status),
            // It would get no probe anywhere, which is the better reason to give.
            _ => status,
        };
        let is_lifted = matches!(status, SiteStatus::Lifted(_));
        let index = self.push_site(site, status);
        if is_lifted {
            Some(index)
        } else {
            self.found.unregistered.push(index);
            None
        }
    }

    /// Adds `site` as one that is only counted, under `omission`.
    pub(super) fn add_unexamined_site(&mut self, site: &NewSite<'_>, omission: Omission) {
        self.add_site(site, SiteStatus::Unexamined(omission));
    }

    /// Adds `site` with just this `status`. The caller has to see that it gets registered.
    pub(super) fn push_site(&mut self, site: &NewSite<'_>, status: SiteStatus) -> SiteIndex {
        let evaluation = self.context.evaluation;
        let kind = match self.context.macros.kind {
            Some(kind) => kind,
            None if evaluation == EvaluationTime::ConstFn => Kind::ConstFn,
            None => site.syntax_kind,
        };
        self.found.sites.push(Site {
            key: 0,
            kind,
            function: self.item_path.function_name(),
            location: site.location(),
            text: site.code.one_line(),
            identity: self.identity(site, &status),
            status,
            context: SiteContext::default(),
        });
        let allows_const_probes = self.options.const_fn_skip_reason.is_none();
        self.found.requirements.push(ProbeRequirements {
            is_const: evaluation != EvaluationTime::RunTime && allows_const_probes,
            is_exported: self.context.macros.is_exported,
        });
        let branch_path = self.context.branch_path;
        self.disambiguators.push(Disambiguators { branch_path, nearby_code: None });
        self.found.sites.len() - 1
    }

    /// Sets `code` as the nearby code of the sites from `first_site` on, unless they have some.
    pub(super) fn set_nearby_code(&mut self, first_site: SiteIndex, code: &impl quote::ToTokens) {
        // Most code has no such site, so the digest is only made when one needs it.
        let mut digest = None;
        for site in &mut self.disambiguators[first_site..] {
            if site.nearby_code.is_none() {
                site.nearby_code = Some(*digest.get_or_insert_with(|| Digest::of(spelling(code))));
            }
        }
    }

    /// What the id of `site` is made from. Users store ids, so none of this may change.
    fn identity(&self, site: &NewSite<'_>, status: &SiteStatus) -> Identity {
        let is_boolean = site.syntax_kind == Kind::Boolean;
        let is_unexamined = matches!(status, SiteStatus::Unexamined(_));
        let mut distinction = self.item_path.qualifier();
        if !is_boolean {
            distinction += &format!("{} {}", site.syntax_kind, site.scrutinee);
        }
        // Such sites come and go with what is known of macros. They must not count as copies of an
        // examined site, whose id would then change.
        if is_unexamined {
            distinction += " unexamined";
        }
        // Legacy ids exist only for boolean expressions in ordinary code.
        let has_legacy_id = is_boolean && self.context.macros.kind.is_none() && !is_unexamined;
        let former_function =
            if has_legacy_id { Some(self.item_path.function_name_in_spec()) } else { None };
        Identity { spelling: site.code.spelling(), distinction, legacy_function: former_function }
    }
}
