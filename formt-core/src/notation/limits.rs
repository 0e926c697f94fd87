//! The limits on a parsed form, which keep any input from exhausting the stack or the memory.

/// The deepest nesting of parentheses, and of marks after translation.
pub const MAX_DEPTH: usize = 256;

/// The most operands and marks in one form, after translation.
pub const MAX_SIZE: usize = 50_000;
