/// Why a network could not be made, trained, loaded or used.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting is out of range.
    #[error("{name} is {value}, but must be {allowed}")]
    Setting {
        /// The setting.
        name: &'static str,
        /// Its value.
        value: String,
        /// Its range.
        allowed: String,
    },
    /// A name is not one of those on offer.
    #[error("unknown {kind} `{name}`; choose from {}", .choices.join(", "))]
    UnknownName {
        /// What was being named, such as "surrogate".
        kind: &'static str,
        /// The name as given.
        name: String,
        /// The names on offer.
        choices: Vec<&'static str>,
    },
    /// Layers, weights or data do not fit together.
    #[error("wrong shape: {0}")]
    Shape(String),
    /// There is too little to learn from.
    #[error("too little data: {found} {what}, but training needs {needed}")]
    TooLittleData {
        /// What was counted.
        what: &'static str,
        /// How many there are.
        found: usize,
        /// The least that will do.
        needed: usize,
    },
    /// A value in the data is NaN, infinite or impossible.
    #[error("{place} is {value}, but must be {allowed}")]
    Value {
        /// Where it is.
        place: String,
        /// The value.
        value: f64,
        /// What it may be.
        allowed: &'static str,
    },
    /// A quantity is the same throughout the data.
    #[error("the {0} does not vary, so there is nothing to learn")]
    Constant(&'static str),
    /// The loss grew instead of falling.
    #[error("training diverged: the loss was {loss:.3e} after {steps} steps; try a lower learning rate")]
    Diverged {
        /// The steps of the optimiser so far.
        steps: usize,
        /// The loss then.
        loss: f64,
    },
    /// Weights were trained for one turbine and offered to another.
    #[error(
        "these weights were trained for {trained_for}, whose {difference} differs from that of {offered}"
    )]
    OtherTurbine {
        /// The turbine that they were trained for.
        trained_for: String,
        /// The turbine that they were offered to.
        offered: String,
        /// The first thing that differs.
        difference: &'static str,
    },
    /// A turbine was refused.
    #[error(transparent)]
    Turbine(#[from] windward_turbine::Error),
}

impl Error {
    pub(crate) fn setting(name: &'static str, value: impl ToString, allowed: impl Into<String>) -> Self {
        Self::Setting { name, value: value.to_string(), allowed: allowed.into() }
    }
}

pub(crate) fn require_within<T: PartialOrd + std::fmt::Display>(
    name: &'static str,
    value: T,
    low: T,
    high: T,
) -> Result<(), Error> {
    if value >= low && value <= high {
        return Ok(());
    }
    Err(Error::setting(name, value, format!("from {low} to {high}")))
}

pub(crate) fn require_enough(what: &'static str, found: usize, needed: usize) -> Result<(), Error> {
    if found >= needed { Ok(()) } else { Err(Error::TooLittleData { what, found, needed }) }
}

/// The one of `all` that is called `name`.
pub(crate) fn by_name<T: Copy>(
    kind: &'static str,
    name: &str,
    all: &[T],
    name_of: fn(T) -> &'static str,
) -> Result<T, Error> {
    all.iter().copied().find(|&item| name_of(item) == name).ok_or_else(|| Error::UnknownName {
        kind,
        name: name.into(),
        choices: all.iter().copied().map(name_of).collect(),
    })
}
