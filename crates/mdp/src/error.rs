/// Why a model or a request to solve it was refused.
///
/// A solver that runs out of iterations is not an error: see [`Status`](crate::Status).
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Something that needs at least one member has none.
    #[error("the model has no {0}")]
    Empty(&'static str),
    /// A state offers no action.
    #[error("state {state} has no action")]
    NoAction {
        /// The state at fault.
        state: usize,
    },
    /// The next states of an action are not a distribution.
    #[error("state {state}, action {action}: {fault}")]
    Transition {
        /// The state at fault.
        state: usize,
        /// The action's position among that state's.
        action: usize,
        /// What is wrong.
        fault: RowFault,
    },
    /// A reward is NaN, infinite, or so large that sums of it would be.
    #[error("state {state}, action {action}: the reward {reward:e} is not a number between -1e150 and 1e150")]
    Reward {
        /// The state at fault.
        state: usize,
        /// The action's position among that state's.
        action: usize,
        /// Its reward.
        reward: f64,
    },
    /// The next states of the exogenous chain are not a distribution.
    #[error("chain state {state} at phase {phase}: {fault}")]
    ChainTransition {
        /// The phase at fault.
        phase: usize,
        /// The chain state at fault.
        state: usize,
        /// What is wrong.
        fault: RowFault,
    },
    /// A list is not as long as the model needs.
    #[error("expected {expected} {what}, but got {found}")]
    Count {
        /// What was counted.
        what: &'static str,
        /// How many the model needs.
        expected: usize,
        /// How many were given.
        found: usize,
    },
    /// The model is past a limit on its size.
    #[error("the model would have {size} {what}; the limit is {limit}")]
    TooLarge {
        /// What was counted.
        what: &'static str,
        /// How many there would be.
        size: u128,
        /// How many are allowed.
        limit: usize,
    },
    /// A setting is out of range.
    #[error("the {name} is {value}, but must be {allowed}")]
    Setting {
        /// The setting.
        name: &'static str,
        /// Its value.
        value: f64,
        /// Its range.
        allowed: &'static str,
    },
}

/// Why a list of next states and probabilities is not a distribution.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum RowFault {
    /// A next state is past the last one.
    #[error("next state {next} does not exist; there are {states} states")]
    UnknownState {
        /// The state named.
        next: usize,
        /// How many there are.
        states: usize,
    },
    /// A probability is negative or not a number.
    #[error("the probability of next state {next} is {probability}")]
    Probability {
        /// The state named.
        next: usize,
        /// Its probability.
        probability: f64,
    },
    /// The probabilities do not sum to 1.
    #[error("the probabilities sum to {0}, not 1")]
    Sum(f64),
}
