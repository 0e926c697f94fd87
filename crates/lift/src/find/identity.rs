//! Tells apart the conditions of one function that read the same.
//!
//! Counting them would hand an id, and with it an accepted survivor, to a copy that is added above.
//! So each is known by the least of its surroundings that no other has.

use std::collections::HashMap;

use formt_core::Digest;
use formt_core::site::Site;

/// The surroundings of a condition.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Clues {
    /// The branches that lead to it.
    pub way: Option<Digest>,
    /// The branch that it guards, or else its statement.
    pub code: Option<Digest>,
}

/// Adds to the distinction of each site that needs it. `clues` has one entry for each site.
pub(crate) fn distinguish(sites: &mut [Site], clues: &[Clues]) {
    let mut namesakes = HashMap::<_, Vec<usize>>::new();
    for (index, Site { function, identity, .. }) in sites.iter().enumerate() {
        let name = (function.clone(), identity.spelling.clone(), identity.distinction.clone());
        namesakes.entry(name).or_default().push(index);
    }
    for group in namesakes.into_values().filter(|group| group.len() > 1) {
        for &index in &group {
            let own = clues[index];
            let [way, code] =
                [own.way, own.code].map(|clue| clue.map(Digest::id).unwrap_or_default());
            let others = || group.iter().copied().filter(|&other| other != index);
            let copies: Vec<_> = others().filter(|&other| clues[other] == own).collect();
            sites[index].identity.distinction +=
                &if others().all(|other| clues[other].way != own.way) {
                    format!(" way {way}")
                } else if copies.is_empty() {
                    format!(" way {way} code {code}")
                } else {
                    // With their number in it, one more copy gives all of them new ids.
                    let place = copies.partition_point(|&copy| copy < index);
                    format!(" way {way} code {code} copy {place} of {}", copies.len())
                };
        }
    }
}
