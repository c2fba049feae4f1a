//! An offshore water-injection pump on a gas turbine, a wind turbine and a battery (Solberg, 2021).
//!
//! [`Pump`], [`GasTurbine`], [`WindTurbine`] and [`Battery`] are each a
//! [`Dynamics`](windward_core::Dynamics), and [`Hybrid`] joins them into one. Units are the
//! thesis's; [`state`] lists them. The pump is invented, because the thesis's is confidential.
//!
//! ```
//! use windward_core::rk4;
//! use windward_plants::hybrid::{Hybrid, Parameters, state};
//!
//! let plant = Hybrid::new(&Parameters::from_toml("platform.toml", "start_flow_m3_per_h = 800")?)?;
//! // At its best point the pump takes 3,020 kW, which is more than this wind gives.
//! assert!((plant.powers(&plant.start()).pump_kw - 3020.0).abs() < 1e-9);
//! let next = rk4(&plant, &plant.start(), &[0.0; 3], &[9.0], 0.4);
//! assert!(next[state::BATTERY] < plant.start()[state::BATTERY]);
//! # Ok::<(), windward_plants::Error>(())
//! ```

mod components;
mod parameters;
mod plant;
mod power_coefficient;

pub use components::{Battery, GasTurbine, Pump, WindTurbine};
pub use parameters::Parameters;
pub use plant::{Hybrid, Powers, state};
pub use power_coefficient::{CpFit, CpPolynomial, PowerCoefficient, SimulatedCp};
