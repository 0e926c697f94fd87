//! Boolean logic on 64 lanes at once.
//!
//! A `u64` is either a value in each lane or, where it is called `lanes`, a set of lanes.

use formt_core::{Form, Item};

/// How many vectors are simulated together.
pub(crate) const LANES: usize = u64::BITS as usize;

/// The value of `form` in each lane. `pin_value` gives that of a pin.
pub(crate) fn evaluate(form: &Form, pin_value: &impl Fn(usize) -> u64) -> u64 {
    let mut value = 0;
    for item in &form.0 {
        value |= evaluate_item(item, pin_value);
    }
    value
}

pub(super) fn evaluate_item(item: &Item, pin_value: &impl Fn(usize) -> u64) -> u64 {
    match item {
        Item::Operand(pin) => pin_value(*pin),
        Item::Mark(inner) => !evaluate(inner, pin_value),
    }
}

/// The indexes of the bits that are set in `lanes`, from the lowest.
pub(crate) fn lane_indexes(mut lanes: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        if lanes == 0 {
            return None;
        }
        let lowest = lanes.trailing_zeros() as usize;
        lanes &= lanes - 1;
        Some(lowest)
    })
}

/// The word that has `bit` in every lane.
pub(crate) fn in_all_lanes(bit: bool) -> u64 {
    if bit { u64::MAX } else { 0 }
}

/// The value that `word` has in `lane`.
pub(super) fn bit_in_lane(word: u64, lane: usize) -> bool {
    (word >> lane) & 1 == 1
}
