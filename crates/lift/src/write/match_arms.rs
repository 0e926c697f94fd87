//! The probes in the arms of a `match`.

use quote::{quote, quote_spanned};

use super::note_arms::{NoteArms, and_user_guard, arm_pattern, rebind_variables};
use super::probe_writer::ProbeWriter;
use super::site_writer::SiteWriter;
use crate::found::{ArmProbe, MatchProbe};
use crate::splice::CodeEdit;

/// Gives each probed arm a guard, and the `match` the note arms that those guards read.
pub(super) fn edits(writer: &ProbeWriter<'_>, probe: &MatchProbe) -> Vec<CodeEdit> {
    let mut edits = Vec::new();
    let mut note_arms = NoteArms::default();
    // This site is blamed if the note arms do not compile.
    let mut first_with_notes = None;
    for ArmProbe { pattern, head, guard, body, attributes } in &probe.probed_arms {
        let Some(site_writer) = writer.for_site(pattern.site) else { continue };
        let key = site_writer.site.key;
        let probe_guard = note_arms.add_pattern(&site_writer, pattern, attributes);
        edits.push(CodeEdit::new(key, *head, |user_code| {
            let user_guard = and_user_guard(*guard, user_code);
            let new_pattern = arm_pattern(&pattern.widened, pattern.rebinding.as_ref());
            quote!(#new_pattern if #probe_guard #user_guard)
        }));
        if let Some(rebinding) = &pattern.rebinding {
            edits.push(CodeEdit::new(key, *body, |user_code| {
                let body = user_code.keep(*body);
                rebind_variables(&site_writer.probe_crate, rebinding, &pattern.widened, &body)
            }));
        }
        if first_with_notes.is_none() && !note_arms.is_empty() {
            first_with_notes = Some(site_writer);
        }
    }
    if let Some(site_writer) = first_with_notes {
        edits.push(insert_note_arms(&site_writer, probe, &note_arms));
    }
    edits
}

fn insert_note_arms(
    site_writer: &SiteWriter<'_>,
    probe: &MatchProbe,
    note_arms: &NoteArms,
) -> CodeEdit {
    CodeEdit::new(site_writer.site.key, probe.whole, |user_code| {
        let scrutinee = user_code.keep(probe.scrutinee);
        let arms = user_code.keep(probe.arms);
        let arguments = note_arms.match_arguments(&scrutinee, &arms);
        let probe_crate = &site_writer.probe_crate;
        let call = quote!(#probe_crate::__match! { #arguments });
        let attributes = &probe.attributes;
        match probe.block_span {
            Some(span) => quote_spanned!(span=> #attributes { #call }),
            None => call,
        }
    })
}
