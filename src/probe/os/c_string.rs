//! C strings in buffers of a fixed size, since the probes cannot allocate.

/// Room for a path and its final zero.
pub(super) const MAX_PATH_BYTES: usize = 4096;

/// Copies as much of `text` into `buffer` as fits, and ends it with a zero.
pub(super) fn write_c_string(buffer: &mut [u8; MAX_PATH_BYTES], text: &[u8]) {
    let length = text.len().min(MAX_PATH_BYTES - 1);
    buffer[..length].copy_from_slice(&text[..length]);
    buffer[length] = 0;
}
