use crate::Distribution;

/// Weather as a finite Markov chain that ignores the plant.
///
/// In each step the controller learns the chain's state and acts; the plant then meets a signal
/// drawn from that state's distribution, and the chain moves on. A seasonal chain repeats every
/// [`period`](Self::period) steps; `phase` is the place in that cycle, below the period.
pub trait Chain {
    /// What [`track`](Self::track) remembers between measurements. The default is no history.
    type Memory: Default;

    /// The number of states, the same at every phase.
    fn states(&self) -> usize;

    /// The next states, each below [`states`](Self::states), with probabilities that sum to 1.
    fn transitions(&self, phase: usize, state: usize) -> impl IntoIterator<Item = (usize, f64)>;

    /// The signal that the plant meets in this state.
    fn signal(&self, phase: usize, state: usize) -> Distribution;

    /// Takes in a finite measurement and returns the state that the weather is now in,
    /// which may be a [fallback state](Self::fallback_states).
    fn track(&self, memory: &mut Self::Memory, phase: usize, measurement: f64) -> usize;

    /// The number of steps after which the transitions and signals repeat.
    fn period(&self) -> usize {
        1
    }

    /// The number of extra states, numbered from [`states`](Self::states) up, that stand for a
    /// history that is short or was never seen. They have transitions and a signal, but no
    /// transition leads to them, so solvers leave them out.
    fn fallback_states(&self) -> usize {
        0
    }

    /// The long-run share of time in each state, if a chain of period 1 knows it exactly.
    /// Solvers verify it, and use it to stop sooner.
    fn known_stationary_law(&self) -> Option<Vec<f64>> {
        None
    }
}

impl<C: Chain> Chain for &C {
    type Memory = C::Memory;

    fn states(&self) -> usize {
        C::states(self)
    }

    fn transitions(&self, phase: usize, state: usize) -> impl IntoIterator<Item = (usize, f64)> {
        C::transitions(self, phase, state)
    }

    fn signal(&self, phase: usize, state: usize) -> Distribution {
        C::signal(self, phase, state)
    }

    fn track(&self, memory: &mut C::Memory, phase: usize, measurement: f64) -> usize {
        C::track(self, memory, phase, measurement)
    }

    fn period(&self) -> usize {
        C::period(self)
    }

    fn fallback_states(&self) -> usize {
        C::fallback_states(self)
    }

    fn known_stationary_law(&self) -> Option<Vec<f64>> {
        C::known_stationary_law(self)
    }
}
