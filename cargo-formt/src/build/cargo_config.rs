//! The little of cargo's configuration that formt has to know.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;

use cargo_metadata::cargo_platform::{Cfg, Platform};
use formt_files::Error;
use formt_files::paths::normalise;
use toml::{Table, Value};

/// cargo refuses files that include each other. This limit only keeps formt from looping on them.
const DEEPEST_INCLUDE: usize = 8;

/// cargo's configuration. What cannot be read is ignored, and left for cargo to complain of.
///
/// Each list has the strongest layer first. The environment ranks between the two lists.
pub(super) struct CargoConfig {
    from_flags: Vec<ConfigLayer>,
    from_files: Vec<ConfigLayer>,
}

/// The program that cargo starts tests with.
pub(super) struct ConfiguredRunner {
    /// The program and its first arguments.
    pub command_line: Vec<OsString>,
    /// The platform that it is for.
    pub triple: String,
    /// Whether that triple's own table gives it as one string. cargo then takes no list in its place.
    pub is_string: bool,
}

/// One file, or one value of `--config`.
struct ConfigLayer {
    table: Table,
    /// The folder that its paths are relative to.
    base: PathBuf,
}

struct ConfigValue {
    value: Value,
    /// The folder that a path in it is relative to.
    base: PathBuf,
}

impl CargoConfig {
    /// Reads the configuration as cargo would in the current folder, with these values of `--config`.
    pub(super) fn load(config_flags: &[String]) -> Self {
        let current_folder = std::env::current_dir().unwrap_or_default();
        let mut from_flags = Vec::new();
        for value in config_flags.iter().rev() {
            let as_path = current_folder.join(value);
            match value.parse() {
                Ok(table) if !as_path.is_file() => {
                    from_flags.push(ConfigLayer { table, base: current_folder.clone() });
                }
                _ => read_layers(&as_path, 0, &mut from_flags),
            }
        }
        let cargo_home = match std::env::var_os("CARGO_HOME") {
            Some(folder) => Some(PathBuf::from(folder)),
            None => std::env::home_dir().map(|home| home.join(".cargo")),
        };
        let mut from_files = Vec::new();
        for folder in
            current_folder.ancestors().map(|folder| folder.join(".cargo")).chain(cargo_home)
        {
            let candidates = [folder.join("config"), folder.join("config.toml")];
            if let Some(file) = candidates.iter().find(|file| file.is_file()) {
                read_layers(file, 0, &mut from_files);
            }
        }
        Self { from_flags, from_files }
    }

    /// Whether the user has a wrapper of the compiler, such as sccache.
    pub(super) fn has_rustc_wrapper(&self) -> bool {
        std::env::var_os("RUSTC_WRAPPER").is_some()
            || self.get(&["build", "rustc-wrapper"]).is_some()
    }

    /// The triples in `build.target`.
    pub(super) fn build_targets(&self) -> Vec<String> {
        let Some(targets) = self.get(&["build", "target"]) else { return Vec::new() };
        as_list(&targets.value).iter().filter_map(Value::as_str).map(str::to_owned).collect()
    }

    /// The runner for the triple `target`, or for the host.
    pub(super) fn runner(&self, target: Option<&str>) -> Result<Option<ConfiguredRunner>, Error> {
        let platforms = self.platforms_with_runner();
        // Most projects have no runner, and need not wait for the compiler's answer.
        if platforms.is_empty() && !has_runner_variable() {
            return Ok(None);
        }
        let target = target.filter(|target| *target != "host-tuple");
        let answer = self.print_host_and_cfgs(target)?;
        let mut lines = answer.lines();
        let host = lines.next();
        let cfgs: Vec<Cfg> = lines.flat_map(str::parse).collect();
        let triple = target.or(host).unwrap_or_default().to_owned();

        if let Some(runner) = self.get(&["target", &triple, "runner"]) {
            let is_string = runner.value.is_str();
            return Ok(Some(ConfiguredRunner {
                command_line: runner.command_line(),
                triple,
                is_string,
            }));
        }
        let matching_cfg = platforms.into_iter().find(|platform| {
            matches!(platform.parse(), Ok(Platform::Cfg(expression)) if expression.matches(&cfgs))
        });
        let runner = matching_cfg.and_then(|platform| self.get(&["target", platform, "runner"]));
        Ok(runner.map(|runner| ConfiguredRunner {
            command_line: runner.command_line(),
            triple,
            is_string: false,
        }))
    }

    /// The keys whose values are paths relative to their file, each with its absolute path. The keys
    /// are in TOML's syntax, and the strongest comes last.
    pub(super) fn relative_paths(&self) -> Vec<(String, PathBuf)> {
        let mut paths = Vec::new();
        for ConfigLayer { table, base } in self.layers().rev() {
            for (name, variable) in table_entries(table.get("env")) {
                let is_relative = variable.get("relative").and_then(Value::as_bool) == Some(true);
                if is_relative && let Some(path) = variable.get("value").and_then(Value::as_str) {
                    paths.push((format!("env.{name:?}.value"), normalise(&base.join(path))));
                }
            }
            for (source, patches) in table_entries(table.get("patch")) {
                for (name, patch) in table_entries(Some(patches)) {
                    if let Some(path) = patch.get("path").and_then(Value::as_str) {
                        let key = format!("patch.{source:?}.{name:?}.path");
                        paths.push((key, normalise(&base.join(path))));
                    }
                }
            }
        }
        paths
    }

    fn layers(&self) -> impl DoubleEndedIterator<Item = &ConfigLayer> {
        self.from_flags.iter().chain(&self.from_files)
    }

    /// The strongest value of the key with these parts.
    fn get(&self, key: &[&str]) -> Option<ConfigValue> {
        let from_flags = self.from_flags.iter().find_map(|layer| layer.get(key));
        from_flags
            .or_else(|| value_from_environment(key))
            .or_else(|| self.from_files.iter().find_map(|layer| layer.get(key)))
    }

    /// The triples and `cfg(..)` expressions that have a runner under `[target]`.
    fn platforms_with_runner(&self) -> Vec<&str> {
        self.layers()
            .flat_map(|layer| table_entries(layer.table.get("target")))
            .filter(|(_, table)| table.get("runner").is_some())
            .map(|(platform, _)| platform.as_str())
            .collect()
    }

    /// The compiler's answer: a line with the host's triple, and then one for each `cfg` of `target`.
    fn print_host_and_cfgs(&self, target: Option<&str>) -> Result<String, Error> {
        let configured = self.get(&["build", "rustc"]).and_then(|rustc| rustc.command_line().pop());
        let rustc = std::env::var_os("RUSTC").or(configured).unwrap_or("rustc".into());
        let mut command = Command::new(&rustc);
        command.args(["--print=host-tuple", "--print=cfg"]);
        if let Some(target) = target {
            command.arg(format!("--target={target}"));
        }
        let output = command.output().map_err(Error::io("run", &rustc))?;
        Ok(String::from_utf8_lossy(&output.stdout).into_owned())
    }
}

impl ConfigLayer {
    fn get(&self, key: &[&str]) -> Option<ConfigValue> {
        let mut value = self.table.get(key[0])?;
        for part in &key[1..] {
            value = value.get(part)?;
        }
        Some(ConfigValue { value: value.clone(), base: self.base.clone() })
    }
}

impl ConfigValue {
    /// The value as a program and its arguments. A program with a slash in it is a relative path.
    fn command_line(&self) -> Vec<OsString> {
        let words: Vec<_> = match self.value.as_str() {
            Some(line) => line.split_whitespace().collect(),
            None => as_list(&self.value).iter().filter_map(Value::as_str).collect(),
        };
        let mut command_line: Vec<_> = words.iter().map(OsString::from).collect();
        if let Some(program) = words.first()
            && program.contains(['/', '\\'])
        {
            command_line[0] = self.base.join(program).into();
        }
        command_line
    }
}

/// Adds `file` to `layers`, and then the files that it includes.
fn read_layers(file: &Path, depth: usize, layers: &mut Vec<ConfigLayer>) {
    let Ok(text) = std::fs::read_to_string(file) else { return };
    let Ok(table) = text.parse::<Table>() else { return };
    let includes = table.get("include").map(as_list).unwrap_or_default();
    let included_files: Vec<_> = includes
        .iter()
        .filter_map(|include| include.get("path").unwrap_or(include).as_str())
        .map(|path| file.with_file_name(path))
        .collect();
    // Paths are relative to the folder that holds `.cargo`.
    let base = file.ancestors().nth(2).unwrap_or(file).to_owned();
    layers.push(ConfigLayer { table, base });
    if depth < DEEPEST_INCLUDE {
        for included in included_files.iter().rev() {
            read_layers(included, depth + 1, layers);
        }
    }
}

fn value_from_environment(key: &[&str]) -> Option<ConfigValue> {
    let variable = format!("CARGO_{}", key.join("_").to_uppercase().replace(['-', '.'], "_"));
    let value = std::env::var(variable).ok()?.into();
    Some(ConfigValue { value, base: std::env::current_dir().ok()? })
}

fn has_runner_variable() -> bool {
    std::env::vars_os().any(|(name, _)| {
        name.to_str()
            .is_some_and(|name| name.starts_with("CARGO_TARGET_") && name.ends_with("_RUNNER"))
    })
}

/// The entries of `value`, or none if it is no table.
fn table_entries(value: Option<&Value>) -> impl Iterator<Item = (&String, &Value)> {
    value.and_then(Value::as_table).into_iter().flatten()
}

/// The items of a list. Any other value is a list of one.
fn as_list(value: &Value) -> &[Value] {
    match value.as_array() {
        Some(items) => items,
        None => std::slice::from_ref(value),
    }
}
