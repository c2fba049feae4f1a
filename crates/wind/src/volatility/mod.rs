//! Wind as a forecast of the next speed, a forecast of that forecast's error, and the errors' own tails.

mod chain;
mod filter;
mod forecaster;
mod model;
mod regression;

pub use chain::VolatilityChain;
pub use filter::RecentWind;
pub use forecaster::VolatilityForecaster;
pub use model::{Reversion, VolatilityModel};
