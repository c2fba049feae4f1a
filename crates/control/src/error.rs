use windward_mdp::Status;

/// Why a controller could not be made.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The plant or the chain breaks a contract of `windward-core`.
    #[error(transparent)]
    Core(#[from] windward_core::Error),
    /// The solver refused the model or its settings.
    #[error(transparent)]
    Model(#[from] windward_mdp::Error),
    /// The solver stopped short of the tolerance.
    #[error("{status}; after {iterations} iterations the error is at most {error_bound:e}")]
    NotConverged {
        /// Why it stopped.
        status: Status,
        /// The passes that it made.
        iterations: usize,
        /// The bound that it reached.
        error_bound: f64,
    },
}
