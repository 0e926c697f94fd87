//! A digest of the state of a file.

use std::path::Path;

use formt_core::Digest;
use formt_files::tree::Stamp;

/// Adds the path and the stamp of a file to `digest`, which then changes whenever the file does.
pub(crate) fn add_file_stamp(digest: Digest, path: &Path) -> Digest {
    let stamp = std::fs::metadata(path).map(|file| Stamp::of(&file)).unwrap_or_default();
    digest
        .and(path.as_os_str().as_encoded_bytes())
        .and(stamp.0.map(i64::to_le_bytes).as_flattened())
}
