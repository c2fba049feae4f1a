//! Turns the names of aerodynamics and strategies into the parts of a closed loop.

use std::sync::Arc;

use windward_turbine::{Aerodynamics, Bem, Strategy, StrategyKind, Table, Turbine, WindForecast};

use crate::Error;

/// The exchangeable parts of a simulation. Any field may be replaced by one's own.
#[non_exhaustive]
pub struct Parts {
    /// The rotor that is simulated.
    pub plant: Arc<dyn Aerodynamics>,
    /// The rotor as the controller knows it.
    pub model: Arc<dyn Aerodynamics>,
    /// Chooses the references.
    pub strategy: Box<dyn Strategy>,
    /// Tells the strategy and the yaw control what wind to expect, in place of the recent mean.
    pub forecast: Option<WindForecast>,
    /// What reports call the aerodynamics.
    pub aero_name: String,
    /// What reports call the strategy.
    pub strategy_name: String,
    /// What a reader of the results should know about the parts.
    pub notes: Vec<String>,
}

impl Parts {
    /// The parts for `turbine`, by name.
    ///
    /// `aero` is `table`, `bem`, or the path of a `.txt` table in ROSCO's format. `strategy` is `smooth`, `grid`
    /// or `max`.
    ///
    /// # Errors
    /// For an unknown name, a table that cannot be read, or a turbine that is not valid.
    pub fn named(turbine: &Turbine, aero: &str, strategy: &str) -> Result<Self, Error> {
        let kind: StrategyKind = strategy.parse()?;
        let plant: Arc<dyn Aerodynamics> = match aero {
            "table" => Arc::new(Table::new(&Bem::new(&turbine.rotor))),
            "bem" => Arc::new(Bem::new(&turbine.rotor)),
            path if path.to_lowercase().ends_with(".txt") => {
                Arc::new(Table::read_rosco(path, &turbine.rotor)?)
            }
            _ => {
                return Err(Error::setting(
                    "the aerodynamics",
                    aero,
                    "table, bem, or a ROSCO table ending in .txt",
                ));
            }
        };
        Ok(Self {
            strategy: kind.build(turbine, plant.clone())?,
            model: plant.clone(),
            plant,
            forecast: None,
            aero_name: aero.to_owned(),
            strategy_name: strategy.to_owned(),
            notes: Vec::new(),
        })
    }
}
