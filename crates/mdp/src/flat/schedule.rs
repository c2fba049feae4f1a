//! Which states need no unknown of their own.
//!
//! Once some *kept* states cut every cycle, the values of all others (timers, ages, later phases)
//! follow from theirs in one pass.

use std::cmp::Reverse;

use super::Flat;

/// The order in which one pass computes the states.
pub(super) struct Schedule {
    /// Each moves only to kept states and to earlier ones of this list.
    pub eliminated: Vec<u32>,
    /// In rising order.
    pub kept: Vec<u32>,
}

impl Schedule {
    /// Keeps phase 0, which is every state unless the model is periodic.
    pub fn by_phase(flat: &Flat) -> Self {
        let (opening, states) = (flat.opening as u32, flat.len() as u32);
        Self { eliminated: (opening..states).rev().collect(), kept: (0..opening).collect() }
    }

    /// Keeps the states with a self-loop, then the busiest ones, and after each drops what is left
    /// on no cycle. The smallest such set is NP-hard to find, and any gives the right answer.
    pub fn eliminating(flat: &Flat) -> Self {
        let loops = |&state: &u32| flat.neighbours(state as usize).contains(&state);
        let (looping, mut others): (Vec<u32>, Vec<u32>) = (0..flat.len() as u32).partition(loops);
        if flat.period > 1 || others.is_empty() {
            return Self::by_phase(flat);
        }
        let mut graph = Peeling::new(flat);
        others.sort_by_key(|&state| Reverse(graph.incoming[state as usize]));
        graph.loose.extend(others.iter().filter(|&&state| graph.incoming[state as usize] == 0));
        looping.iter().for_each(|&state| graph.remove(state));
        let mut kept = looping;
        for state in others {
            graph.peel();
            if !graph.removed[state as usize] {
                graph.remove(state);
                kept.push(state);
            }
        }
        kept.sort_unstable();
        graph.sinks.extend(graph.sources.iter().rev());
        Self { eliminated: graph.sinks, kept }
    }
}

/// The graph of all actions, less the states removed so far.
struct Peeling<'a> {
    flat: &'a Flat,
    /// The states that lead to `s` are `origins[first_origin[s]..first_origin[s + 1]]`.
    first_origin: Vec<u32>,
    origins: Vec<u32>,
    incoming: Vec<u32>,
    outgoing: Vec<u32>,
    removed: Vec<bool>,
    /// States found to have no edge in, or none out.
    loose: Vec<u32>,
    sinks: Vec<u32>,
    sources: Vec<u32>,
}

impl<'a> Peeling<'a> {
    fn new(flat: &'a Flat) -> Self {
        let states = flat.len();
        let mut incoming = vec![0_u32; states];
        flat.moves.columns_of(0..flat.moves.rows()).iter().for_each(|&next| incoming[next as usize] += 1);
        let mut total = 0;
        let running_total = |count: &u32| {
            total += count;
            total
        };
        let mut first_origin: Vec<u32> = incoming.iter().chain(&[0]).map(running_total).collect();
        let mut origins = vec![0; flat.moves.nonzeros()];
        for state in 0..states {
            for &next in flat.neighbours(state) {
                first_origin[next as usize] -= 1;
                origins[first_origin[next as usize] as usize] = state as u32;
            }
        }
        let outgoing = (0..states).map(|state| flat.neighbours(state).len() as u32).collect();
        let (removed, (loose, sinks, sources)) = (vec![false; states], Default::default());
        Self { flat, first_origin, origins, incoming, outgoing, removed, loose, sinks, sources }
    }

    fn remove(&mut self, state: u32) {
        let state = state as usize;
        self.removed[state] = true;
        let origins = &self.origins[self.first_origin[state] as usize..self.first_origin[state + 1] as usize];
        for (others, degrees) in
            [(self.flat.neighbours(state), &mut self.incoming), (origins, &mut self.outgoing)]
        {
            for &other in others {
                degrees[other as usize] -= 1;
                if degrees[other as usize] == 0 {
                    self.loose.push(other);
                }
            }
        }
    }

    fn peel(&mut self) {
        while let Some(state) = self.loose.pop() {
            if !self.removed[state as usize] {
                let list =
                    if self.outgoing[state as usize] == 0 { &mut self.sinks } else { &mut self.sources };
                list.push(state);
                self.remove(state);
            }
        }
    }
}
