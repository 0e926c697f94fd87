//! Forms as clauses for the SAT solver.

use std::collections::HashMap;

use batsat::{Callbacks, ClauseKind, Lit, SolverInterface, SolverOpts, lbool};
use formt_core::{Form, Item};

/// A solver in which equal spaces are one variable. Then all of a mutant that is as in the
/// original needs no search to be known equal.
pub(super) struct Solver {
    solver: batsat::Solver<Budget>,
    truth: Lit,
    spaces: HashMap<Vec<Lit>, Lit>,
}

/// The conflicts that a search may still have. Unlike a clock, it gives the same on every run.
struct Budget(usize);

impl Callbacks for Budget {
    fn on_new_clause(&mut self, _: &[Lit], kind: ClauseKind) {
        self.0 = self.0.saturating_sub(usize::from(matches!(kind, ClauseKind::Learnt)));
    }

    fn stop(&self) -> bool {
        self.0 == 0
    }
}

impl Solver {
    pub(super) fn new() -> Self {
        let mut solver = batsat::Solver::new(SolverOpts::default(), Budget(0));
        let truth = Lit::new(solver.new_var_default(), true);
        solver.add_clause_reuse(&mut vec![truth]);
        Self { solver, truth, spaces: HashMap::new() }
    }

    pub(super) fn variable(&mut self) -> Lit {
        Lit::new(self.solver.new_var_default(), true)
    }

    /// From now on, one of `clause` is true.
    pub(super) fn require(&mut self, clause: impl Into<Vec<Lit>>) {
        self.solver.add_clause_reuse(&mut clause.into());
    }

    /// From now on, `one` and `other` differ if `premise` holds.
    pub(super) fn require_difference(&mut self, premise: Lit, one: Lit, other: Lit) {
        self.require([!premise, one, other]);
        self.require([!premise, !one, !other]);
    }

    /// The value of `form`, whose leaves are indexes into `pins`.
    pub(super) fn form(&mut self, form: &Form, pins: &[Lit]) -> Lit {
        let item = |item: &Item| match item {
            Item::Operand(pin) => pins[*pin],
            Item::Mark(inner) => !self.form(inner, pins),
        };
        let items = form.0.iter().map(item).collect();
        self.any(items)
    }

    fn any(&mut self, mut items: Vec<Lit>) -> Lit {
        items.retain(|&item| item != !self.truth);
        items.sort_unstable();
        items.dedup();
        if items.contains(&self.truth) || items.windows(2).any(|pair| pair[0] == !pair[1]) {
            return self.truth;
        }
        match (&items[..], self.spaces.get(&items)) {
            ([], _) => !self.truth,
            (&[known], _) | (_, Some(&known)) => known,
            _ => {
                let space = self.variable();
                items.iter().for_each(|&item| self.require([!item, space]));
                self.require([&items[..], &[!space]].concat());
                self.spaces.insert(items, space);
                space
            }
        }
    }

    /// Whether `goal` can hold, unless that is still open after so many `conflicts`.
    pub(super) fn solve(&mut self, goal: Lit, conflicts: usize) -> Option<bool> {
        *self.solver.cb_mut() = Budget(conflicts);
        let answer = self.solver.solve_limited(&[goal]);
        (answer != lbool::UNDEF).then(|| answer == lbool::TRUE)
    }

    /// The value of `lit` in the last solution.
    pub(super) fn holds(&self, lit: Lit) -> bool {
        self.solver.value_lit(lit) == lbool::TRUE
    }
}
