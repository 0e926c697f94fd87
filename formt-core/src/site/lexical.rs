//! Skips the comments and literals of Rust source, for searches that do not need a full lexer.

/// The bytes of `source` from `start` on, with their offsets. Of a comment or a literal, only the
/// first byte is included.
pub fn code_bytes(source: &str, start: usize) -> impl Iterator<Item = (usize, u8)> {
    let bytes = source.as_bytes();
    let mut next = start;
    std::iter::from_fn(move || {
        let offset = next;
        let byte = *bytes.get(offset)?;
        next += comment_or_literal_length(&bytes[offset..]).unwrap_or(1);
        Some((offset, byte))
    })
}

/// The text from the first bracket after `start` to the one that closes it.
pub fn first_bracketed(source: &str, start: usize) -> Option<&str> {
    let mut first_bracket = None;
    let mut depth = 0_usize;
    for (offset, byte) in code_bytes(source, start) {
        match byte {
            b'(' | b'[' | b'{' => {
                first_bracket.get_or_insert(offset);
                depth += 1;
            }
            b')' | b']' | b'}' if depth > 1 => depth -= 1,
            b')' | b']' | b'}' => return source.get(first_bracket?..=offset),
            _ => {}
        }
    }
    None
}

/// The length of the comment or literal that `text` starts with, if it starts with a complete one.
fn comment_or_literal_length(text: &[u8]) -> Option<usize> {
    match text {
        [b'/', b'/', ..] => end_of_next(b"\n", text, 2),
        [b'/', b'*', ..] => block_comment_length(text),
        [b'r', ..] => raw_string_length(text),
        [b'"', ..] => string_length(text),
        [b'\'', b'\\', ..] => end_of_next(b"'", text, 3),
        [b'\'', first_byte, ..] => {
            // In UTF-8, the first byte of a longer character has a leading one for each of its bytes.
            let character_length = (first_byte.leading_ones() as usize).max(1);
            let closing_quote = 1 + character_length;
            // With no quote after one character, this is a lifetime or a label.
            if text.get(closing_quote) == Some(&b'\'') { Some(closing_quote + 1) } else { None }
        }
        _ => None,
    }
}

fn block_comment_length(text: &[u8]) -> Option<usize> {
    let mut offset = 2;
    let mut depth = 1;
    while depth > 0 {
        match text.get(offset..offset + 2)? {
            b"/*" => {
                depth += 1;
                offset += 2;
            }
            b"*/" => {
                depth -= 1;
                offset += 2;
            }
            _ => offset += 1,
        }
    }
    Some(offset)
}

fn raw_string_length(text: &[u8]) -> Option<usize> {
    let after_r = &text[1..];
    let hashes = after_r.iter().take_while(|&&byte| byte == b'#').count();
    if after_r.get(hashes) != Some(&b'"') {
        return None;
    }
    let terminator = [b"\"", &after_r[..hashes]].concat();
    end_of_next(&terminator, text, hashes + 2)
}

fn string_length(text: &[u8]) -> Option<usize> {
    let mut offset = 1;
    while *text.get(offset)? != b'"' {
        offset += if text[offset] == b'\\' { 2 } else { 1 };
    }
    Some(offset + 1)
}

/// The offset after the first `needle` in `text` that starts at `from` or later.
fn end_of_next(needle: &[u8], text: &[u8], from: usize) -> Option<usize> {
    let distance = text.get(from..)?.windows(needle.len()).position(|window| window == needle)?;
    Some(from + distance + needle.len())
}
