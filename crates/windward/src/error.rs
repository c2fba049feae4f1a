use windward_wind::seasonal::SeasonalError;

/// Why a study could not be done.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting of the study is out of range.
    #[error("{name} is {value}, but must be {allowed}")]
    Setting {
        /// The setting.
        name: &'static str,
        /// Its value.
        value: String,
        /// Its range.
        allowed: String,
    },
    /// The record as a whole does not suit the study.
    #[error("{source_name}: {fault}")]
    Record {
        /// The files that it came from.
        source_name: String,
        /// What is wrong.
        fault: String,
    },
    /// A saved file is missing, damaged, or from a newer release.
    #[error(transparent)]
    Saved(#[from] windward_core::saved::Error),
    /// A record could not be read.
    #[error(transparent)]
    Series(Box<windward_series::Error>),
    /// A wind model could not be fitted.
    #[error(transparent)]
    Wind(#[from] windward_wind::Error),
    /// A seasonal model could not be fitted or loaded.
    #[error(transparent)]
    Seasonal(Box<SeasonalError>),
    /// Synthetic wind could not be made.
    #[error(transparent)]
    Inflow(#[from] windward_wind::InflowError),
    /// A plant's parameters were refused.
    #[error(transparent)]
    Plant(#[from] windward_plants::Error),
    /// A turbine could not be read or run.
    #[error(transparent)]
    Turbine(#[from] windward_turbine::Error),
    /// A network could not be trained or used.
    #[error(transparent)]
    Learn(#[from] windward_learn::Error),
    /// A controller could not be made.
    #[error(transparent)]
    Control(#[from] windward_control::Error),
    /// A decision process was refused.
    #[error(transparent)]
    Mdp(#[from] windward_mdp::Error),
    /// A report could not be made or written.
    #[error(transparent)]
    Report(#[from] windward_report::Error),
    /// A closed loop stopped.
    #[error(transparent)]
    Core(#[from] windward_core::Error),
}

// These two are boxed, since their size would be that of every result.
impl From<windward_series::Error> for Error {
    fn from(error: windward_series::Error) -> Self {
        Self::Series(Box::new(error))
    }
}

impl From<SeasonalError> for Error {
    fn from(error: SeasonalError) -> Self {
        Self::Seasonal(Box::new(error))
    }
}

impl Error {
    /// Whether other input or settings would mend it, as opposed to a failure of a solver or the system.
    pub fn is_bad_input(&self) -> bool {
        match self {
            Self::Control(error) => matches!(error, windward_control::Error::Model(_)),
            Self::Seasonal(error) => !matches!(**error, SeasonalError::NotConverged(_)),
            Self::Turbine(
                windward_turbine::Error::NoBalance { .. }
                | windward_turbine::Error::Control(_)
                | windward_turbine::Error::ClosedLoop(_),
            ) => false,
            Self::Core(_) | Self::Report(_) => false,
            _ => true,
        }
    }

    pub(crate) fn setting(name: &'static str, value: impl ToString, allowed: impl Into<String>) -> Self {
        Self::Setting { name, value: value.to_string(), allowed: allowed.into() }
    }
}
