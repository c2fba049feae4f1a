//! The turbine's control loops, from the power target down to the converter's voltages.

mod current;
mod design;
mod optimal;
mod options;
mod outlook;
mod pid_loops;
mod supervisor;

use windward_control::LinearMpc;
use windward_core::{Controller, check_finite};

use self::current::CurrentLoops;
use self::design::{Design, Goal, Motion, SPEED, TORQUE};
use self::optimal::Optimal;
pub use self::options::{ControlOptions, ControllerKind};
pub use self::outlook::WindForecast;
use self::pid_loops::PidLoops;
use self::supervisor::Supervisor;
use crate::{
    Commands, Conditions, Error, Loads, Measurements, OperatingPoint, References, State, Strategy,
    TurbineModel,
};

/// The time between designs of the gains, in s.
const SCHEDULE_S: f64 = 0.25;
/// The time constant of the wind on which gains are scheduled, in s.
const WIND_LAG_S: f64 = 1.0;

/// Makes a turbine deliver a power target, or as much of it as the wind allows.
///
/// | Layer | How often | What it does |
/// |---|---|---|
/// | [`Strategy`] | each strategy period | Turns mean or [forecast](WindForecast) wind into references |
/// | Scheduling | 0.25 s | Differentiates the model where the turbine is, and designs the gains |
/// | [Control law](ControllerKind) | each step | Sets pitch and torque, within their ranges and rates |
/// | Current loops, yaw | each step | Set the converter's voltages and the nacelle's direction |
///
/// The controller's model need not be the plant's: a learned rotor can steer a plant that runs on another.
///
/// ```
/// use std::sync::Arc;
/// use windward_core::simulate;
/// use windward_turbine::*;
///
/// let turbine = Turbine::nrel_5mw();
/// let table = Arc::new(Table::new(&Bem::new(&turbine.rotor)));
/// let model = TurbineModel::new(&turbine, table.clone())?;
/// let strategy = StrategyKind::Smooth.build(&turbine, table)?;
/// let mut controller = TurbineController::new(&model, strategy, &ControlOptions::new(ControllerKind::Lqr))?;
///
/// // From full power to 3 MW, for 20 s.
/// let full = Conditions { wind: 14.0, wind_direction: 0.0, power_target: 5e6 };
/// let mut plant = TurbinePlant::new(&model, controller.start(&model, &full)?, controller.step_s())?;
/// let trace = simulate(&mut plant, &mut controller, [Conditions { power_target: 3e6, ..full }; 4000])?;
/// assert!((trace[3999].power / 3e6 - 1.0).abs() < 1e-3);
/// # Ok::<(), Error>(())
/// ```
pub struct TurbineController {
    model: TurbineModel,
    options: ControlOptions,
    step_s: f64,
    design: Design,
    supervisor: Supervisor,
    is_planned: bool,
    /// Made from the first measurements, so that control starts without a bump.
    loops: Option<Loops>,
}

struct Loops {
    law: Option<Law>,
    currents: CurrentLoops,
    speed_goal: f64,
    torque: f64,
    wind: f64,
    until_schedule_s: f64,
}

enum Law {
    Pid(PidLoops),
    Optimal(Optimal),
}

impl TurbineController {
    /// A controller that knows the turbine as `model`, and derives its gains from that.
    ///
    /// # Errors
    /// If an option is out of range, or pitching the model's rotor does not shed thrust.
    pub fn new(
        model: &TurbineModel,
        strategy: Box<dyn Strategy>,
        options: &ControlOptions,
    ) -> Result<Self, Error> {
        let step_s = options.checked_step(model)?;
        Ok(Self {
            model: model.clone(),
            options: options.clone(),
            step_s,
            design: Design::new(model, options)?,
            supervisor: Supervisor::new(model, strategy, options, step_s)?,
            is_planned: false,
            loops: None,
        })
    }

    /// The same controller, planning for forecast wind.
    ///
    /// # Errors
    /// If the forecast's step or length is out of range.
    pub fn with_forecast(mut self, forecast: WindForecast) -> Result<Self, Error> {
        self.supervisor.outlook.set_forecast(forecast)?;
        Ok(self)
    }

    /// The time between commands, in s. The plant must have the same.
    pub fn step_s(&self) -> f64 {
        self.step_s
    }

    /// The natural frequency, in rad/s, that was derived for the speed under pitch control.
    pub fn bandwidth(&self) -> f64 {
        self.design.pitch_bandwidth
    }

    /// The strategy's latest references.
    pub fn references(&self) -> References {
        self.supervisor.plan.references
    }

    /// The predictive controller with its last quadratic program, if that is the law and it has run.
    pub fn mpc(&self) -> Option<&LinearMpc<5, 2>> {
        match self.loops.as_ref()?.law.as_ref()? {
            Law::Optimal(optimal) => optimal.mpc(),
            Law::Pid(_) => None,
        }
    }

    /// Plans for `conditions`, and gives the state in which `plant` runs at the references.
    ///
    /// # Errors
    /// If the conditions are out of range, or the strategy or a forecaster fails.
    pub fn start(&mut self, plant: &TurbineModel, conditions: &Conditions) -> Result<State, Error> {
        let turbine = self.model.turbine();
        let (rotor_speed, pitch) = (turbine.rated_speed, turbine.pitch.min);
        self.supervisor.start(
            conditions,
            &State { rotor_speed, pitch, yaw: conditions.wind_direction, ..State::default() },
        )?;
        (self.is_planned, self.loops) = (true, None);
        let plan = self.supervisor.plan;
        let point = OperatingPoint::new(conditions.wind, plan.references.rotor_speed, plan.references.pitch);
        let loads = plant.aerodynamics().loads(point);
        let ceiling = self.design.torque_ceiling(plan.ceiling, point.rotor_speed / turbine.rated_speed);
        let torque =
            loads.torque.clamp(0.0, ceiling * self.design.rated_torque * turbine.drivetrain.gear_ratio);
        Ok(State { yaw: plan.references.yaw, ..plant.balanced(point, Loads { torque, ..loads }).0 })
    }

    fn commands(&mut self, Measurements { state, conditions }: &Measurements) -> Result<Commands, Error> {
        check_finite("state", &<[f64; 9]>::from(*state))?;
        if !self.is_planned {
            self.supervisor.start(conditions, state)?;
            self.is_planned = true;
        }
        self.supervisor.update(conditions, state)?;
        let (design, step_s, motion) = (&self.design, self.step_s, self.design.motion(state));
        let loops = match &mut self.loops {
            Some(loops) => loops,
            empty => empty.insert(Loops {
                law: None,
                currents: CurrentLoops::new(*self.model.machine(), step_s, self.options.buffer_steps, state)?,
                speed_goal: motion[SPEED],
                torque: motion[TORQUE],
                wind: conditions.wind,
                until_schedule_s: 0.0,
            }),
        };
        loops.wind += (conditions.wind - loops.wind) * step_s / WIND_LAG_S;
        let (plan, turbine) = (&self.supervisor.plan, self.model.turbine());
        let goal = loops.goal(
            design,
            plan,
            plan.references.rotor_speed / turbine.rated_speed,
            motion[SPEED],
            step_s,
        );
        let [pitch_rate, torque_rate] = if plan.stopped {
            (loops.law, loops.speed_goal) = (None, motion[SPEED]);
            [f64::INFINITY, f64::NEG_INFINITY]
        } else {
            loops.rates(self.options.controller, design, state, &goal, step_s)?
        };
        let [most_pitch, most_torque] = design.max_rates.map(|rate| rate * step_s);
        let torque = (loops.torque + torque_rate * step_s).clamp(0.0, goal.ceiling);
        loops.torque = torque.clamp(loops.torque - most_torque, loops.torque + most_torque);
        let [voltage_d, voltage_q] = loops.currents.voltages(loops.torque * design.rated_torque, state)?;
        // The servo's lag is undone by asking for as much more as it would fall short in this step.
        let change = (pitch_rate * step_s).max(goal.floor - state.pitch).clamp(-most_pitch, most_pitch);
        let lead = 0.5 + turbine.pitch.time_constant / step_s;
        let pitch_command = (state.pitch + lead * change).clamp(turbine.pitch.min, turbine.pitch.max);
        Ok(Commands {
            pitch_command,
            yaw_command: self.supervisor.yaw_command(state.yaw),
            voltage_d,
            voltage_q,
        })
    }
}

impl Loops {
    /// The plan in the laws' units, with the steps of its speed rounded off.
    #[inline]
    fn goal(
        &mut self,
        design: &Design,
        plan: &supervisor::Plan,
        planned: f64,
        speed: f64,
        step_s: f64,
    ) -> Goal {
        let pace = 2.0 * design.pitch_bandwidth;
        self.speed_goal += pace * step_s * (planned - self.speed_goal).min(0.05);
        let ceiling = design.torque_ceiling(plan.ceiling, speed);
        Goal { speed: self.speed_goal, floor: plan.floor, ceiling, power: plan.ceiling, torque: self.torque }
    }

    #[inline]
    fn rates(
        &mut self,
        kind: ControllerKind,
        design: &Design,
        state: &State,
        goal: &Goal,
        step_s: f64,
    ) -> Result<[f64; 2], Error> {
        let motion: Motion = design.motion(state);
        let is_due = self.law.is_none() || self.until_schedule_s < 0.5 * step_s;
        let law = match (&mut self.law, kind) {
            (Some(law), _) => law,
            (empty, ControllerKind::Pid) => empty.insert(Law::Pid(PidLoops::new(&motion, step_s)?)),
            (empty, _) => empty.insert(Law::Optimal(Optimal::new(kind, design, &motion))),
        };
        if is_due {
            let a = design.local_model(state, self.wind);
            match law {
                Law::Pid(loops) => loops.schedule(design, &a)?,
                Law::Optimal(optimal) => optimal.schedule(design, &a, &motion, goal)?,
            }
            self.until_schedule_s = SCHEDULE_S;
        }
        self.until_schedule_s -= step_s;
        match law {
            Law::Pid(loops) => loops.rates(design, &motion, goal, step_s),
            Law::Optimal(optimal) => optimal.rates(design, &motion, goal, step_s),
        }
    }
}

impl Controller<Measurements> for TurbineController {
    type Action = Commands;

    #[inline]
    fn act(&mut self, seen: &Measurements) -> Result<Commands, windward_core::Error> {
        self.commands(seen).map_err(windward_core::Error::other)
    }

    fn restart(&mut self) {
        (self.is_planned, self.loops) = (false, None);
        self.supervisor.outlook.forget();
    }
}
