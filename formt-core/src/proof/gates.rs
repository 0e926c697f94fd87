//! Boolean gates on top of the SAT solver.

use batsat::{BasicSolver, Lit, SolverInterface, lbool};

/// A solver, and the last model that it found.
pub(super) struct Circuit {
    solver: BasicSolver,
    truth: Lit,
    model: Model,
}

/// A value for every gate.
#[derive(Clone, Default)]
pub(super) struct Model(Vec<lbool>);

impl Model {
    pub(super) fn holds(&self, lit: Lit) -> bool {
        (self.0[lit.var().idx() as usize] == lbool::TRUE) == lit.sign()
    }
}

impl Circuit {
    pub(super) fn new() -> Self {
        let mut solver = BasicSolver::default();
        let truth = Lit::new(solver.new_var_default(), true);
        let mut gates = Self { solver, truth, model: Model::default() };
        gates.require(&[truth]);
        gates
    }

    pub(super) fn constant(&self, value: bool) -> Lit {
        self.truth ^ !value
    }

    /// A new free variable.
    pub(super) fn input(&mut self) -> Lit {
        Lit::new(self.solver.new_var_default(), true)
    }

    /// A gate that is true when any of `inputs` is.
    pub(super) fn any(&mut self, inputs: &[Lit]) -> Lit {
        match inputs {
            [] => self.constant(false),
            [only] => *only,
            _ => {
                let gate = self.input();
                for &input in inputs {
                    self.require(&[!input, gate]);
                }
                self.require(&[inputs, &[!gate]].concat());
                gate
            }
        }
    }

    /// From now on, one of `clause` is true.
    pub(super) fn require(&mut self, clause: &[Lit]) {
        self.solver.add_clause_reuse(&mut clause.to_vec());
    }

    /// Whether all of `assumptions` can hold at once. If so, [`Self::model`] shows how.
    pub(super) fn solve(&mut self, assumptions: &[Lit]) -> bool {
        // The solver is given no budget, so it always answers yes or no.
        let satisfiable = self.solver.solve_limited(assumptions) == lbool::TRUE;
        if satisfiable {
            self.model.0.clear();
            self.model.0.extend_from_slice(self.solver.get_model());
        }
        satisfiable
    }

    /// Adds `more` to `assumptions` if all can hold at once. The model must satisfy `assumptions`,
    /// and still does afterwards.
    pub(super) fn extend(&mut self, assumptions: &mut Vec<Lit>, more: &[Lit]) -> bool {
        let before = assumptions.len();
        assumptions.extend(more);
        let satisfiable = more.iter().all(|&lit| self.model.holds(lit)) || self.solve(assumptions);
        if !satisfiable {
            assumptions.truncate(before);
        }
        satisfiable
    }

    pub(super) fn model(&self) -> &Model {
        &self.model
    }
}
