use windward_core::{Chain, Distribution, FinitePlant, Outcome, Signals};
use windward_mdp::{Product, ProductBuilder};

use crate::Error;
use crate::action_table::ActionTable;

/// Joins a plant and a chain into the solver's model, with one table for each distinct signal.
/// [`Plan`](crate::Plan) does this and solves it.
///
/// # Errors
/// If the plant or the chain breaks its trait's contract, or the product is too large.
pub fn tabulate<P: FinitePlant>(plant: &P, chain: &impl Chain) -> Result<Product, Error> {
    let actions = ActionTable::of(plant)?;
    let counts: Vec<usize> = (0..plant.states()).map(|state| actions.at(state).len()).collect();
    let mut builder = ProductBuilder::new(&counts, chain.states(), chain.period())?;
    let signals = Signals::of(chain)?;
    let mut tables = Vec::new();
    for signal in signals.distinct() {
        tables.push(builder.add_table(|state, action, moves| {
            expected_step(plant, state, actions.at(state)[action], signal, moves).map_err(Error::Core)
        })?);
    }
    for phase in 0..chain.period() {
        for (state, &signal) in signals.indices(phase)[..chain.states()].iter().enumerate() {
            builder.add_chain_state(tables[signal as usize], chain.transitions(phase, state))?;
        }
    }
    if let Some(law) = chain.known_stationary_law().filter(|_| chain.period() == 1) {
        builder.offer_stationary_law(law)?;
    }
    Ok(builder.build()?)
}

/// Appends the next states of a step under a random signal, and returns its expected reward.
#[inline]
pub(crate) fn expected_step<P: FinitePlant>(
    plant: &P,
    state: usize,
    action: P::Action,
    signal: &Distribution,
    moves: &mut Vec<(usize, f64)>,
) -> Result<f64, windward_core::Error> {
    // Neighbouring signals mostly lead to one state, whose probability is summed outside the list.
    let (mut reward, mut run) = (0.0, (usize::MAX, 0.0));
    for &(value, weight) in signal.atoms() {
        Outcome::for_each(plant, state, action, value, |outcome| {
            let probability = weight * outcome.probability;
            reward += probability * outcome.reward;
            if run.0 != outcome.next {
                moves.extend((run.1 > 0.0).then_some(run));
                run = (outcome.next, 0.0);
            }
            run.1 += probability;
        })?;
    }
    moves.push(run);
    Ok(reward)
}
