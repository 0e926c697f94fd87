//! The test harness of formt.

pub mod report;
