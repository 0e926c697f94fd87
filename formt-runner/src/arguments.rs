//! The command line of `main!`: libtest's, of which libtest-mimic knows a part.

use formt_pipeline::{Format, TestChoice};
use formt_report::formats::Palette;
use libtest_mimic::{Arguments, ColorSetting, Trial};

/// libtest's flags that change nothing here.
const WITHOUT_EFFECT: &[&str] =
    &["--ensure-time", "--force-run-in-process", "--report-time", "--shuffle", "--shuffle-seed"];

/// This process's command line.
pub(crate) fn command_line() -> TestChoice {
    TestChoice::new(std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned()))
}

/// The report to print in the place of libtest's output, if `--format` names one.
pub(crate) fn export(line: &TestChoice) -> Option<Format> {
    // With `-Z unstable-options`, `--format json` is libtest's stream of events.
    let is_unstable = line.flags.iter().any(|(flag, _)| flag.starts_with("-Z"));
    Format::named(line.value("--format")?).filter(|&format| !is_unstable || format != Format::Json)
}

/// libtest-mimic's arguments, without the filters. It exits on a flag that it does not know.
pub(crate) fn for_mimic(line: &TestChoice) -> Arguments {
    let is_known = |flag: &str| {
        !WITHOUT_EFFECT.contains(&flag) && (flag != "--format" || export(line).is_none())
    };
    let flags = line.flags.iter().filter(|(flag, _)| is_known(flag)).flat_map(|(flag, value)| {
        let flag = if flag == "--no-capture" { "--nocapture" } else { flag };
        std::iter::once(flag).chain(value.as_deref())
    });
    let mut arguments = Arguments::from_iter(std::iter::once("formt").chain(flags));
    let usual =
        || std::env::var("RUST_TEST_THREADS").ok()?.parse().ok().filter(|&threads| threads > 0);
    arguments.test_threads = line.test_threads().or_else(usual);
    arguments.nocapture |= std::env::var("RUST_TEST_NOCAPTURE").is_ok_and(|value| value != "0");
    arguments
}

/// Makes `arguments` filter out those of `trials` that `line` does not admit.
pub(crate) fn filter(line: &TestChoice, arguments: &mut Arguments, trials: &[Trial]) {
    if let [] | [_] = line.filters[..] {
        (arguments.filter, arguments.skip) = (line.filters.first().cloned(), line.skips.clone());
        return;
    }
    // libtest-mimic takes only one filter.
    let out = trials.iter().map(Trial::name).filter(|name| !line.admits(name));
    (arguments.skip, arguments.exact) = (out.map(str::to_owned).collect(), true);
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

    #[test]
    fn json_is_libtests_only_with_unstable_options() {
        let of = |line: &str| export(&TestChoice::new(line.split(' ').map(str::to_owned)));
        assert_eq!(of("--format json"), Some(Format::Json));
        assert_eq!(of("--format json -Z unstable-options"), None);
        assert_eq!(of("--format terse"), None);
    }
}
