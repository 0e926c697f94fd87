//! A table with a column for each input, as a spreadsheet saves it.

use std::collections::{HashMap, HashSet};

use csv_core::{ReadFieldResult, ReaderBuilder};
use formt_report::words::{code, count};
use formt_report::{Place, Warning};

use super::{Layout, Reader};
use crate::circuit::Circuit;
use crate::source::{Result, Source};

/// What may stand between cells. Which one does depends on the spreadsheet's language.
const SEPARATORS: [u8; 5] = *b",;\t| ";

/// The header is among so many first rows. Those above it are titles.
const MOST_TITLES: usize = 30;

/// Headings of a column that names the rows.
const LABELS: [&str; 10] = ["", "#", "case", "id", "index", "name", "no", "row", "test", "vector"];

/// Headings of a column that is only for people.
const REMARKS: [&str; 4] = ["comment", "description", "note", "remark"];

/// The row that names the most inputs.
pub(super) struct Header<'a> {
    separator: u8,
    /// How many rows are above it.
    titles: usize,
    cells: Vec<Cell<'a>>,
    roles: Vec<Role>,
}

struct Cell<'a> {
    /// Without quotes, and without spaces around it.
    text: String,
    at: &'a str,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Role {
    Input(usize),
    /// An index into the circuit's outputs.
    Output(usize),
    /// It names a port that an earlier column has.
    Repeated,
    Label,
    Remark,
    Unknown,
}

impl Role {
    fn is_input(self) -> bool {
        matches!(self, Self::Input(_))
    }

    fn is_port(self) -> bool {
        matches!(self, Self::Input(_) | Self::Output(_))
    }
}

impl<'a> Header<'a> {
    /// `None` if no row names an input.
    pub(super) fn find(circuit: &Circuit, text: &'a str) -> Option<Self> {
        let ports = Ports::new(circuit);
        let candidates = SEPARATORS.into_iter().flat_map(|separator| {
            let rows = records(text, separator).take(MOST_TITLES).enumerate();
            let ports = &ports;
            rows.map(move |(titles, cells)| Self {
                separator,
                titles,
                roles: ports.roles(&cells),
                cells,
            })
        });
        let named = candidates.filter(|header| header.inputs() > 0 && !header.is_bits());
        named.min_by_key(|header| circuit.inputs - header.inputs())
    }

    /// Whether `source` is a table, and no list of rows that mentions an input.
    pub(super) fn is_certain(&self, circuit: &Circuit, source: &Source<'_>) -> bool {
        let is_comment = self.cells[0].text.starts_with(['*', '#', '/']);
        // ATALANTA lists the inputs too, under a heading.
        let has_heading =
            source.text.lines().take(MOST_TITLES).any(|line| line.trim_start().starts_with('*'));
        match Layout::of(source.name.as_ref()) {
            Ok(Layout::Table(_)) => true,
            _ => self.inputs() == circuit.inputs && !has_heading && !is_comment,
        }
    }

    fn inputs(&self) -> usize {
        self.roles.iter().filter(|role| role.is_input()).count()
    }

    /// Nets may be called `0` and `1`, but those alone make no header.
    fn is_bits(&self) -> bool {
        self.cells.iter().all(|cell| cell.text.chars().all(|c| "01".contains(c)))
    }
}

/// The columns that each name can head. A net that is an input and an output can head two.
struct Ports {
    exact: HashMap<String, Vec<Role>>,
    /// By the name in lower case, unless two ports have that.
    loose: HashMap<String, Option<String>>,
}

impl Ports {
    fn new(circuit: &Circuit) -> Self {
        let inputs = circuit.input_names().into_iter().zip((0..).map(Role::Input));
        let outputs = circuit.output_names().into_iter().zip((0..).map(Role::Output));
        let mut ports = Self { exact: HashMap::new(), loose: HashMap::new() };
        for (name, role) in inputs.chain(outputs) {
            ports.exact.entry(name.to_owned()).or_default().push(role);
            let known = ports.loose.entry(name.to_lowercase()).or_insert(Some(name.to_owned()));
            known.take_if(|known| known != name);
        }
        ports
    }

    fn roles(&self, cells: &[Cell<'_>]) -> Vec<Role> {
        let mut taken = HashSet::new();
        let role = |Cell { text, .. }: &Cell<'_>| {
            let lower = text.to_lowercase();
            let loosely = || self.exact.get(self.loose.get(&lower)?.as_ref()?);
            match self.exact.get(text).or_else(loosely) {
                Some(roles) => {
                    *roles.iter().find(|&&it| taken.insert(it)).unwrap_or(&Role::Repeated)
                }
                None if LABELS.contains(&lower.trim_end_matches('.')) => Role::Label,
                None if REMARKS.contains(&lower.trim_end_matches('s')) => Role::Remark,
                None => Role::Unknown,
            }
        };
        cells.iter().map(role).collect()
    }
}

impl<'a> Reader<'a> {
    pub(super) fn table(&mut self, header: &Header<'a>) -> Result<()> {
        self.check(header)?;
        // Whether each column has had anything but bits.
        let mut has_words = vec![false; header.cells.len()];
        for cells in records(self.source.text, header.separator).skip(header.titles + 1) {
            // A `#` may also start a row's name, or a spreadsheet's error such as `#N/A`.
            let is_comment = match &cells[..] {
                [only] if header.cells.len() > 1 => only.text.starts_with('#'),
                _ => header.roles[0].is_port() && cells[0].text.starts_with("# "),
            };
            if is_comment || cells.iter().all(|cell| cell.text.is_empty()) {
                continue;
            }
            for (cell, has_words) in cells.iter().zip(&mut has_words) {
                *has_words |= bit(&cell.text).is_none();
            }
            self.record(header, &cells)?;
        }
        for ((cell, role), has_words) in header.cells.iter().zip(&header.roles).zip(has_words) {
            if *role == Role::Unknown {
                self.unknown_column(cell, has_words)?;
            }
        }
        Ok(())
    }

    fn check(&self, header: &Header<'_>) -> Result<()> {
        if let Some(column) = header.roles.iter().position(|&role| role == Role::Repeated) {
            let Cell { text, at } = &header.cells[column];
            let message = format!("an earlier column is also for {}; remove one", code(text));
            return Err(self.source.error(at, message));
        }
        let roles: HashSet<_> = header.roles.iter().collect();
        match (0..self.circuit.inputs).find(|&input| !roles.contains(&Role::Input(input))) {
            Some(input) => {
                let message = format!(
                    "this header has no column for the input {}; add one, with a 0 or 1 in each row",
                    code(&self.circuit.names[input])
                );
                Err(self.source.error(header.cells[0].at, message))
            }
            None => Ok(()),
        }
    }

    fn record(&mut self, header: &Header<'_>, cells: &[Cell<'_>]) -> Result<()> {
        // Spreadsheets add and drop empty cells at the end. A row may so lack all of its outputs.
        let (present, lacking) = header.roles.split_at(cells.len().min(header.roles.len()));
        let has_outputs = present.iter().any(|role| matches!(role, Role::Output(_)));
        if lacking.iter().any(|role| role.is_input() || has_outputs && role.is_port())
            || cells.iter().skip(header.roles.len()).any(|cell| !cell.text.is_empty())
        {
            let message = format!(
                "this row has {}, and the header has {}; give it one for each column",
                count(cells.len(), "cell"),
                header.cells.len()
            );
            return Err(self.source.error(cells[0].at, message));
        }
        let mut inputs = vec![false; self.circuit.inputs];
        let (mut expected, mut label) = (vec![None; self.circuit.outputs.len()], None);
        for (Cell { text, at }, role) in cells.iter().zip(&header.roles) {
            let value = || {
                let message = format!("{} is no bit; write 0 or 1", code(text));
                bit(text).ok_or_else(|| self.source.error(at, message))
            };
            match *role {
                Role::Input(input) => {
                    inputs[input] = value()?.ok_or_else(|| self.open_input(at))?
                }
                Role::Output(output) => expected[output] = value()?,
                Role::Label if !text.is_empty() => label = label.or(Some(text.as_str())),
                _ => {}
            }
        }
        self.add(cells[0].at, label, inputs.into(), expected)
    }

    /// A column of bits, or of a bus, is meant for the circuit, and must not go unchecked.
    fn unknown_column(&mut self, Cell { text, at }: &Cell<'_>, has_words: bool) -> Result<()> {
        let is_of_bus = |name: &&str| name.strip_prefix(text).is_some_and(|it| it.starts_with('['));
        let (outputs, file) = (self.circuit.output_names(), &self.circuit.file);
        let stranger = format!("{} is no input or output of {file}", code(text));
        let remedy = match outputs.iter().copied().find(is_of_bus) {
            Some(bit) => format!("give each bit a column, such as {}", code(bit)),
            None if !has_words => format!("name one, such as {}, or remove it", code(outputs[0])),
            None => {
                let place =
                    Place { file: self.file.to_string(), line: self.source.position(at).line };
                let message = format!("{stranger}, so its column is not read");
                self.vectors.warnings.push(Warning { place, message });
                return Ok(());
            }
        };
        Err(self.source.error(at, format!("{stranger}; {remedy}")))
    }
}

/// The value of a cell that holds a bit. It has none if either will do.
fn bit(text: &str) -> Option<Option<bool>> {
    // A column may be formatted as text, or with decimals.
    let plain = text.trim_start_matches(['\'', '=']).trim_matches('"').to_ascii_lowercase();
    match plain.as_str() {
        "0" | "false" => Some(Some(false)),
        "1" | "true" => Some(Some(true)),
        "" | "x" | "-" => Some(None),
        _ if !plain.contains(['.', ',', 'e']) => None,
        _ => {
            let number: f64 = plain.replace(',', ".").parse().ok()?;
            [0.0, 1.0].contains(&number).then_some(Some(number == 1.0))
        }
    }
}

/// The rows of `text` that are not empty, each with a cell or more.
fn records(text: &str, separator: u8) -> impl Iterator<Item = Vec<Cell<'_>>> {
    let mut parser = ReaderBuilder::new().delimiter(separator).build();
    let (mut offset, mut buffer) = (0, [0; 256]);
    let rows = std::iter::from_fn(move || {
        let (mut cells, mut bytes, mut start) = (Vec::new(), Vec::new(), offset);
        loop {
            let (result, read, written) =
                parser.read_field(&text.as_bytes()[offset..], &mut buffer);
            offset += read;
            bytes.extend_from_slice(&buffer[..written]);
            let record_end = match result {
                ReadFieldResult::InputEmpty | ReadFieldResult::OutputFull => continue,
                ReadFieldResult::Field { record_end } => record_end,
                ReadFieldResult::End => return None,
            };
            // A quote after a space is no quote to the parser.
            let value = String::from_utf8_lossy(&bytes).trim().trim_matches('"').to_owned();
            // Columns that are lined up have several spaces between them.
            if separator != b' ' || !value.is_empty() {
                cells.push(Cell { text: value, at: text[start..offset].trim_start_matches('\n') });
            }
            if record_end {
                return Some(cells);
            }
            bytes.clear();
            start = offset;
        }
    });
    rows.filter(|cells| !cells.is_empty())
}
