//! A child's output, kept within a fixed size.

use std::collections::VecDeque;

/// How many bytes are kept from each end.
const KEPT_BYTES: usize = 256 << 10;

/// The start and the end of a stream.
#[derive(Default)]
pub(super) struct BoundedOutput {
    head: Vec<u8>,
    tail: VecDeque<u8>,
    dropped: usize,
}

impl BoundedOutput {
    pub(super) fn push(&mut self, bytes: &[u8]) {
        let (head, tail) = bytes.split_at(bytes.len().min(KEPT_BYTES - self.head.len()));
        self.head.extend(head);
        self.tail.extend(tail);
        let excess = self.tail.len().saturating_sub(KEPT_BYTES);
        self.tail.drain(..excess);
        self.dropped += excess;
    }

    pub(super) fn into_text(mut self) -> String {
        if self.dropped > 0 {
            self.head.extend(format!("\n[{} bytes left out]\n", self.dropped).bytes());
        }
        self.head.extend(self.tail);
        String::from_utf8_lossy(&self.head).into_owned()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_middle_of_a_long_stream_is_left_out() {
        let mut output = BoundedOutput::default();
        for part in [b"first".as_slice(), &vec![b'.'; 2 * KEPT_BYTES], b"last"] {
            output.push(part);
        }
        let text = output.into_text();
        assert!(
            text.starts_with("first.")
                && text.ends_with(".last")
                && text.contains(".\n[9 bytes left out]\n.")
        );
    }
}
