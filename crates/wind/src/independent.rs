use windward_core::{Chain, Distribution};

/// Weather that is drawn afresh in each step: a chain of one state. A plan on it learns nothing
/// from a measurement, so it acts before it knows the step's weather.
///
/// ```
/// use windward_core::Distribution;
/// use windward_wind::{IndependentDraws, sample};
///
/// let sun = IndependentDraws(Distribution::weighted([(0.0, 0.15), (1.0, 0.21), (2.0, 0.64)])?);
/// let mean = sample(&sun, 0, 10_000, 1)?.iter().sum::<f64>() / 10_000.0;
/// assert!((mean - 1.49).abs() < 0.03);
/// # Ok::<(), windward_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct IndependentDraws(pub Distribution);

impl Chain for IndependentDraws {
    type Memory = ();

    fn states(&self) -> usize {
        1
    }

    fn transitions(&self, _phase: usize, _state: usize) -> impl IntoIterator<Item = (usize, f64)> {
        [(0, 1.0)]
    }

    fn signal(&self, _phase: usize, _state: usize) -> Distribution {
        self.0.clone()
    }

    fn track(&self, _memory: &mut (), _phase: usize, _measurement: f64) -> usize {
        0
    }
}
