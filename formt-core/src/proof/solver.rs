//! Boolean gates on top of the SAT solver.
//!
//! A gate is a [`Lit`]: a solver variable or its negation. A clause is a list of them, of which at
//! least one must be true. So the clause `[!a, b]` says that `a` implies `b`.

use batsat::{BasicSolver, Lit, SolverInterface, lbool};

use crate::outline::{NodeKind, Outline};

/// A SAT solver, and the last model that it found.
pub(super) struct GateSolver {
    solver: BasicSolver,
    always_true: Lit,
    model: Model,
}

/// A value for every gate.
#[derive(Clone, Default)]
pub(super) struct Model(Vec<lbool>);

impl Model {
    /// Whether `gate` is true.
    pub(super) fn holds(&self, gate: Lit) -> bool {
        (self.0[gate.var().idx() as usize] == lbool::TRUE) == gate.sign()
    }
}

/// A gate that is true when `gate` has `value`.
pub(super) fn has_value(gate: Lit, value: bool) -> Lit {
    if value { gate } else { !gate }
}

impl GateSolver {
    pub(super) fn new() -> Self {
        let mut solver = BasicSolver::default();
        let always_true = Lit::new(solver.new_var_default(), true);
        let mut gate_solver = Self { solver, always_true, model: Model::default() };
        gate_solver.require(&[always_true]);
        gate_solver
    }

    /// A gate that always has `value`.
    pub(super) fn constant(&self, value: bool) -> Lit {
        has_value(self.always_true, value)
    }

    /// A new gate that may have either value.
    pub(super) fn new_variable(&mut self) -> Lit {
        Lit::new(self.solver.new_var_default(), true)
    }

    /// A gate that is true when any of `inputs` is.
    pub(super) fn any(&mut self, inputs: &[Lit]) -> Lit {
        match inputs {
            [] => self.constant(false),
            [only] => *only,
            _ => {
                let gate = self.new_variable();
                for &input in inputs {
                    self.require(&[!input, gate]);
                }
                self.require(&[inputs, &[!gate]].concat());
                gate
            }
        }
    }

    /// A gate that is true when `first` and `second` both are.
    pub(super) fn both(&mut self, first: Lit, second: Lit) -> Lit {
        !self.any(&[!first, !second])
    }

    /// The gate of each node of a form, given the gate of each of its operands.
    pub(super) fn encode_form(&mut self, outline: &Outline, operand_gates: &[Lit]) -> Vec<Lit> {
        let mut node_gates = vec![self.constant(false); outline.nodes().len()];
        // Children come after their parent, so going backwards encodes them first.
        for (index, node) in outline.nodes().iter().enumerate().rev() {
            let items: Vec<_> = outline.children(index).map(|child| node_gates[child]).collect();
            node_gates[index] = match node.kind {
                NodeKind::Operand => operand_gates[node.operands.start],
                NodeKind::Mark => !self.any(&items),
                NodeKind::OutermostSpace => self.any(&items),
            };
        }
        node_gates
    }

    /// From now on, at least one gate of `clause` is true in every model.
    pub(super) fn require(&mut self, clause: &[Lit]) {
        self.solver.add_clause_reuse(&mut clause.to_vec());
    }

    /// Whether all of `assumptions` can hold at once. If so, [`Self::model`] shows how.
    pub(super) fn solve(&mut self, assumptions: &[Lit]) -> bool {
        // The solver is given no budget, so it always answers yes or no.
        let is_satisfiable = self.solver.solve_limited(assumptions) == lbool::TRUE;
        if is_satisfiable {
            self.model.0.clear();
            self.model.0.extend_from_slice(self.solver.get_model());
        }
        is_satisfiable
    }

    /// Adds `wanted` to `assumptions` if all of them can hold at once, and otherwise changes
    /// nothing. The current model must satisfy `assumptions`, and still does afterwards.
    pub(super) fn assume_if_possible(&mut self, assumptions: &mut Vec<Lit>, wanted: &[Lit]) {
        let old_length = assumptions.len();
        assumptions.extend(wanted);
        if wanted.iter().all(|&gate| self.model.holds(gate)) {
            return;
        }
        let is_satisfiable = self.solve(assumptions);
        if !is_satisfiable {
            assumptions.truncate(old_length);
        }
    }

    /// The last model that was found.
    pub(super) fn model(&self) -> &Model {
        &self.model
    }
}
