//! Finds a table's header and its separator, and works out what each column is for.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use super::csv::{TableCell, TableRows};
use super::format::VectorFormat;
use crate::circuit::Circuit;
use crate::input_text::InputText;

/// What may stand between cells. A spreadsheet's choice depends on the user's language.
const SEPARATORS: [u8; 5] = *b",;\t| ";

/// The header has to be among this many first rows. Those above it are ignored as titles.
const MAX_HEADER_ROW: usize = 30;

/// Headings of a column that names the rows.
const LABEL_HEADINGS: [&str; 10] =
    ["", "#", "case", "id", "index", "name", "no", "row", "test", "vector"];

/// Headings of a column that is only for people to read.
const REMARK_HEADINGS: [&str; 4] = ["comment", "description", "note", "remark"];

/// The row that names a table's columns.
pub(super) struct TableHeader<'a> {
    pub separator: u8,
    /// How many rows are above it.
    pub row_index: usize,
    pub cells: Vec<TableCell<'a>>,
    /// One for each of `cells`.
    pub roles: Vec<ColumnRole>,
}

/// What a column is for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum ColumnRole {
    /// The primary input with this index.
    Input(usize),
    /// An index into the circuit's outputs.
    Output(usize),
    /// It names a port that an earlier column is for.
    Repeated,
    /// It names the vectors.
    Label,
    /// It is only for people to read.
    Remark,
    Unknown,
}

impl ColumnRole {
    pub(super) fn is_input(self) -> bool {
        matches!(self, Self::Input(_))
    }

    pub(super) fn is_output(self) -> bool {
        matches!(self, Self::Output(_))
    }
}

impl<'a> TableHeader<'a> {
    /// The header of `source`, or `None` if that is no table.
    pub(super) fn find(circuit: &Circuit, source: &InputText<'a>) -> Option<Self> {
        let header = Self::best_candidate(circuit, source.text)?;
        let format = VectorFormat::from_path(Path::new(source.name));
        if matches!(format, Ok(VectorFormat::Table(_))) {
            return Some(header);
        }

        // A file with any other name may be rows of bits, whose comments mention the inputs.
        let names_all_inputs = header.input_count() == circuit.input_count;
        let is_comment = header.cells[0].text.starts_with(['*', '#', '/']);
        let mut first_lines = source.text.lines().take(MAX_HEADER_ROW);
        let has_atalanta_heading = first_lines.any(|line| line.trim_start().starts_with('*'));
        if names_all_inputs && !is_comment && !has_atalanta_heading { Some(header) } else { None }
    }

    /// Tries each separator on the first rows, and returns the first row that names the most inputs.
    fn best_candidate(circuit: &Circuit, text: &'a str) -> Option<Self> {
        let ports = PortsByName::new(circuit);
        let mut best = None;
        let mut best_input_count = 0;
        for separator in SEPARATORS {
            let rows = TableRows::new(text, separator).take(MAX_HEADER_ROW);
            for (row_index, cells) in rows.enumerate() {
                let candidate = Self { separator, row_index, roles: ports.roles(&cells), cells };
                if candidate.input_count() > best_input_count && !candidate.has_only_bits() {
                    best_input_count = candidate.input_count();
                    best = Some(candidate);
                }
            }
        }
        best
    }

    fn input_count(&self) -> usize {
        self.roles.iter().filter(|role| role.is_input()).count()
    }

    /// Nets may be called `0` and `1`, but a row with nothing else is a vector and no header.
    fn has_only_bits(&self) -> bool {
        self.cells.iter().all(|cell| cell.text.chars().all(|c| "01".contains(c)))
    }
}

/// Looks up the circuit's ports by a column's heading.
struct PortsByName {
    /// A name has several roles if its net is both an input and an output.
    roles: HashMap<String, Vec<ColumnRole>>,
    /// Each name by its lower case. It is `None` if two names differ only in their case.
    names_by_lowercase: HashMap<String, Option<String>>,
}

impl PortsByName {
    fn new(circuit: &Circuit) -> Self {
        let inputs = circuit.input_names().into_iter().zip((0..).map(ColumnRole::Input));
        let outputs = circuit.output_names().into_iter().zip((0..).map(ColumnRole::Output));
        let mut ports = Self { roles: HashMap::new(), names_by_lowercase: HashMap::new() };
        for (name, role) in inputs.chain(outputs) {
            ports.roles.entry(name.to_owned()).or_default().push(role);
            let entry = ports.names_by_lowercase.entry(name.to_lowercase());
            let unique_name = entry.or_insert(Some(name.to_owned()));
            if unique_name.as_deref() != Some(name) {
                *unique_name = None;
            }
        }
        ports
    }

    /// The role of each column, if `headings` are the header.
    fn roles(&self, headings: &[TableCell<'_>]) -> Vec<ColumnRole> {
        let mut taken = HashSet::new();
        let mut roles = Vec::with_capacity(headings.len());
        for heading in headings {
            let lowercase = heading.text.to_lowercase();
            let role = if let Some(port_roles) = self.look_up(&heading.text, &lowercase) {
                let free = port_roles.iter().copied().find(|role| !taken.contains(role));
                taken.extend(free);
                free.unwrap_or(ColumnRole::Repeated)
            } else if LABEL_HEADINGS.contains(&lowercase.trim_end_matches('.')) {
                ColumnRole::Label
            } else if REMARK_HEADINGS.contains(&lowercase.trim_end_matches('s')) {
                ColumnRole::Remark
            } else {
                ColumnRole::Unknown
            };
            roles.push(role);
        }
        roles
    }

    /// The roles of the port called `name`, or else of the only one that has its `lowercase`.
    fn look_up(&self, name: &str, lowercase: &str) -> Option<&Vec<ColumnRole>> {
        if let Some(roles) = self.roles.get(name) {
            return Some(roles);
        }
        let unique_name = self.names_by_lowercase.get(lowercase)?.as_ref()?;
        self.roles.get(unique_name)
    }
}
