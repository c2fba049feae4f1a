use windward_core::{Distribution, Error, FinitePlant};

use crate::tabulate::expected_step;

/// The action with the most expected reward plus value of the next state, and that sum.
/// A tie goes to the earlier action. `moves` is scratch space.
#[inline]
pub(crate) fn greedy<P: FinitePlant>(
    plant: &P,
    state: usize,
    actions: &[P::Action],
    signal: &Distribution,
    moves: &mut Vec<(usize, f64)>,
    mut value_ahead: impl FnMut(usize) -> f64,
) -> Result<(P::Action, f64), Error> {
    let mut best = (actions[0], f64::NEG_INFINITY);
    for &action in actions {
        moves.clear();
        let reward = expected_step(plant, state, action, signal, moves)?;
        let worth = moves.iter().fold(reward, |sum, &(next, share)| sum + share * value_ahead(next));
        if !worth.is_finite() {
            return Err(Error::other(format!("action {action:?} in state {state} is worth {worth}")));
        }
        if worth > best.1 {
            best = (action, worth);
        }
    }
    Ok(best)
}
