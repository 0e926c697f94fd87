//! Which cases judge mutants.
//!
//! formt runs each test in a process of its own, but `cargo test` runs all tests of a binary in one.
//! Where tests share state, the two can differ. So each binary is also a case, a *group*, and the
//! unmutated runs decide whether that group judges beside its tests, in their place, or not at all.

use std::collections::BTreeSet;
use std::time::Duration;

use formt_core::CaseStatus;

use crate::case::{Case, Invocation, descendants};
use crate::records::CaseRecord;

/// A group that takes no longer than this is cheap enough to run for each survivor.
const QUICK_GROUP: Duration = Duration::from_secs(1);

/// A case's part in judging.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CaseRole {
    /// It runs against the mutants that it could kill.
    Judge,
    /// It counts as passing, and its group judges in its place.
    ReplacedByGroup,
    /// It does not always pass. A mutant that only it could have killed is skipped.
    Unreliable,
    /// It is a group that is not used.
    Unused,
}

/// How a group is used.
enum GroupUse {
    NotAtAll,
    BesideItsMembers,
    InPlaceOfItsMembers,
}

/// The role of each of `cases`. The other two lists have an entry for each case.
pub(super) fn assign(
    cases: &[Case],
    records: &[Option<CaseRecord>],
    independent: &[bool],
) -> Vec<CaseRole> {
    let mut roles = Vec::new();
    for (index, case) in cases.iter().enumerate() {
        let passes = has_status(&records[index], CaseStatus::Passed);
        if !case.is_group() {
            roles.push(if passes { CaseRole::Judge } else { CaseRole::Unreliable });
            continue;
        }
        // A group comes after its members, so they have their roles already.
        let members = descendants(cases, index);
        let has_flaky_member =
            members.iter().any(|&member| has_status(&records[member], CaseStatus::Flaky));
        let group_use = match &records[index] {
            None => GroupUse::NotAtAll,
            // Users whose tests fail only together run them apart too, as nextest does.
            Some(_) if !passes || has_flaky_member => GroupUse::NotAtAll,
            // Such a group runs against a mutant only if a member has broken its seal under that mutant.
            // See `pending_cases`.
            Some(_) if independent[index] => GroupUse::BesideItsMembers,
            // A test that fails by itself and passes in the group needs one of the other tests.
            Some(_) if members.iter().any(|&member| roles[member] == CaseRole::Unreliable) => {
                GroupUse::InPlaceOfItsMembers
            }
            Some(record) => use_by_trace(case, record, records),
        };
        match group_use {
            GroupUse::NotAtAll => roles.push(CaseRole::Unused),
            GroupUse::BesideItsMembers => roles.push(CaseRole::Judge),
            GroupUse::InPlaceOfItsMembers => {
                for member in members {
                    roles[member] = CaseRole::ReplacedByGroup;
                }
                roles.push(CaseRole::Judge);
            }
        }
    }
    roles
}

/// How to use a `group` that passes, as each of its members does, but whose members may share state.
fn use_by_trace(group: &Case, record: &CaseRecord, records: &[Option<CaseRecord>]) -> GroupUse {
    let together: BTreeSet<_> = record.trace.events().collect();
    let members = group.members().iter().flat_map(|&member| &records[member]);
    let apart: BTreeSet<_> = members.flat_map(|member| member.trace.events()).collect();
    let is_quick = record.time <= QUICK_GROUP;
    let is_ordered = matches!(group.invocation, Invocation::Together { is_ordered: true, .. });

    // Say that the first test fills a cache, and the second fills it only if it is empty. By itself,
    // the second would kill mutants of code that it never runs in the user's fixed order.
    if is_ordered && is_quick && together != apart {
        return GroupUse::InPlaceOfItsMembers;
    }
    // A slow group is worth its time only if it is seen to run code that no test runs by itself.
    if is_quick || !together.is_subset(&apart) {
        GroupUse::BesideItsMembers
    } else {
        GroupUse::NotAtAll
    }
}

fn has_status(record: &Option<CaseRecord>, status: CaseStatus) -> bool {
    record.as_ref().is_some_and(|record| record.status == status)
}
