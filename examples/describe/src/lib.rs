#[formt::spec]
pub fn describe(i: i32) -> &'static str {
    if i >= 0 { "non-negative" } else { "" }
}
