//! Functions that the model's `serde` attributes name.

/// Lets the JSON leave out a field that has its default value.
pub(super) fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
