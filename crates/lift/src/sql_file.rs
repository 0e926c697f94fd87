//! Lifts a file that holds only SQL, for `cargo formt`.

use std::collections::HashSet;

use formt_core::Lines;
use formt_core::site::{ProbeKey, Site, SiteStatus};

use crate::file::ProbedFile;
use crate::find::{Disambiguators, assign_keys};
use crate::sql::{DecodedString, SqlMutants, SqlTreatment, StoredSql, skip_all_if_any_untouched};

/// Lifts the file `name`, which holds the SQL `text`. The text stays as it is, since the probes go
/// where the file is included. Each site's function is the file's name without its extension.
pub fn lift(
    name: &str,
    text: &str,
    treatment: SqlTreatment,
    untouched: &HashSet<ProbeKey>,
) -> ProbedFile {
    let string = DecodedString::verbatim(text);
    let lines = Lines::new(text);
    let stem = name.rsplit('/').next().and_then(|file| file.split('.').next()).unwrap_or_default();
    let predicates = formt_sql::predicates(&formt_sql::SqlText {
        is_sql: true,
        ..formt_sql::SqlText::string(text)
    });

    let mut sites = Vec::new();
    let mut disambiguators = Vec::new();
    for predicate in &predicates {
        let site = string.site(predicate, text, &lines, treatment);
        sites.push(Site { function: stem.to_owned(), ..site });
        disambiguators
            .push(Disambiguators { branch_path: None, nearby_code: Some(predicate.statement) });
    }
    assign_keys(name, &mut sites, &disambiguators);

    let mut probed = ProbedFile {
        text: text.to_owned(),
        unregistered_sites: skip_all_if_any_untouched(&mut sites, untouched),
        ..ProbedFile::default()
    };
    let mut mutants = Vec::new();
    for (site, predicate) in sites.iter().zip(&predicates) {
        if matches!(site.status, SiteStatus::Lifted(_)) {
            probed.const_evaluable_sites.push(site.key);
            mutants.push(SqlMutants::new(site.key, predicate, &string));
        } else {
            probed.unregistered_sites.push(site.key);
        }
    }
    if !mutants.is_empty() {
        probed.stored_sql.push(StoredSql::in_file(text, mutants));
    }
    ProbedFile { sites, ..probed }
}
