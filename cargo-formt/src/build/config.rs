//! The little of cargo's configuration that formt has to know.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;

use cargo_metadata::cargo_platform::{Cfg, Platform};
use formt_files::Error;
use formt_files::paths::normalise;
use toml::{Table, Value};

/// cargo's configuration. What cannot be read is left for cargo to complain of.
pub(super) struct Config {
    /// The strongest first. The environment ranks between the `given` ones and the files.
    layers: Vec<Layer>,
    given: usize,
}

struct Layer {
    table: Table,
    /// What its paths are relative to.
    base: PathBuf,
}

/// The program that cargo starts tests with.
pub(super) struct Runner {
    /// The program and its first arguments.
    pub words: Vec<OsString>,
    /// The target that it is for.
    pub triple: String,
    /// That target's own table gives it as one string, and cargo takes no list in its place.
    pub is_string: bool,
}

impl Config {
    /// `given` are the values of `--config`.
    pub(super) fn load(given: &[String]) -> Self {
        let here = std::env::current_dir().unwrap_or_default();
        let mut config = Self { layers: Vec::new(), given: 0 };
        for value in given.iter().rev() {
            match value.parse() {
                Ok(table) if !here.join(value).is_file() => {
                    config.layers.push(Layer { table, base: here.clone() })
                }
                _ => config.read(&here.join(value), 0),
            }
        }
        config.given = config.layers.len();
        let home = std::env::var_os("CARGO_HOME").map(PathBuf::from);
        let home = home.or_else(|| Some(std::env::home_dir()?.join(".cargo")));
        for folder in here.ancestors().map(|folder| folder.join(".cargo")).chain(home) {
            let file = ["config", "config.toml"]
                .iter()
                .map(|name| folder.join(name))
                .find(|file| file.is_file());
            file.inspect(|file| config.read(file, 0));
        }
        config
    }

    fn read(&mut self, file: &Path, depth: usize) {
        let Some(table) =
            std::fs::read_to_string(file).ok().and_then(|text| text.parse::<Table>().ok())
        else {
            return;
        };
        let includes = table.get("include").map(items).unwrap_or_default().iter();
        let includes: Vec<_> = includes
            .filter_map(|one| one.get("path").unwrap_or(one).as_str())
            .map(|path| file.with_file_name(path))
            .collect();
        self.layers.push(Layer { table, base: file.ancestors().nth(2).unwrap_or(file).to_owned() });
        // cargo refuses a circle.
        includes.iter().rev().filter(|_| depth < 8).for_each(|file| self.read(file, depth + 1));
    }

    /// The value of a key, and what a path in it is relative to.
    fn get(&self, key: &[&str]) -> Option<(Value, PathBuf)> {
        let of = |layer: &Layer| {
            let value = key[1..]
                .iter()
                .try_fold(layer.table.get(key[0])?, |value, part| value.get(part))?;
            Some((value.clone(), layer.base.clone()))
        };
        let variable = format!("CARGO_{}", key.join("_").to_uppercase().replace(['-', '.'], "_"));
        let set = || Some((std::env::var(variable).ok()?.into(), std::env::current_dir().ok()?));
        let (given, files) = self.layers.split_at(self.given);
        given.iter().find_map(of).or_else(set).or_else(|| files.iter().find_map(of))
    }

    /// Whether there is a wrapper of the compiler, such as sccache.
    pub(super) fn has_wrapper(&self) -> bool {
        std::env::var_os("RUSTC_WRAPPER").is_some()
            || self.get(&["build", "rustc-wrapper"]).is_some()
    }

    /// The targets of `build.target`.
    pub(super) fn targets(&self) -> Vec<String> {
        let targets = self.get(&["build", "target"]).map(|(value, _)| value);
        targets.iter().flat_map(items).filter_map(Value::as_str).map(str::to_owned).collect()
    }

    /// The runner for `target`, or for the host.
    pub(super) fn runner(&self, target: Option<&str>) -> Result<Option<Runner>, Error> {
        let tables = self.layers.iter().filter_map(|layer| layer.table.get("target")?.as_table());
        let keys: Vec<_> = tables
            .flatten()
            .filter(|(_, table)| table.get("runner").is_some())
            .map(|(key, _)| key)
            .collect();
        let is_runner = |name: &str| name.starts_with("CARGO_TARGET_") && name.ends_with("_RUNNER");
        if keys.is_empty()
            && !std::env::vars_os().any(|(name, _)| name.to_str().is_some_and(is_runner))
        {
            return Ok(None);
        }
        let target = target.filter(|target| *target != "host-tuple");
        let facts = self.ask_rustc(target)?;
        let triple = target.or(facts.lines().next()).unwrap_or_default().to_owned();
        let cfgs: Vec<Cfg> = facts.lines().skip(1).flat_map(str::parse).collect();
        let matches = |key: &&&String| {
            key.parse()
                .is_ok_and(|platform| matches!(platform, Platform::Cfg(cfg) if cfg.matches(&cfgs)))
        };
        let own = self.get(&["target", &triple, "runner"]);
        let is_string = own.as_ref().is_some_and(|(value, _)| value.is_str());
        let by_cfg = || self.get(&["target", keys.iter().find(matches)?, "runner"]);
        Ok(own.or_else(by_cfg).map(|(value, base)| Runner {
            words: words(&value, &base),
            triple,
            is_string,
        }))
    }

    /// The host's name, and then a line for each `cfg` of `target`.
    fn ask_rustc(&self, target: Option<&str>) -> Result<String, Error> {
        let configured =
            self.get(&["build", "rustc"]).and_then(|(value, base)| words(&value, &base).pop());
        let rustc = std::env::var_os("RUSTC").or(configured).unwrap_or("rustc".into());
        let mut command = Command::new(&rustc);
        command
            .args(["--print=host-tuple", "--print=cfg"])
            .args(target.map(|target| format!("--target={target}")));
        let output = command.output().map_err(Error::io("run", &rustc))?;
        Ok(String::from_utf8_lossy(&output.stdout).into_owned())
    }

    /// The keys that hold a path relative to their file, as TOML writes them, and those paths.
    pub(super) fn paths(&self) -> Vec<(String, PathBuf)> {
        let mut paths = Vec::new();
        for Layer { table, base } in self.layers.iter().rev() {
            let entries = |value: Option<&'_ Value>| {
                value.and_then(Value::as_table).cloned().unwrap_or_default()
            };
            let mut add = |key: String, value: Option<&Value>| {
                paths.extend(
                    value.and_then(Value::as_str).map(|path| (key, normalise(&base.join(path)))),
                );
            };
            for (name, variable) in entries(table.get("env")) {
                let is_relative = variable.get("relative").and_then(Value::as_bool) == Some(true);
                add(format!("env.{name:?}.value"), variable.get("value").filter(|_| is_relative));
            }
            for (source, patches) in entries(table.get("patch")) {
                for (name, patch) in entries(Some(&patches)) {
                    add(format!("patch.{source:?}.{name:?}.path"), patch.get("path"));
                }
            }
        }
        paths
    }
}

/// A list, or one value as a list.
fn items(value: &Value) -> &[Value] {
    value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice)
}

/// A program and its arguments. A program with a slash in it is relative to `base`.
fn words(value: &Value, base: &Path) -> Vec<OsString> {
    let words: Vec<_> = match value.as_str() {
        Some(line) => line.split_whitespace().collect(),
        None => items(value).iter().filter_map(Value::as_str).collect(),
    };
    let resolve = |(index, word): (usize, &str)| {
        if index == 0 && word.contains(['/', '\\']) { base.join(word).into() } else { word.into() }
    };
    words.into_iter().enumerate().map(resolve).collect()
}
