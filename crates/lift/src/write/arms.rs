//! The probes in the arms of a `match`.

use quote::{quote, quote_spanned};

use super::pattern::{self, Notes};
use super::writer::Writer;
use crate::found::{ArmProbe, MatchProbe, PatternProbe};
use crate::splice::Edit;

/// Gives each arm a guard, and the match the arms that those need.
pub(super) fn edits(writer: &Writer<'_>, probe: &MatchProbe) -> Vec<Edit> {
    let (mut edits, mut notes, mut first_to_note) = (Vec::new(), Notes::default(), None);
    for ArmProbe { pattern, head, guard, body, attributes } in &probe.probed {
        let PatternProbe { site, wide, sensors, again } = pattern;
        let Some(pen) = writer.pen(*site) else { continue };
        let walk = notes.guard(&pen, sensors, attributes);
        edits.push(Edit::new(pen.site.key, *head, |kept| {
            let own = pattern::and(*guard, kept);
            let tried = pattern::first_look(wide, again.as_ref());
            quote!(#tried if #walk #own)
        }));
        edits.extend(again.as_ref().map(|again| {
            Edit::new(pen.site.key, *body, |kept| {
                pattern::second_look(&pen.path, again, wide, &kept.hole(*body))
            })
        }));
        first_to_note = first_to_note.or((!notes.is_empty()).then_some(pen));
    }
    edits.extend(first_to_note.map(|pen| {
        Edit::new(pen.site.key, probe.whole, |kept| {
            let (scrutinee, arms) = (kept.hole(probe.scrutinee), kept.hole(probe.arms));
            let (path, arguments) = (&pen.path, notes.before(&scrutinee, &quote!(#arms)));
            let (attributes, call) = (&probe.attributes, quote!(#path::__match! { #arguments }));
            probe.block.map_or(call.clone(), |span| quote_spanned!(span=> #attributes { #call }))
        })
    }));
    edits
}
