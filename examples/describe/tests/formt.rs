#[formt::case]
fn positive() {
    assert_eq!(describe::describe(13), "non-negative");
}

#[formt::case]
fn negative() {
    assert_eq!(describe::describe(-7), "");
}

formt_runner::main!();
