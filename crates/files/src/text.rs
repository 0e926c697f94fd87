//! Reads text files in the encodings that editors save, and writes files atomically.

use std::fs;
use std::path::Path;

use formt_core::Lines;

use crate::error::Error;

/// Reads UTF-8 or UTF-16, and drops the byte-order mark and the `\r` of each line ending.
pub fn read_text(path: &Path) -> Result<String, Error> {
    let bytes = fs::read(path).map_err(Error::io("read", path))?;
    decode(&bytes).map_err(|valid| Error::Input {
        file: path.display().to_string(),
        position: Lines::new(&valid).position(valid.len()),
        message: "this is neither UTF-8 nor UTF-16, but perhaps a legacy code page; save the file as UTF-8".to_owned(),
    })
}

/// Replaces `path` atomically, so that a reader sees either the old contents or the new. It makes
/// the file's folder if that is missing.
pub fn write(path: &Path, contents: impl AsRef<[u8]>) -> Result<(), Error> {
    if let Some(folder) = path.parent() {
        fs::create_dir_all(folder).map_err(Error::io("create", folder))?;
    }
    let temporary = path.with_extension(format!("{}.tmp", std::process::id()));
    fs::write(&temporary, contents).map_err(Error::io("write", path))?;
    fs::rename(&temporary, path).map_err(Error::io("write", path))
}

/// Decodes `bytes`. An error holds the text before the first invalid byte.
fn decode(bytes: &[u8]) -> Result<String, String> {
    // These files start with an ASCII character. So even with no byte-order mark, a zero among the
    // first two bytes means UTF-16.
    let text = match bytes {
        // This is UTF-32.
        [0xff, 0xfe, 0, 0, ..] | [0, 0, ..] => return Err(String::new()),
        [0xff, 0xfe, ..] | [_, 0, ..] => decode_utf16(bytes, u16::from_le_bytes)?,
        [0xfe, 0xff, ..] | [0, _, ..] => decode_utf16(bytes, u16::from_be_bytes)?,
        _ => match str::from_utf8(bytes) {
            Ok(text) => text.to_owned(),
            Err(error) => {
                return Err(String::from_utf8_lossy(&bytes[..error.valid_up_to()]).into_owned());
            }
        },
    };
    Ok(text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n"))
}

fn decode_utf16(bytes: &[u8], to_unit: fn([u8; 2]) -> u16) -> Result<String, String> {
    let (pairs, leftover) = bytes.as_chunks();
    let mut text = String::new();
    for decoded in char::decode_utf16(pairs.iter().copied().map(to_unit)) {
        let Ok(character) = decoded else { return Err(text) };
        text.push(character);
    }
    if leftover.is_empty() { Ok(text) } else { Err(text) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_unicode_encoding_gives_the_same_text() {
        for saved in ["a = \"é∧𝔭\"\nb", "\u{feff}a = \"é∧𝔭\"\r\nb"] {
            let little_endian = saved.encode_utf16().flat_map(u16::to_le_bytes).collect();
            let big_endian = saved.encode_utf16().flat_map(u16::to_be_bytes).collect();
            for bytes in [saved.as_bytes().to_vec(), little_endian, big_endian] {
                assert_eq!(decode(&bytes).unwrap(), "a = \"é∧𝔭\"\nb");
            }
        }
    }

    #[test]
    fn other_bytes_are_refused_where_they_start() {
        assert_eq!(decode(b"caf\xe9 = 1").unwrap_err(), "caf");
        assert_eq!(decode(b"a\0b\0\x00\xd8c\0").unwrap_err(), "ab");
        assert_eq!(decode(b"a\0b").unwrap_err(), "a");
        assert_eq!(decode(b"\xff\xfe\0\0a\0\0\0").unwrap_err(), "");
    }
}
