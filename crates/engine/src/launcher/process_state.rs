//! Whether the tests of one binary can leave anything for each other in their process.
//!
//! Only a mutable static, the environment or a setting of the process could carry it. A binary's
//! symbols show whether it has any such thing, in the user's code or in a dependency.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

/// Crates whose statics cannot change the result of a test. `memchr` only caches what the processor can do.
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

/// Parts of the mangled names of such functions in the standard library. The C functions behind
/// these are no sign, because `std` imports them whether they are used or not.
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

/// As much of an ELF file as is needed here. A library for all of ELF would slow users' builds.
struct Elf {
    file: File,
    /// The header of each section, one after another.
    section_headers: Vec<u8>,
    section_names: Vec<String>,
}

/// A section that is a table, and the strings that its entries refer to.
struct ElfTable {
    entries: Vec<u8>,
    strings: Vec<u8>,
}

// The numbers here are sizes and offsets from the ELF-64 format.
impl Elf {
    const SECTION_HEADER_SIZE: usize = 64;

    fn open(path: &Path) -> Option<Self> {
        let file = File::open(path).ok()?;
        let header = read(&file, 0, 64).filter(|header| header.starts_with(b"\x7fELF\x02\x01"))?;
        let headers_offset = number::<8>(&header, 40)?;
        let section_count = number::<2>(&header, 60)?;
        let names_section = number::<2>(&header, 62)?;
        let section_headers =
            read(&file, headers_offset, section_count * Self::SECTION_HEADER_SIZE)?;

        let mut elf = Self { file, section_headers, section_names: Vec::new() };
        let names = elf.contents(names_section)?;
        for header in elf.section_headers.chunks(Self::SECTION_HEADER_SIZE) {
            elf.section_names.push(text(&names, number::<4>(header, 0)?).to_owned());
        }
        Some(elf)
    }

    fn has_state(&self) -> Option<bool> {
        Some(self.needs_unusual_library()? || self.has_stateful_symbol()?)
    }

    /// The symbols of a shared library are not in the binary, so it may have any state.
    fn needs_unusual_library(&self) -> Option<bool> {
        const DT_NEEDED: usize = 1;
        let table = self.table(".dynamic")?;
        for entry in
            table.entries.chunks(16).filter(|entry| number::<8>(entry, 0) == Some(DT_NEEDED))
        {
            let library = text(&table.strings, number::<8>(entry, 8)?);
            if !USUAL_LIBRARIES.iter().any(|usual| library.starts_with(usual)) {
                return Some(true);
            }
        }
        Some(false)
    }

    fn has_stateful_symbol(&self) -> Option<bool> {
        const STT_OBJECT: usize = 1;
        let table = self.table(".symtab")?;
        let mut static_count = 0;
        for symbol in table.entries.chunks(24) {
            let name = text(&table.strings, number::<4>(symbol, 0)?);
            let section = number::<2>(symbol, 6)?;
            let is_object = number::<1>(symbol, 4)? & 0xf == STT_OBJECT;
            if is_object && self.is_writable(section) {
                if !is_harmless(name) {
                    return Some(true);
                }
                static_count += 1;
            }
            if is_setter(name, section) {
                return Some(true);
            }
        }
        // `std` has statics, so a binary that shows none has been stripped of its symbols.
        Some(static_count == 0)
    }

    fn is_writable(&self, section: usize) -> bool {
        let name = self.section_names.get(section).map(String::as_str);
        matches!(name, Some(".data" | ".bss" | ".ldata" | ".lbss"))
    }

    fn table(&self, name: &str) -> Option<ElfTable> {
        let section = self.section_names.iter().position(|actual| actual == name)?;
        let strings = number::<4>(&self.section_headers, section * Self::SECTION_HEADER_SIZE + 40)?;
        Some(ElfTable { entries: self.contents(section)?, strings: self.contents(strings)? })
    }

    fn contents(&self, section: usize) -> Option<Vec<u8>> {
        let header = self.section_headers.get(section * Self::SECTION_HEADER_SIZE..)?;
        read(&self.file, number::<8>(header, 24)?, number::<8>(header, 32)?)
    }
}

fn is_harmless(symbol: &str) -> bool {
    crate_of(symbol).is_some_and(|name| HARMLESS_CRATES.contains(&name))
        || HARMLESS_NAMES.iter().any(|part| symbol.contains(part))
}

/// Whether `symbol` is a function that changes the whole process.
fn is_setter(symbol: &str, section: usize) -> bool {
    let is_imported = section == 0;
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
    // In the newer mangling, a name that starts with `_` has one more `_` before it.
    let rest = if symbol.starts_with("_R") { rest.strip_prefix('_').unwrap_or(rest) } else { rest };
    rest.get(..length.parse().ok()?)
}

fn read(mut file: &File, offset: usize, length: usize) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    file.seek(SeekFrom::Start(offset as u64)).ok()?;
    file.take(length as u64).read_to_end(&mut bytes).ok()?;
    if bytes.len() == length { Some(bytes) } else { None }
}

/// The little-endian number of `N` bytes at `offset`.
fn number<const N: usize>(bytes: &[u8], offset: usize) -> Option<usize> {
    let field = bytes.get(offset..)?.first_chunk::<N>()?;
    let mut padded = [0; 8];
    padded[..N].copy_from_slice(field);
    u64::from_le_bytes(padded).try_into().ok()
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
