//! The errors for files that are not flat, combinational netlists. Each gives the command with which
//! Yosys or ABC, two tools for logic synthesis, can convert the file.

use std::path::Path;

use formt_core::notation::MAX_SIZE;
use formt_files::Error;
use formt_report::words::code;

use super::format::NetlistFormat;
use crate::input_text::InputText;

/// Parts of the names of cells that hold state.
const STATEFUL_NAME_PARTS: [&str; 7] = ["dff", "latch", "dlat", "$_sr_", "$_ff_", "$ff", "$sr"];

impl InputText<'_> {
    /// The error for a flip-flop or a latch at `span`.
    pub(super) fn stateful_error(&self, span: &str) -> Error {
        let command = match NetlistFormat::from_path(Path::new(self.name)) {
            Some(NetlistFormat::Bench) => self.abc_command("comb; "),
            _ => self
                .yosys_command("rename -enumerate -pattern cut%; expose -evert t:*FF* t:*LATCH*; "),
        };
        let message = format!(
            "{} holds state, and only combinational circuits can be judged; turn each flip-flop \
             and latch into an input and an output, as with {command}",
            code(span)
        );
        self.error(span, message)
    }

    /// The error for Verilog at `span` that describes no gate. `problem` continues the sentence that
    /// starts with that text, as "is behavioural Verilog" does.
    pub(super) fn unsupported_verilog_error(&self, span: &str, problem: &str) -> Error {
        let message = format!(
            "{} {problem}, and only gate primitives and one-bit `assign`s are read; make BLIF with {}",
            code(span),
            self.yosys_command("")
        );
        self.error(span, message)
    }

    /// The error for a `span` that names another module, or a cell of a library.
    pub(super) fn unknown_cell_error(&self, span: &str) -> Error {
        let name = span.to_lowercase();
        if STATEFUL_NAME_PARTS.iter().any(|part| name.contains(part)) {
            return self.stateful_error(span);
        }
        let message = format!(
            "{} is a module or a library's cell, and only a flat netlist of gates is read; flatten \
             it with {}, after `read_liberty` if it has a library",
            code(span),
            self.yosys_command("")
        );
        self.error(span, message)
    }

    /// The error for a second module or model that starts at `span`.
    pub(super) fn second_circuit_error(&self, span: &str) -> Error {
        let message = format!(
            "a second circuit starts here, and a file may have one; remove the others, or flatten \
             them with {}",
            self.yosys_command("")
        );
        self.error(span, message)
    }

    /// The error for a gate at `span` whose form would be too large.
    pub(super) fn gate_too_large_error(&self, span: &str) -> Error {
        let message = format!(
            "this gate's form has more than {MAX_SIZE} operands and marks; split it into smaller \
             gates, as with {}",
            self.abc_command("strash; ")
        );
        self.error(span, message)
    }

    /// The Yosys command that converts this file to BLIF, with `extra_steps` after the synthesis.
    fn yosys_command(&self, extra_steps: &str) -> String {
        format!(
            "`yosys -p 'synth -flatten -auto-top; {extra_steps}opt_clean -purge; write_blif out.blif' {}`",
            self.name
        )
    }

    /// The same for ABC, which can also read `.bench`.
    fn abc_command(&self, extra_steps: &str) -> String {
        format!("`berkeley-abc -c 'read {}; {extra_steps}write_blif out.blif'`", self.name)
    }
}
