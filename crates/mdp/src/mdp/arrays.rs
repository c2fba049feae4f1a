//! Models from arrays of numbers.

use super::{Goal, Mdp};
use crate::Error;

impl Mdp {
    /// A model from a sparse matrix with a row for each state and action, in any order.
    ///
    /// `pairs` has each row's `(state, action, reward)`, and `triplets` has `(row, next state,
    /// probability)`. States are numbered from 0, without gaps. Repeated triplets add up.
    ///
    /// ```
    /// use windward_mdp::{Goal, Mdp};
    ///
    /// let pairs = [(0, 0, 5.0), (0, 1, 10.0), (1, 0, -1.0)];
    /// let triplets = [(0, 0, 0.5), (0, 1, 0.5), (1, 1, 1.0), (2, 1, 1.0)];
    /// let mdp = Mdp::from_triplets(Goal::Maximise, &pairs, &triplets)?;
    /// assert_eq!((mdp.states(), mdp.actions(0), mdp.actions(1)), (2, 2, 1));
    /// # Ok::<(), windward_mdp::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`Builder::build`](crate::Builder::build); or for a pair listed twice, or a row or a
    /// next state past the last.
    pub fn from_triplets(
        goal: Goal,
        pairs: &[(usize, usize, f64)],
        triplets: &[(usize, usize, f64)],
    ) -> Result<Self, Error> {
        let mut rows: Vec<usize> = (0..pairs.len()).collect();
        rows.sort_by_key(|&row| (pairs[row].0, pairs[row].1));
        let by_state: Vec<&[usize]> = rows.chunk_by(|&a, &b| pairs[a].0 == pairs[b].0).collect();
        for (state, rows) in by_state.iter().enumerate() {
            if pairs[rows[0]].0 != state {
                return Err(Error::State { state: state.to_string(), fault: "has no action" });
            }
            if rows.windows(2).any(|two| pairs[two[0]].1 == pairs[two[1]].1) {
                return Err(Error::State {
                    state: state.to_string(),
                    fault: "has an action that is listed twice",
                });
            }
        }
        let mut sorted = std::borrow::Cow::Borrowed(triplets);
        if !triplets.is_sorted_by_key(|triplet| triplet.0) {
            sorted.to_mut().sort_by_key(|triplet| triplet.0);
        }
        if let Some(last) = sorted.last().filter(|last| last.0 >= pairs.len()) {
            let (what, expected) = ("pairs, one for each row of the triplets", last.0.saturating_add(1));
            return Err(Error::Count { what, expected, found: pairs.len() });
        }
        Self::from_fn(goal, by_state.len(), |state, choices| {
            for &row in by_state[state] {
                let own = sorted[sorted.partition_point(|triplet| triplet.0 < row)..].iter();
                let outcomes =
                    own.take_while(|triplet| triplet.0 == row).map(|triplet| (triplet.1, triplet.2));
                choices.add(pairs[row].1, pairs[row].2, outcomes);
            }
        })
    }

    /// A model from `transitions[[state, action, next state]]` and `rewards[[state, action]]`.
    /// Only the non-zeros are stored.
    ///
    /// Unavailable actions are left out, which moves the positions of later ones:
    /// [`action`](Self::action) and [`best_action`](Self::best_action) give their numbers.
    ///
    /// # Errors
    /// As for [`Builder::build`](crate::Builder::build), or if the shapes disagree.
    #[cfg(feature = "ndarray")]
    pub fn from_dense(
        goal: Goal,
        transitions: ndarray::ArrayView3<f64>,
        rewards: ndarray::ArrayView2<f64>,
    ) -> Result<Self, Error> {
        let (states, actions, next_states) = transitions.dim();
        Error::check_count("next states along the last axis of the transitions", states, next_states)?;
        Error::check_count("rows of rewards, one for each state", states, rewards.nrows())?;
        Error::check_count("columns of rewards, one for each action", actions, rewards.ncols())?;
        Self::from_fn(goal, states, |state, choices| {
            for (action, row) in transitions.index_axis(ndarray::Axis(0), state).outer_iter().enumerate() {
                let outcomes = row.iter().copied().enumerate().filter(|outcome| outcome.1 != 0.0);
                choices.add(action, rewards[[state, action]], outcomes);
            }
        })
    }
}
