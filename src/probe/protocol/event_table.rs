//! The set of a run's events: a hash table that many processes fill at once, with no lock.
//!
//! Any of them may be killed at any point, so each step must leave the table usable.

use core::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};

use super::event::{DETAIL_BITS, Event, SITE_MASK};

/// How many events the table holds.
pub(super) const CAPACITY: usize = 1 << 19;

/// A table with linear probing. All zeroes are an empty table.
///
/// Its methods take `used_count`, the length of the list `used`. That is stored apart, beside the
/// run's other small fields, so that a run touches as few pages as possible.
#[derive(Debug)]
#[repr(C)]
pub(super) struct EventTable {
    /// The indexes of the slots that are taken, so that nobody has to read the whole table.
    used: [AtomicU32; CAPACITY],
    slots: [EventSlot; CAPACITY],
}

#[derive(Debug)]
#[repr(C)]
pub(super) struct EventSlot {
    /// An [`Event`], or 0 if the slot is free.
    event: AtomicU64,
    /// For an event about a comparison's sides: the closest pair so far, packed. Otherwise 0.
    sides: AtomicU64,
}

impl EventTable {
    /// Adds `event` if it is new, and returns its slot. `None` if the table is full.
    pub(super) fn insert(&self, event: Event, used_count: &AtomicU32) -> Option<&EventSlot> {
        // A site's key is a hash already. Adding the rest keeps its events together, on one page.
        let site_bits = (event.0 >> DETAIL_BITS) as usize;
        let first_index = site_bits.wrapping_add((event.0 & !SITE_MASK) as usize);
        for step in 0..CAPACITY {
            let index = first_index.wrapping_add(step) % CAPACITY;
            let slot = &self.slots[index];
            let mut occupant = slot.event.load(Relaxed);
            if occupant == 0 {
                // The slot is listed before it is taken. If the process were killed between the two
                // in the other order, the slot would never be read or freed.
                let list_entry = self.used.get(used_count.fetch_add(1, Relaxed) as usize)?;
                list_entry.store(index as u32, Relaxed);
                occupant = match slot.event.compare_exchange(0, event.0, Relaxed, Relaxed) {
                    Ok(_) => event.0,
                    Err(other) => other,
                };
            }
            if occupant == event.0 {
                return Some(slot);
            }
        }
        None
    }

    /// Frees every slot, and passes its event and any sides to `sink`.
    pub(super) fn drain(&self, used_count: usize, mut sink: impl FnMut(Event, Option<[i32; 2]>)) {
        for index in self.used.iter().take(used_count) {
            let slot = &self.slots[index.load(Relaxed) as usize % CAPACITY];
            let event = slot.event.swap(0, Relaxed);
            // A listed slot is free if it was listed twice, or if its process was killed in between.
            if event == 0 {
                continue;
            }
            let sides = match slot.sides.swap(0, Relaxed) {
                0 => None,
                packed => Some(unpack_sides(packed)),
            };
            sink(Event(event), sides);
        }
    }
}

impl EventSlot {
    /// Stores `sides`, unless the slot has a pair that is closer together.
    pub(super) fn keep_closest_sides(&self, sides: [i32; 2]) {
        // An error only means that the stored pair stays.
        let _ = self.sides.fetch_update(Relaxed, Relaxed, |stored| {
            if distance(sides) < distance(unpack_sides(stored)) {
                Some(pack_sides(sides))
            } else {
                None
            }
        });
    }
}

/// Orders pairs by how far apart they are. The values break ties, so that the result does not depend
/// on which thread comes first.
fn distance([left, right]: [i32; 2]) -> (u32, [i32; 2]) {
    (left.abs_diff(right), [left, right])
}

/// Two sides in one word. The word 0 stands for the pair that is farthest apart, so any other pair
/// replaces it.
fn pack_sides([left, right]: [i32; 2]) -> u64 {
    (u64::from(left.abs_diff(i32::MAX)) << 32) | u64::from(right.abs_diff(i32::MIN))
}

fn unpack_sides(word: u64) -> [i32; 2] {
    let left = i32::MAX.wrapping_sub_unsigned((word >> 32) as u32);
    let right = i32::MIN.wrapping_add_unsigned(word as u32);
    [left, right]
}
