//! A report as text, for people and for other tools.

pub mod github;
pub mod markdown;
mod palette;
pub mod repository;
pub mod sarif;
mod sections;
mod snippet;
pub mod stryker;
mod terminal;

pub use palette::Palette;
pub use terminal::{Length, TerminalReport};
