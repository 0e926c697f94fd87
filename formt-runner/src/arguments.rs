//! The command line of `main!`: libtest's, of which libtest-mimic knows a part.

use formt_pipeline::{Format, LibtestArgs};
use formt_report::formats::Palette;
use libtest_mimic::{Arguments, ColorSetting, Trial};

/// libtest's flags that change nothing here.
const WITHOUT_EFFECT: &[&str] =
    &["--ensure-time", "--force-run-in-process", "--report-time", "--shuffle", "--shuffle-seed"];

/// This process's command line.
pub(crate) fn command_line() -> LibtestArgs {
    LibtestArgs::new(std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned()))
}

/// The report to print in the place of libtest's output, if `--format` names one.
pub(crate) fn report_format(line: &LibtestArgs) -> Option<Format> {
    // With `-Z unstable-options`, `--format json` is libtest's stream of events.
    let is_unstable = line.flags.iter().any(|(flag, _)| flag.starts_with("-Z"));
    match Format::named(line.value("--format")?)? {
        Format::Json if is_unstable => None,
        format => Some(format),
    }
}

/// libtest-mimic's arguments, without the filters. It exits on a flag that it does not know.
pub(crate) fn for_mimic(line: &LibtestArgs) -> Arguments {
    let mut words = vec!["formt"];
    for (flag, value) in &line.flags {
        match flag.as_str() {
            "--format" if report_format(line).is_some() => continue,
            flag if WITHOUT_EFFECT.contains(&flag) => continue,
            "--no-capture" => words.push("--nocapture"),
            flag => words.push(flag),
        }
        words.extend(value.as_deref());
    }
    let mut arguments = Arguments::from_iter(words);
    let variable = std::env::var("RUST_TEST_THREADS").unwrap_or_default();
    arguments.test_threads =
        line.test_threads().or(variable.parse().ok().filter(|&threads| threads > 0));
    arguments.nocapture |= std::env::var("RUST_TEST_NOCAPTURE").is_ok_and(|value| value != "0");
    arguments
}

/// Makes `arguments` filter out those of `trials` that `line` does not select.
pub(crate) fn apply_filters(line: &LibtestArgs, arguments: &mut Arguments, trials: &[Trial]) {
    if line.filters.len() <= 1 {
        arguments.filter = line.filters.first().cloned();
        arguments.skip = line.skips.clone();
        return;
    }
    // libtest-mimic takes only one filter, so it is told to skip each other trial by its exact name.
    let unselected = trials.iter().map(Trial::name).filter(|name| !line.selects(name));
    arguments.skip = unselected.map(str::to_owned).collect();
    arguments.exact = true;
}

/// The colours that `--color` asks for on `stream`.
pub(crate) fn palette(arguments: &Arguments, stream: &impl std::io::IsTerminal) -> Palette {
    match arguments.color {
        Some(ColorSetting::Always) => Palette { is_on: true },
        Some(ColorSetting::Never) => Palette { is_on: false },
        Some(ColorSetting::Auto) | None => Palette::detect(stream),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn format_of(line: &str) -> Option<Format> {
        report_format(&LibtestArgs::new(line.split(' ').map(str::to_owned)))
    }

    #[test]
    fn json_is_libtests_only_with_unstable_options() {
        assert_eq!(format_of("--format json"), Some(Format::Json));
        assert_eq!(format_of("--format json -Z unstable-options"), None);
        assert_eq!(format_of("--format terse"), None);
    }
}
