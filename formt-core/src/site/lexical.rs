//! Finds its way through source text without lexing it, for when only a little of a file matters.

/// The bytes of `source` from `start` on, with their offsets. Of a comment or a literal, only the
/// first byte is there.
pub fn code(source: &str, start: usize) -> impl Iterator<Item = (usize, u8)> {
    let bytes = source.as_bytes();
    let next = |&at: &usize| Some(at + opaque(bytes.get(at..)?).unwrap_or(1));
    std::iter::successors(Some(start), next).map_while(|at| Some((at, *bytes.get(at)?)))
}

/// The text from the first bracket after `start` to its partner.
pub fn brackets(source: &str, start: usize) -> Option<&str> {
    let (mut open, mut depth) = (None, 0_usize);
    for (at, byte) in code(source, start) {
        match byte {
            b'(' | b'[' | b'{' => (open, depth) = (open.or(Some(at)), depth + 1),
            b')' | b']' | b'}' if depth > 1 => depth -= 1,
            b')' | b']' | b'}' => return source.get(open?..=at),
            _ => {}
        }
    }
    None
}

/// The length of the comment or literal that `code` starts with.
fn opaque(code: &[u8]) -> Option<usize> {
    let until = |from: usize, end: &[u8]| {
        Some(from + code.get(from..)?.windows(end.len()).position(|next| next == end)? + end.len())
    };
    match code {
        [b'/', b'/', ..] => until(2, b"\n"),
        [b'/', b'*', ..] => block_comment(code),
        [b'r', rest @ ..] => {
            let hashes = rest.iter().take_while(|&&byte| byte == b'#').count();
            (rest.get(hashes) == Some(&b'"')).then_some(())?;
            until(hashes + 2, &[b"\"", &rest[..hashes]].concat())
        }
        [b'"', ..] => {
            let mut at = 1;
            while *code.get(at)? != b'"' {
                at += if code[at] == b'\\' { 2 } else { 1 };
            }
            Some(at + 1)
        }
        [b'\'', b'\\', ..] => until(3, b"'"),
        [b'\'', first, ..] => {
            // Anything else is a lifetime or a label.
            let end = 1 + (first.leading_ones() as usize).max(1);
            (code.get(end) == Some(&b'\'')).then_some(end + 1)
        }
        _ => None,
    }
}

fn block_comment(code: &[u8]) -> Option<usize> {
    let (mut at, mut depth) = (2, 1);
    while depth > 0 {
        (at, depth) = match code.get(at..at + 2)? {
            b"/*" => (at + 2, depth + 1),
            b"*/" => (at + 2, depth - 1),
            _ => (at + 1, depth),
        };
    }
    Some(at)
}
