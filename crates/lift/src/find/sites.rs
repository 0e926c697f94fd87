//! Makes sites of what has been found, and decides which can have probes.

use formt_core::site::{Body, Identity, Omission, Site, SiteContext};
use formt_core::{Digest, Kind, Location};

use super::identity::Clues;
use super::{Finder, Phase};
use crate::found::{Demands, SiteIndex};
use crate::text::Text;

const IN_CONST: &str = "the compiler evaluates it (a const context)";

/// A decision in the source.
pub(super) struct Decision<'t> {
    /// Its kind, were it in ordinary code.
    pub nature: Kind,
    pub text: &'t Text,
    /// The spelling of what a pattern is tried on, if that is no part of its text.
    pub subject: &'t str,
    /// For tokens that came through a macro: where the decision is written.
    pub place: Option<Location>,
}

impl Decision<'_> {
    pub(super) fn location(&self) -> Location {
        self.place.unwrap_or(self.text.location())
    }
}

impl Finder<'_> {
    /// The decision with this text, which has the token at `anchor`.
    pub(super) fn decision<'t>(
        &self,
        nature: Kind,
        text: &'t Text,
        anchor: Location,
    ) -> Decision<'t> {
        let is_in_place = self.context.body.is_none_or(|body| text.is_within(body));
        Decision { nature, text, subject: "", place: (!is_in_place).then_some(anchor) }
    }

    /// What keeps `decision` from having a probe where it stands.
    pub(super) fn obstacle(&self, decision: &Decision<'_>) -> Option<Body> {
        let skipped = |reason: &str| Body::Skipped(reason.to_owned());
        let is_torn = self.template.has_seam_in(decision.location());
        match (self.context.enclosure.omission, self.context.phase) {
            (Some(omission), _) => Some(Body::Unexamined(omission)),
            _ if is_torn => Some(Body::Unexamined(Omission::MacroSyntax)),
            (_, Phase::Compile) if decision.nature == Kind::Boolean => Some(skipped(IN_CONST)),
            (_, Phase::Compile) => Some(Body::Unexamined(Omission::Constant)),
            (_, Phase::Both) => self.setting.no_const_probes.map(skipped),
            (_, Phase::Run | Phase::Unknown) => None,
        }
    }

    /// Adds a site with `body`, unless there is an obstacle. Returns it if it is to have a probe.
    pub(super) fn admit(&mut self, decision: &Decision<'_>, body: Body) -> Option<SiteIndex> {
        let obstacle = self.obstacle(decision);
        // What would not be examined anywhere is not held back by this place.
        let body = match (obstacle, body) {
            (Some(obstacle), Body::Lifted(_)) => obstacle,
            (_, body) => body,
        };
        let is_lifted = matches!(body, Body::Lifted(_));
        let site = self.add_site(decision, body);
        self.found.unmarked.extend((!is_lifted).then_some(site));
        is_lifted.then_some(site)
    }

    pub(super) fn add_site(&mut self, decision: &Decision<'_>, body: Body) -> SiteIndex {
        let (phase, enclosure) = (self.context.phase, self.context.enclosure);
        let is_boolean = decision.nature == Kind::Boolean;
        let mut distinction = self.scope.qualifier();
        if !is_boolean {
            distinction += &format!("{} {}", decision.nature, decision.subject);
        }
        let is_omitted = matches!(body, Body::Unexamined(_));
        // These come and go with what is known of macros, and must not disturb the ids of others.
        distinction += if is_omitted { " unexamined" } else { "" };
        let had_id = is_boolean && enclosure.kind.is_none() && !is_omitted;
        let in_const_fn = (phase == Phase::Both).then_some(Kind::ConstFn);
        self.found.sites.push(Site {
            key: 0,
            kind: enclosure.kind.or(in_const_fn).unwrap_or(decision.nature),
            function: self.scope.function(),
            location: decision.location(),
            text: decision.text.line(),
            identity: Identity {
                spelling: decision.text.spelling(),
                distinction,
                legacy_function: had_id.then(|| self.scope.relative_function()),
            },
            body,
            context: SiteContext::default(),
        });
        self.found.demands.push(Demands {
            is_const: phase != Phase::Run && self.setting.no_const_probes.is_none(),
            is_exported: enclosure.is_exported,
        });
        self.clues.push(Clues { way: self.context.way, code: None });
        self.found.sites.len() - 1
    }

    /// Notes `code` as what the sites from `first` on belong to, unless they have something nearer.
    pub(super) fn attach(&mut self, first: SiteIndex, code: &impl quote::ToTokens) {
        let mut digest = None;
        for clues in self.clues[first..].iter_mut().filter(|clues| clues.code.is_none()) {
            let spelled = || Digest::of(Text::of(code).spelling());
            clues.code = Some(*digest.get_or_insert_with(spelled));
        }
    }
}
