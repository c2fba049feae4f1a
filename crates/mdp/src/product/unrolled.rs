use super::driver::Driver;
use super::pass::Pass;
use super::tables::Tables;
use crate::rows::Rows;

/// The product read as one flat model. Its rows are worked out on demand and never stored.
pub(super) struct Unrolled<'a> {
    tables: &'a Tables,
    driver: &'a Driver,
    rounding: f64,
}

impl<'a> Unrolled<'a> {
    pub fn new(pass: &Pass<'a>) -> Self {
        // A row is a product of two, and is summed in one go.
        let terms = pass.rounding / f64::EPSILON;
        Self { tables: pass.tables, driver: pass.driver, rounding: (terms * terms / 4.0) * f64::EPSILON }
    }

    /// The phase, the controlled state and the chain state.
    pub fn split(&self, state: usize) -> (usize, usize, usize) {
        let column = state / self.driver.size;
        (column / self.tables.states(), column % self.tables.states(), state % self.driver.size)
    }
}

impl Rows for Unrolled<'_> {
    fn states(&self) -> usize {
        self.driver.table_of.len() * self.tables.states()
    }

    fn period(&self) -> usize {
        self.driver.period()
    }

    fn actions(&self, state: usize) -> usize {
        self.tables.pairs(self.split(state).1).len()
    }

    fn reward(&self, state: usize, action: usize) -> f64 {
        let (phase, controlled, chain_state) = self.split(state);
        let (rewards, _) = self.tables.get(self.driver.table_of[phase * self.driver.size + chain_state]);
        rewards[self.tables.first_pair[controlled] + action]
    }

    fn successors(&self, state: usize, action: usize, mut visit: impl FnMut(usize, f64)) {
        let (phase, controlled, chain_state) = self.split(state);
        let row = phase * self.driver.size + chain_state;
        let (_, moves) = self.tables.get(self.driver.table_of[row]);
        let first_column = (phase + 1) % self.period() * self.tables.states();
        for (next, moving) in moves.entries(self.tables.first_pair[controlled] + action) {
            for (next_chain_state, changing) in self.driver.chain.entries(row) {
                visit((first_column + next) * self.driver.size + next_chain_state, moving * changing);
            }
        }
    }

    fn rounding(&self) -> f64 {
        self.rounding
    }
}
