use crate::{Distribution, Error};

/// Predicts the coming weather from the measurements so far.
pub trait Forecaster {
    /// Takes in the next measurement.
    ///
    /// # Errors
    /// [`Error::NotFinite`] for NaN or an infinity, which leaves the forecaster unchanged.
    fn observe(&mut self, measurement: f64) -> Result<(), Error>;

    /// The distributions of the next `steps` measurements, nearest first.
    ///
    /// # Errors
    /// If nothing has been observed and the model has no answer without history.
    fn forecast(&self, steps: usize) -> Result<Vec<Distribution>, Error>;

    /// Forgets earlier measurements, because the next one does not follow them in time.
    fn restart(&mut self);
}
