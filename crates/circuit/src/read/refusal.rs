//! What is no combinational netlist, and how to make one of it.

use std::path::Path;

use formt_core::notation::MAX_SIZE;
use formt_files::Error;
use formt_report::words::code;

use super::Netlist;
use crate::source::Source;

/// Words in the names of cells that hold state.
const STATEFUL: [&str; 7] = ["dff", "latch", "dlat", "$_sr_", "$_ff_", "$ff", "$sr"];

impl Source<'_> {
    /// `part` is a flip-flop or a latch.
    pub(super) fn stateful(&self, part: &str) -> Error {
        let cut = match Netlist::of(Path::new(self.name)) {
            Some(Netlist::Bench) => self.abc("comb; "),
            _ => self.yosys("rename -enumerate -pattern cut%; expose -evert t:*FF* t:*LATCH*; "),
        };
        self.error(
            part,
            format!(
                "{} holds state, and only combinational circuits can be judged; turn each \
                 flip-flop and latch into an input and an output, as with {cut}",
                code(part)
            ),
        )
    }

    /// `part` is Verilog that describes no gate. `what` says more, as in "is behavioural Verilog".
    pub(super) fn behavioural(&self, part: &str, what: &str) -> Error {
        self.error(
            part,
            format!(
                "{} {what}, and only gate primitives and one-bit `assign`s are read; make BLIF \
                 with {}",
                code(part),
                self.yosys("")
            ),
        )
    }

    /// `cell` names a module, or a cell of a library.
    pub(super) fn unknown_cell(&self, cell: &str) -> Error {
        let lower = cell.to_lowercase();
        if STATEFUL.iter().any(|word| lower.contains(word)) {
            return self.stateful(cell);
        }
        self.error(
            cell,
            format!(
                "{} is a module or a library's cell, and only a flat netlist of gates is read; \
                 flatten it with {}, after `read_liberty` if it has a library",
                code(cell),
                self.yosys("")
            ),
        )
    }

    /// `part` starts another module or model.
    pub(super) fn second_circuit(&self, part: &str) -> Error {
        let remedy = self.yosys("");
        self.error(
            part,
            format!(
                "a second circuit starts here, and a file may have one; remove the others, or \
                 flatten them with {remedy}"
            ),
        )
    }

    /// The gate `part` has too large a form.
    pub(super) fn too_large(&self, part: &str) -> Error {
        self.error(
            part,
            format!(
                "this gate's form has more than {MAX_SIZE} operands and marks; split it into \
                 smaller gates, as with {}",
                self.abc("strash; ")
            ),
        )
    }

    /// The Yosys command that makes BLIF of this file, with `steps` at the end.
    fn yosys(&self, steps: &str) -> String {
        format!(
            "`yosys -p 'synth -flatten -auto-top; {steps}opt_clean -purge; write_blif out.blif' {}`",
            self.name
        )
    }

    /// The same for ABC, which also reads `.bench`.
    fn abc(&self, steps: &str) -> String {
        format!("`berkeley-abc -c 'read {}; {steps}write_blif out.blif'`", self.name)
    }
}
