//! Maximal end components (de Alfaro, 1997): the sets of states in which some policy can stay for
//! ever and visit them all. Every run ends in one, and the best gain within one is a single number.

use crate::graph::{NONE, Partition, strong_components};
use crate::rows::Rows;

/// Whether an action keeps to the component of its state.
pub(crate) fn stays(model: &impl Rows, labels: &[u32], state: usize, action: usize) -> bool {
    let mut inside = labels[state] != NONE;
    model.successors(state, action, |next, _| inside &= labels[next] == labels[state]);
    inside
}

/// The component of each state, [`NONE`] for a state in none.
pub(crate) fn end_components(model: &impl Rows) -> Partition {
    end_components_among(model, |_, _| true)
}

/// The end components that use only the `allowed` actions.
pub(crate) fn end_components_among(model: &impl Rows, allowed: impl Fn(usize, usize) -> bool) -> Partition {
    let usable =
        |labels: &[u32], state, action| allowed(state, action) && stays(model, labels, state, action);
    let mut parts = Partition { labels: vec![0; model.states()], count: 1 };
    loop {
        let strong = strong_components(model.states(), |state, list| {
            for action in (0..model.actions(state)).filter(|&action| usable(&parts.labels, state, action)) {
                model.successors(state, action, |next, _| list.push(next as u32));
            }
        });
        let mut labels = strong.labels;
        drop_leaking_states(model, usable, &mut labels);
        let refined = renumbered(labels, strong.count);
        if refined.labels == parts.labels {
            return refined;
        }
        parts = refined;
    }
}

/// Sweeps both ways, so that a long corridor of states empties in one call.
fn drop_leaking_states(model: &impl Rows, usable: impl Fn(&[u32], usize, usize) -> bool, labels: &mut [u32]) {
    let mut dropped = true;
    while std::mem::take(&mut dropped) {
        for state in (0..labels.len()).chain((0..labels.len()).rev()) {
            if labels[state] != NONE && !(0..model.actions(state)).any(|action| usable(labels, state, action))
            {
                labels[state] = NONE;
                dropped = true;
            }
        }
    }
}

/// Points `policy` so that every one of a component's `members` reaches `exit` by `usable` actions.
/// Marks them in `steered`, and returns them, each after a state that it can reach.
pub(crate) fn steer(
    model: &impl Rows,
    usable: impl Fn(usize, usize) -> bool,
    members: &[u32],
    exit: usize,
    steered: &mut [bool],
    policy: &mut [u32],
) -> Vec<usize> {
    let mut waiting: Vec<usize> =
        members.iter().map(|&member| member as usize).filter(|&member| member != exit).collect();
    let mut order = vec![exit];
    steered[exit] = true;
    while !waiting.is_empty() {
        waiting.reverse();
        waiting.retain(|&state| {
            let likeliest = (0..model.actions(state))
                .filter(|&action| usable(state, action))
                .map(|action| (action, model.expect(state, action, |next| f64::from(steered[next]))))
                .filter(|(_, chance)| *chance > 0.0)
                .max_by(|a, b| a.1.total_cmp(&b.1));
            let Some((action, _)) = likeliest else { return true };
            (policy[state], steered[state]) = (action as u32, true);
            order.push(state);
            false
        });
    }
    order
}

/// Labels in order of first appearance, so that equal partitions compare equal.
fn renumbered(mut labels: Vec<u32>, old_count: usize) -> Partition {
    let mut new_labels = vec![NONE; old_count];
    let mut count = 0;
    for label in labels.iter_mut().filter(|label| **label != NONE) {
        if new_labels[*label as usize] == NONE {
            new_labels[*label as usize] = count;
            count += 1;
        }
        *label = new_labels[*label as usize];
    }
    Partition { labels, count: count as usize }
}
