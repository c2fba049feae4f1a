use std::collections::HashMap;

use crate::{Chain, Distribution, Error};

/// The distinct signal distributions of a [`Chain`], in order of their means.
///
/// A chain of high order has many states but few signals, so work is done once for each of these.
#[derive(Clone, Debug)]
pub struct Signals {
    distinct: Vec<Distribution>,
    index_of: Vec<u32>,
    states: usize,
}

impl Signals {
    /// Collects the signals of every phase and state, fallback states included.
    ///
    /// # Errors
    /// [`Error::Chain`] if the chain has no state or no phase, or a signal that is not finite.
    pub fn of(chain: &impl Chain) -> Result<Self, Error> {
        if chain.states() == 0 || chain.period() == 0 {
            return Err(Error::Chain("it needs at least one state and one phase".into()));
        }
        let states = chain.states() + chain.fallback_states();
        let (mut found, mut index_of) = (Vec::<(f64, Distribution, u32)>::new(), Vec::new());
        let mut known = HashMap::new();
        for (phase, state) in
            (0..chain.period()).flat_map(|phase| (0..states).map(move |state| (phase, state)))
        {
            let signal = chain.signal(phase, state);
            let (mean, fresh) = (signal.mean(), found.len() as u32);
            if !mean.is_finite() {
                return Err(Error::Chain(format!("the signal of state {state} at phase {phase} is {mean}")));
            }
            let alike: &mut Vec<u32> = known.entry(mean.to_bits()).or_default();
            let index = alike.iter().copied().find(|&index| found[index as usize].1 == signal);
            index_of.push(index.unwrap_or_else(|| {
                alike.push(fresh);
                found.push((mean, signal, fresh));
                fresh
            }));
        }
        found.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut rank = vec![0; found.len()];
        found.iter().zip(0..).for_each(|(entry, place)| rank[entry.2 as usize] = place);
        index_of.iter_mut().for_each(|index| *index = rank[*index as usize]);
        Ok(Self { distinct: found.into_iter().map(|entry| entry.1).collect(), index_of, states })
    }

    /// Each distribution once, lowest mean first.
    pub fn distinct(&self) -> &[Distribution] {
        &self.distinct
    }

    /// The place in [`distinct`](Self::distinct) of each state's signal at a phase, which is taken
    /// modulo the period.
    pub fn indices(&self, phase: usize) -> &[u32] {
        let period = self.index_of.len() / self.states;
        &self.index_of[phase % period * self.states..][..self.states]
    }
}
