//! The engine against scripted cases, with no process.

mod groups;
mod kills;
mod order;
mod reuse;
mod script;
