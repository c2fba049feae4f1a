/// A model read one action at a time, for the solvers that need its graph.
///
/// States are grouped by phase, `states / period` in each, and every action leads to the next phase.
pub trait Rows {
    fn states(&self) -> usize;
    fn period(&self) -> usize;
    fn actions(&self, state: usize) -> usize;
    fn reward(&self, state: usize, action: usize) -> f64;
    /// Visits each next state that has a positive probability.
    fn successors(&self, state: usize, action: usize, visit: impl FnMut(usize, f64));
    /// A bound on the rounding error of one backup, relative to the largest number in it.
    fn rounding(&self) -> f64;

    fn successor_count(&self, state: usize, action: usize) -> usize {
        let mut count = 0;
        self.successors(state, action, |_, _| count += 1);
        count
    }

    fn expect(&self, state: usize, action: usize, value: impl Fn(usize) -> f64) -> f64 {
        let mut sum = 0.0;
        self.successors(state, action, |next, probability| sum += probability * value(next));
        sum
    }

    /// The reward of an action, and the discounted value of where it leads.
    fn worth(&self, state: usize, action: usize, discount: f64, values: &[f64]) -> f64 {
        self.reward(state, action) + discount * self.expect(state, action, |next| values[next])
    }

    /// The greatest worth in a state, and the first action that has it.
    fn best(&self, state: usize, discount: f64, values: &[f64]) -> (f64, u32) {
        let worths = (0..self.actions(state)).map(|action| self.worth(state, action, discount, values));
        worths.zip(0..).fold((f64::NEG_INFINITY, 0), |best, this| if this.0 > best.0 { this } else { best })
    }
}
