//! Reads the settings from `Cargo.toml` and from the environment.

use std::path::Path;

use formt_files::Error;
use formt_files::toml_file::{self, TomlFile};
use toml::de::DeValue;

use super::declarations::{DECLARATIONS, Declaration, Settings};
use super::rules::{InvalidSetting, key_of};

impl Settings {
    /// Reads the workspace's `metadata.formt` table, and then the package's over it.
    pub fn load(workspace: &Path, package: Option<&Path>) -> Result<Self, Error> {
        let mut settings = Self::default();
        settings.test_concurrency.has_test_groups = has_test_groups(workspace);
        settings.read_manifest_in(workspace, "workspace")?;
        if let Some(package) = package {
            settings.read_manifest_in(package, "package")?;
        }
        Ok(settings)
    }

    /// Applies variables such as `FORMT_MIN_SCORE`. A list has commas between its items.
    pub fn read_environment(&mut self) -> Result<(), Error> {
        for declaration in DECLARATIONS {
            let variable = format!("FORMT_{}", declaration.field.to_uppercase());
            let value = std::env::var(&variable).unwrap_or_default();
            if value.is_empty() {
                continue;
            }
            let words: Vec<_> = value.split(',').map(|word| word.trim().to_owned()).collect();
            self.set_from_words(declaration, &words)
                .map_err(|invalid| Error::Usage(format!("{variable}: {invalid}")))?;
        }
        Ok(())
    }

    fn read_manifest_in(&mut self, folder: &Path, section: &str) -> Result<(), Error> {
        let path = folder.join("Cargo.toml");
        if !path.exists() {
            return Ok(());
        }
        let text = formt_files::read_text(&path)?;
        self.read_manifest(&TomlFile::new(&path.display().to_string(), &text), section)
    }

    /// Reads the table `[section.metadata.formt]`, if there is one.
    fn read_manifest(&mut self, manifest: &TomlFile<'_>, section: &str) -> Result<(), Error> {
        let root = manifest.parse()?;
        let metadata = root.get(section).and_then(|section| section.get_ref().get("metadata"));
        let Some(table) = metadata.and_then(|metadata| metadata.get_ref().get("formt")) else {
            return Ok(());
        };
        let keys: Vec<_> =
            DECLARATIONS.iter().map(|declaration| key_of(declaration.field)).collect();
        let keys: Vec<_> = keys.iter().map(String::as_str).collect();
        let table = manifest.table(table, "`metadata.formt`", &keys)?;
        for (declaration, key) in DECLARATIONS.iter().zip(keys) {
            let Some(value) = table.get(key) else { continue };
            let words = match value.get_ref().as_array() {
                Some(items) => items.iter().map(|item| word_of(item, manifest)).collect(),
                None => vec![word_of(value, manifest)],
            };
            self.set_from_words(declaration, &words)
                .map_err(|invalid| manifest.error(value.span().start, invalid.to_string()))?;
        }
        Ok(())
    }

    fn set_from_words(
        &mut self,
        declaration: &Declaration,
        words: &[String],
    ) -> Result<(), InvalidSetting> {
        self.set((declaration.parse)(words)?)
    }
}

/// A TOML value as it would be written in an environment variable.
fn word_of(value: &toml_file::SpannedValue<'_>, manifest: &TomlFile<'_>) -> String {
    match value.get_ref() {
        DeValue::String(text) => text.to_string(),
        _ => manifest.text[value.span()].replace('_', ""),
    }
}

/// Whether nextest's configuration may keep some tests apart. To believe so wrongly only costs time.
fn has_test_groups(workspace: &Path) -> bool {
    let text = std::fs::read_to_string(workspace.join(".config/nextest.toml")).unwrap_or_default();
    text.contains("test-group") || text.contains("threads-required")
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use formt_core::Operator;
    use formt_engine::Budget;

    use super::*;

    fn read(table: &str) -> Result<Settings, String> {
        let mut settings = Settings::default();
        let text = format!("[package.metadata.formt]\n{table}");
        let manifest = TomlFile::new("Cargo.toml", &text);
        settings.read_manifest(&manifest, "package").map_err(|error| error.to_string())?;
        Ok(settings)
    }

    #[test]
    fn values_are_read_in_their_units() {
        let table =
            "timeout = 1.5\nmemory = 2\nevaluations = 1_000\noperators = 'force'\nmatrix = true";
        let settings = read(table).unwrap();
        let expected = Settings {
            timeout: Some(1.5),
            memory: Some(2),
            evaluations: Some(1000),
            operators: vec![Operator::Force],
            matrix: true,
            ..Settings::default()
        };
        assert_eq!(settings, expected);
        let time = Some(Duration::from_millis(1500));
        assert_eq!(
            settings.budget(),
            Budget { time, memory: Some(2 << 20), evaluations: Some(1000) }
        );
    }

    #[test]
    fn a_wrong_setting_is_an_error_at_its_place() {
        for (table, expected) in [
            ("job = 2", "Cargo.toml:2:1: unknown key `job`; use one of: operators, kinds,"),
            ("jobs = 0", "Cargo.toml:2:8: `jobs` is a whole number from 1, not `0`"),
            (
                "min-score = 101",
                "Cargo.toml:2:13: `min-score` is a percentage from 0 to 100, not `101`",
            ),
            ("timeout = nan", "Cargo.toml:2:11: `timeout` is a number of seconds, not `nan`"),
            ("operators = ['swap']", "Cargo.toml:2:13: `swap` is not an operator"),
            (
                "kinds = []",
                "Cargo.toml:2:9: `kinds` is a list of one or more of boolean, pattern, ",
            ),
            ("operators = []", "Cargo.toml:2:13: `operators` is a list of one or more"),
        ] {
            let error = read(table).unwrap_err();
            assert!(error.starts_with(expected), "{error}");
        }
    }

    #[test]
    fn the_manual_has_a_row_for_every_setting() {
        let manual = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs/settings.md");
        let manual = std::fs::read_to_string(manual).unwrap();
        let first_cells: String = manual.lines().filter_map(|row| row.split('|').nth(1)).collect();
        for declaration in DECLARATIONS {
            let key = key_of(declaration.field);
            assert!(first_cells.contains(&format!("`{key}`")), "{key}");
        }
    }
}
