//! The settings. `docs/settings.md` describes them for users.
//!
//! Each is declared once, in `declarations.rs`. That gives it its field, its default, its key in
//! `Cargo.toml` and its environment variable. A flag of the command or an option of the harness only
//! has to pass a [`Setting`] to [`Settings::set`].

mod declarations;
mod derived;
mod load;
mod rules;

pub use declarations::{Setting, Settings};
pub use rules::InvalidSetting;
