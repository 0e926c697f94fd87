//! Whether the tests of one binary can leave anything for each other in their process.
//!
//! Only a mutable static, the environment or a setting of the process could carry it. A binary's
//! symbols show whether it has any such thing, in the user's code or in a dependency.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

/// Crates whose statics no test can tell anything by. `memchr` only caches what the processor can do.
const HARMLESS_CRATES: &[&str] = &[
    "__formt_probe",
    "alloc",
    "core",
    "getrandom",
    "memchr",
    "panic_unwind",
    "std",
    "std_detect",
    "test",
];

/// Parts of the names of the probes' statics, and of those that the linker and the C library add.
const HARMLESS_NAMES: &[&str] = &[
    "__FORMT_",
    "__TMC_END__",
    "__dso_handle",
    "__have_lse_atomics",
    "completed.",
    "DW.ref.",
    "__rust_no_alloc_shim",
];

/// Functions of the C library that change the whole process.
const SETTERS: &[&str] = &[
    "clearenv",
    "dlopen",
    "fchdir",
    "prlimit",
    "prlimit64",
    "putenv",
    "rand",
    "setenv",
    "setlocale",
    "setrlimit",
    "setrlimit64",
    "srand",
    "umask",
    "unsetenv",
];

/// Parts of the names of the standard library's functions that do. It links their C functions anyway.
const STD_SETTERS: &[&str] = &["5chdir", "15set_current_dir", "5stdin"];

/// The libraries that every Rust program has, by how their names start.
const USUAL_LIBRARIES: &[&str] = &[
    "ld-linux",
    "libc.so",
    "libdl.so",
    "libgcc_s.so",
    "libm.so",
    "libpthread.so",
    "librt.so",
    "libutil.so",
];

/// Whether the program at `path` may have state that outlasts a test. It may, unless it is a 64-bit
/// ELF file whose symbols show otherwise.
pub(crate) fn has_state(path: &Path) -> bool {
    Elf::open(path).and_then(|elf| elf.has_state()).unwrap_or(true)
}

/// The little of a binary that is needed here. A library for all of ELF would slow users' builds.
struct Elf {
    file: File,
    /// The header of each section.
    sections: Vec<u8>,
    /// The section with their names.
    names: usize,
}

impl Elf {
    const SECTION: usize = 64;

    fn open(path: &Path) -> Option<Self> {
        let file = File::open(path).ok()?;
        let header = read(&file, 0, 64).filter(|header| header.starts_with(b"\x7fELF\x02\x01"))?;
        let sections =
            read(&file, number::<8>(&header, 40)?, number::<2>(&header, 60)? * Self::SECTION)?;
        Some(Self { file, sections, names: number::<2>(&header, 62)? })
    }

    fn has_state(&self) -> Option<bool> {
        let names = self.contents(self.names)?;
        let name = |header: &[u8]| Some(text(&names, number::<4>(header, 0)?));
        let names: Vec<_> = self.sections.chunks(Self::SECTION).map(name).collect::<Option<_>>()?;
        let table = |wanted: &str| {
            let index = names.iter().position(|name| *name == wanted)?;
            let strings = number::<4>(&self.sections, index * Self::SECTION + 40)?;
            self.contents(index).zip(self.contents(strings))
        };

        const NEEDED: usize = 1;
        let (entries, strings) = table(".dynamic")?;
        for entry in entries.chunks(16).filter(|entry| number::<8>(entry, 0) == Some(NEEDED)) {
            let library = text(&strings, number::<8>(entry, 8)?);
            if !USUAL_LIBRARIES.iter().any(|usual| library.starts_with(usual)) {
                return Some(true);
            }
        }

        const OBJECT: usize = 1;
        let (symbols, strings) = table(".symtab")?;
        let mut has_statics = false;
        for symbol in symbols.chunks(24) {
            let (name, section) =
                (text(&strings, number::<4>(symbol, 0)?), number::<2>(symbol, 6)?);
            let is_static = number::<1>(symbol, 4)? & 0xf == OBJECT
                && matches!(names.get(section), Some(&(".data" | ".bss" | ".ldata" | ".lbss")));
            has_statics |= is_static;
            if is_static && !is_harmless(name) || is_setter(name, section == 0) {
                return Some(true);
            }
        }
        // `std` has some, so a binary that shows none has been stripped of them.
        Some(!has_statics)
    }

    fn contents(&self, section: usize) -> Option<Vec<u8>> {
        let field = |offset| number::<8>(&self.sections, section * Self::SECTION + offset);
        read(&self.file, field(24)?, field(32)?)
    }
}

fn is_harmless(symbol: &str) -> bool {
    crate_of(symbol).is_some_and(|name| HARMLESS_CRATES.contains(&name))
        || HARMLESS_NAMES.iter().any(|part| symbol.contains(part))
}

fn is_setter(symbol: &str, is_imported: bool) -> bool {
    if is_imported {
        return SETTERS.contains(&symbol.split('@').next().unwrap_or(symbol));
    }
    crate_of(symbol) == Some("std") && STD_SETTERS.iter().any(|part| symbol.contains(part))
}

/// The first crate that a Rust symbol names, in either mangling.
fn crate_of(symbol: &str) -> Option<&str> {
    let path = match symbol.strip_prefix("_R") {
        Some(rest) => rest.split_once("Cs")?.1.split_once('_')?.1,
        None => symbol.strip_prefix("_ZN")?,
    };
    let (length, rest) = path.split_at(path.find(|c: char| !c.is_ascii_digit())?);
    // In the newer one, a name that starts with `_` has another before it.
    let rest = if symbol.starts_with("_R") { rest.strip_prefix('_').unwrap_or(rest) } else { rest };
    rest.get(..length.parse().ok()?)
}

fn read(mut file: &File, offset: usize, length: usize) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    file.seek(SeekFrom::Start(offset as u64)).ok()?;
    (file.take(length as u64).read_to_end(&mut bytes).ok()? == length).then_some(bytes)
}

/// The little-endian number of `N` bytes at `offset`.
fn number<const N: usize>(bytes: &[u8], offset: usize) -> Option<usize> {
    let digits = bytes.get(offset..)?.first_chunk::<N>()?;
    digits.iter().rev().fold(0_u64, |sum, &digit| sum << 8 | u64::from(digit)).try_into().ok()
}

/// The C string at `offset`. One that is not text gets a name that is on no list.
fn text(strings: &[u8], offset: usize) -> &str {
    let text =
        strings.get(offset..).and_then(|rest| std::ffi::CStr::from_bytes_until_nul(rest).ok());
    text.and_then(|text| text.to_str().ok()).unwrap_or("?")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_static_is_harmless_only_in_a_crate_that_is_known() {
        for (symbol, expected) in [
            ("_RNvNtCsjrHSEGnQ3l9_3std5alloc4HOOK", true),
            ("_RNvNtNtCs1a_13___formt_probe5probe7session5TURNS", true),
            ("_ZN6memchr4arch10memchr_raw2FN17h0123456789abcdefE", true),
            ("_ZN4demo1f13__FORMT_METER17h0123456789abcdefE", true),
            ("_ZN4demo3std7COUNTER17h0123456789abcdefE", false),
            ("_RNvCsjrHSEGnQ3l9_6stdlib5CACHE", false),
            ("exported", false),
        ] {
            assert_eq!(is_harmless(symbol), expected, "{symbol}");
        }
    }

    #[test]
    fn what_is_no_binary_may_have_state() {
        assert!(has_state(Path::new(file!())) && has_state(Path::new("Cargo.toml")));
    }
}
