//! Encodes forms as clauses for the SAT solver.

use std::collections::HashMap;

use batsat::{Callbacks, ClauseKind, Lit, SolverInterface, SolverOpts, lbool};
use formt_core::{Form, Item};

/// A SAT solver that takes forms.
///
/// Two ORs of the same literals get the same variable. So the parts that a mutant shares with its
/// original are known to be equal with no search.
pub(super) struct FormSolver {
    solver: batsat::Solver<ConflictLimit>,
    always_true: Lit,
    /// The variable for each OR so far, by its sorted literals.
    disjunctions: HashMap<Vec<Lit>, Lit>,
}

/// Whether a goal can be true.
pub(super) enum Satisfiability {
    Satisfiable,
    Unsatisfiable,
    /// The solver used up its conflicts first.
    Unknown,
}

/// Stops the solver after a number of conflicts. Unlike a time limit, that gives the same result on
/// every run.
struct ConflictLimit {
    remaining: usize,
}

impl Callbacks for ConflictLimit {
    fn on_new_clause(&mut self, _: &[Lit], kind: ClauseKind) {
        // The solver learns one clause from each conflict.
        if matches!(kind, ClauseKind::Learnt) {
            self.remaining = self.remaining.saturating_sub(1);
        }
    }

    fn stop(&self) -> bool {
        self.remaining == 0
    }
}

impl FormSolver {
    pub(super) fn new() -> Self {
        let mut solver = batsat::Solver::new(SolverOpts::default(), ConflictLimit { remaining: 0 });
        let always_true = Lit::new(solver.new_var_default(), true);
        solver.add_clause_reuse(&mut vec![always_true]);
        Self { solver, always_true, disjunctions: HashMap::new() }
    }

    pub(super) fn new_variable(&mut self) -> Lit {
        Lit::new(self.solver.new_var_default(), true)
    }

    /// Requires at least one literal of `clause` to be true.
    pub(super) fn add_clause(&mut self, clause: impl Into<Vec<Lit>>) {
        self.solver.add_clause_reuse(&mut clause.into());
    }

    /// Requires `left` and `right` to differ if `premise` is true.
    pub(super) fn require_difference(&mut self, premise: Lit, left: Lit, right: Lit) {
        self.add_clause([!premise, left, right]);
        self.add_clause([!premise, !left, !right]);
    }

    /// A literal that has the value of `form`, whose operands are indexes into `pins`.
    pub(super) fn encode(&mut self, form: &Form, pins: &[Lit]) -> Lit {
        let mut items = Vec::with_capacity(form.0.len());
        for item in &form.0 {
            items.push(match item {
                Item::Operand(pin) => pins[*pin],
                Item::Mark(inner) => !self.encode(inner, pins),
            });
        }
        self.encode_or(items)
    }

    /// Looks for a solution in which `goal` is true.
    pub(super) fn solve(&mut self, goal: Lit, max_conflicts: usize) -> Satisfiability {
        self.solver.cb_mut().remaining = max_conflicts;
        let answer = self.solver.solve_limited(&[goal]);
        if answer == lbool::UNDEF {
            Satisfiability::Unknown
        } else if answer == lbool::TRUE {
            Satisfiability::Satisfiable
        } else {
            Satisfiability::Unsatisfiable
        }
    }

    /// The value of `literal` in the last solution.
    pub(super) fn value(&self, literal: Lit) -> bool {
        self.solver.value_lit(literal) == lbool::TRUE
    }

    fn encode_or(&mut self, mut items: Vec<Lit>) -> Lit {
        let always_false = !self.always_true;
        items.retain(|&item| item != always_false);
        items.sort_unstable();
        items.dedup();
        // Sorting puts a literal next to its negation.
        let has_opposites = items.windows(2).any(|pair| pair[0] == !pair[1]);
        if has_opposites || items.contains(&self.always_true) {
            return self.always_true;
        }
        match items[..] {
            [] => return always_false,
            [only] => return only,
            _ => {}
        }
        if let Some(&known) = self.disjunctions.get(&items) {
            return known;
        }

        let disjunction = self.new_variable();
        for &item in &items {
            self.add_clause([!item, disjunction]);
        }
        self.add_clause([&items[..], &[!disjunction]].concat());
        self.disjunctions.insert(items, disjunction);
        disjunction
    }
}
