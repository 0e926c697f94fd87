//! Reading what users saved, and writing what others may be reading.

use std::fs;
use std::path::Path;

use formt_core::Lines;

use crate::Error;

/// Reads UTF-8 or UTF-16, and drops the byte-order mark and the `\r` of each line ending.
pub fn read_text(path: &Path) -> Result<String, Error> {
    let bytes = fs::read(path).map_err(Error::io("read", path))?;
    decode(&bytes).map_err(|valid| Error::Input {
        file: path.display().to_string(),
        position: Lines::new(&valid).position(valid.len()),
        message: "this is neither UTF-8 nor UTF-16, but perhaps a legacy code page; save the file as UTF-8".to_owned(),
    })
}

/// The text, or as much of it as is valid.
fn decode(bytes: &[u8]) -> Result<String, String> {
    // Without a mark, a zero byte gives UTF-16 away: these files start with an ASCII character.
    let text = match bytes {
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

fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, String> {
    let (pairs, odd) = bytes.as_chunks();
    let mut text = String::new();
    for c in char::decode_utf16(pairs.iter().copied().map(unit)) {
        text.push(c.map_err(|_| text.clone())?);
    }
    if odd.is_empty() { Ok(text) } else { Err(text) }
}

/// Replaces `path` in one step, and makes its folder. A reader sees the old text or the new.
pub fn write(path: &Path, contents: impl AsRef<[u8]>) -> Result<(), Error> {
    if let Some(folder) = path.parent() {
        fs::create_dir_all(folder).map_err(Error::io("create", folder))?;
    }
    let draft = path.with_extension(format!("{}.tmp", std::process::id()));
    fs::write(&draft, contents)
        .and_then(|()| fs::rename(&draft, path))
        .map_err(Error::io("write", path))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_unicode_encoding_gives_the_same_text() {
        for saved in ["a = \"é∧𝔭\"\nb", "\u{feff}a = \"é∧𝔭\"\r\nb"] {
            let utf16 = |bytes: fn(u16) -> [u8; 2]| {
                saved.encode_utf16().flat_map(bytes).collect::<Vec<_>>()
            };
            for bytes in
                [saved.as_bytes().to_vec(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)]
            {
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
