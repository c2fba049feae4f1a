//! The state machine joined to its revenue.

use windward_core::{FinitePlant, Outcome};

use super::curves::Curves;
use super::machine::{State, Timers};
use super::{Action, Mode, Parameters};
use crate::Error;

/// The plant as a [`FinitePlant`]. Its signal is the wind speed in m/s, and its reward is in EUR.
///
/// A step earns the revenue of the mode that the plant is in, at the wind just measured, less the
/// cost of the action. The action takes effect at the next step.
///
/// States are numbered by [`Mode`], then by timer. Like indexing, a method panics if it is given
/// a state number that is not below [`states`](FinitePlant::states).
///
/// ```
/// use windward_core::FinitePlant;
/// use windward_plants::dot500pro::{Dot500Pro, Mode};
///
/// let plant = Dot500Pro::paper();
/// assert_eq!(plant.states(), 273);
/// assert_eq!(plant.state(Mode::Standby, 0), Some(plant.start()));
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Dot500Pro {
    parameters: Parameters,
    timers: Timers,
    states: Vec<State>,
    curves: Curves,
    step_h: f64,
    /// What a step of each mode costs whatever the wind.
    mode_cost_eur: [f64; Mode::ALL.len()],
    action_cost_eur: [f64; Action::ALL.len()],
    /// What 1 kW earns in a step.
    eur_per_kw: f64,
    /// What 1 m³/h earns in a step, less the electricity it takes.
    eur_per_flow: f64,
    low_pressure_eur: f64,
}

impl Dot500Pro {
    /// Checks the parameters and builds the plant.
    ///
    /// # Errors
    /// [`Error::Value`] for a number that is negative, not finite or out of range, a cut-out at or
    /// below the minimum water wind, a table whose wind does not rise, or timers that need more
    /// than 50,000 states.
    pub fn new(parameters: Parameters) -> Result<Self, Error> {
        parameters.check().map_err(|refusal| refusal.at(None))?;
        Ok(Self::from_checked(parameters))
    }

    /// The plant of [`Parameters::paper`].
    pub fn paper() -> Self {
        Self::from_checked(Parameters::paper())
    }

    fn from_checked(parameters: Parameters) -> Self {
        let step_h = parameters.step_s / 3600.0;
        let eur_per_kw = parameters.electricity_eur_per_kwh * step_h;
        let contamination_eur = parameters.contamination_eur_per_h * step_h;
        let mode_cost_eur = Mode::ALL.map(|mode| match mode {
            Mode::Hibernation => parameters.hibernation_kw * eur_per_kw,
            Mode::Standby => parameters.standby_kw * eur_per_kw,
            Mode::Electricity | Mode::Water => parameters.running_kw * eur_per_kw,
            Mode::ContaminatedStandby => parameters.standby_kw * eur_per_kw + contamination_eur,
            Mode::ContaminatedElectricity => parameters.running_kw * eur_per_kw + contamination_eur,
        });
        let action_cost_eur = Action::ALL.map(|action| match action {
            Action::StartElectricity => parameters.start_electricity_kw * eur_per_kw,
            Action::Rinse => parameters.rinse_kw * eur_per_kw,
            _ if action.starts_water() => parameters.wear_eur_per_water_start,
            _ => 0.0,
        });
        Self {
            timers: parameters.timers(),
            states: parameters.timers().tabulate(),
            curves: Curves::new(&parameters),
            step_h,
            mode_cost_eur,
            action_cost_eur,
            eur_per_kw,
            eur_per_flow: parameters.water_eur_per_m3 * step_h
                - parameters.desalination_kwh_per_m3 * eur_per_kw,
            low_pressure_eur: parameters.low_pressure_eur_per_h * step_h,
            parameters,
        }
    }

    /// What the plant was built from.
    pub fn parameters(&self) -> &Parameters {
        &self.parameters
    }

    /// The mode of a state.
    #[inline]
    pub fn mode(&self, state: usize) -> Mode {
        self.states[state].mode
    }

    /// The steps counted so far by the hibernation or the contamination timer; 0 in other modes.
    #[inline]
    pub fn timer_steps(&self, state: usize) -> usize {
        self.states[state].timer.into()
    }

    /// The state with this mode and timer, or `None` if the timer does not run that far.
    pub fn state(&self, mode: Mode, timer_steps: usize) -> Option<usize> {
        self.timers.state(mode, timer_steps)
    }

    /// The water made during one step in this state and wind.
    #[inline]
    pub fn water_m3(&self, state: usize, wind_m_s: f64) -> f64 {
        if self.mode(state) != Mode::Water {
            return 0.0;
        }
        let flow = self.curves.water_m3_per_h(wind_m_s, self.curves.shaft_power_kw(wind_m_s));
        flow.map_or(0.0, |flow| flow * self.step_h)
    }

    /// What one step in this mode and wind earns, before the cost of the action.
    #[inline(always)]
    pub fn revenue_eur(&self, mode: Mode, wind_m_s: f64) -> f64 {
        let fixed = -self.mode_cost_eur[mode as usize];
        if matches!(mode, Mode::Hibernation | Mode::Standby | Mode::ContaminatedStandby) {
            return fixed;
        }
        let power = self.curves.shaft_power_kw(wind_m_s);
        let electricity = fixed + power * self.eur_per_kw;
        if mode != Mode::Water {
            return electricity;
        }
        let flow = self.curves.water_m3_per_h(wind_m_s, power);
        electricity + flow.map_or(-self.low_pressure_eur, |flow| flow * self.eur_per_flow)
    }

    #[inline(always)]
    pub(super) fn reward_eur(&self, state: usize, action: Action, wind_m_s: f64) -> f64 {
        self.revenue_eur(self.mode(state), wind_m_s) - self.action_cost_eur[action as usize]
    }

    #[inline]
    pub(super) fn table(&self) -> &[State] {
        &self.states
    }
}

impl FinitePlant for Dot500Pro {
    type Action = Action;

    #[inline]
    fn states(&self) -> usize {
        self.states.len()
    }

    #[inline]
    fn actions(&self, state: usize) -> impl IntoIterator<Item = Action> {
        self.states[state].actions.iter().copied()
    }

    #[inline(always)]
    fn step(&self, state: usize, action: Action, wind_m_s: f64) -> impl IntoIterator<Item = Outcome> {
        let next = self.states[state].next[action as usize];
        [Outcome::certain(next.into(), self.reward_eur(state, action, wind_m_s))]
    }

    /// Clean standby, which follows the states of hibernation.
    fn start(&self) -> usize {
        self.timers.hibernation + 1
    }
}
