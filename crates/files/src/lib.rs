//! File handling that formt's crates share: reading users' files, atomic writes, paths, folder
//! trees and the debug log. Each error names its file.

pub mod debug_log;
mod error;
pub mod paths;
mod text;
pub mod toml_file;
pub mod tree;

pub use error::Error;
pub use text::{read_text, write};
