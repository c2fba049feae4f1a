/// A model read one action at a time, for the solvers that need its graph.
///
/// States are grouped by phase, `states / period` in each, and every action leads to the next phase.
pub(crate) trait Rows {
    fn states(&self) -> usize;
    fn period(&self) -> usize;
    fn actions(&self, state: usize) -> usize;
    fn reward(&self, state: usize, action: usize) -> f64;
    /// Visits each next state that has a positive probability.
    fn successors(&self, state: usize, action: usize, visit: impl FnMut(usize, f64));
    /// A bound on the rounding error of one backup, relative to the largest number in it.
    fn rounding(&self) -> f64;

    fn expect(&self, state: usize, action: usize, value: impl Fn(usize) -> f64) -> f64 {
        let mut sum = 0.0;
        self.successors(state, action, |next, probability| sum += probability * value(next));
        sum
    }
}
