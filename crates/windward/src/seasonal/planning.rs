//! Fit, solve, certify and backtest.

use std::time::Instant;

use windward_control::Plan;
use windward_core::{Chain, FinitePlant};
use windward_mdp::{Criterion, Duality, Model, Options, Status};
use windward_plants::reservoir::Reservoir;
use windward_plants::thermal_backup::ThermalBackup;
use windward_wind::seasonal::SeasonalChain;

use super::folded::Folded;
use super::rules::{Outlook, Rule, Scorer, Seasonal};
use super::{Fit, FitOptions, Years};
use crate::Error;

const RELATIVE_TOLERANCE: f64 = 1e-9;

/// Settings of a planning study.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PlanningOptions {
    /// The model of the weather.
    pub fit: FitOptions,
    /// The linear program is solved as well if it has at most this many variables. Default 10,000.
    pub max_lp_variables: usize,
    /// Seeds the reservoir's rounding of inflows to blocks in the backtest.
    pub seed: u64,
}

impl PlanningOptions {
    /// The paper's model of net demand: quartiles, with two harmonics, and one in the transitions.
    pub fn backup() -> Self {
        Self { fit: FitOptions::default(), max_lp_variables: 10_000, seed: 0 }
    }

    /// The paper's model of inflow: the same, but with the quantiles 0.1, 0.5 and 0.9.
    pub fn reservoir() -> Self {
        Self { fit: FitOptions { levels: vec![0.1, 0.5, 0.9], ..FitOptions::default() }, ..Self::backup() }
    }
}

/// What a controller costs, in USD a cycle.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Costs {
    /// In the long run on the fitted chain.
    pub modelled: f64,
    /// On the held-out years, if there are any.
    pub held_out: Option<f64>,
}

/// A seasonal plan beside its rivals. Costs are in USD a cycle.
///
/// Every controller but foresight knows the same: the phase, the plant's state, and which band
/// between the quantile curves this step's weather is in. None sees the amount before it acts.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Study<P: FinitePlant> {
    /// The model of the training years.
    pub fit: Fit,
    /// The optimal plan on it.
    pub plan: Plan<P, SeasonalChain>,
    /// The time taken to tabulate and solve that plan.
    pub solve_seconds: f64,
    /// The variables of its linear program.
    pub lp_variables: usize,
    /// A primal and a dual point of that program, in rewards.
    pub duality: Duality,
    /// The cost found by solving the program itself, if it is small enough.
    pub lp_cost: Option<f64>,
    /// The plan.
    pub policy: Costs,
    /// One rule for the whole year, which may vary through the day. It is optimal for the model
    /// averaged over the year, but not proven the best such rule.
    pub repeated_rule: Costs,
    /// A rule with one setting, tuned on the training years.
    pub plain_rule: Costs,
    /// What that rule does.
    pub plain_description: String,
    /// The least cost of the held-out years to a controller that knows them in advance.
    pub foresight: Option<f64>,
    /// How many cycles are held out.
    pub held_out_cycles: f64,
    /// The repeated rule's actions, by phase, plant state and chain state.
    pub repeated_actions: Vec<Vec<Vec<P::Action>>>,
}

impl<P: FinitePlant> Study<P> {
    /// The distance between the primal and the dual objective, as a share of the cost.
    pub fn relative_gap(&self) -> f64 {
        (self.duality.dual - self.duality.primal).abs() / self.duality.primal.abs().max(1.0)
    }
}

/// Plans a reservoir on its inflow. The [module page](super) has an example.
///
/// # Errors
/// If the years are not at the plant's step, cannot be fitted, or make too large a model.
pub fn plan_reservoir(plant: &Reservoir, years: &Years, options: &PlanningOptions) -> Result<Study<Reservoir>, Error> {
    study(plant, years, options)
}

/// Plans thermal backup on net demand.
///
/// # Errors
/// As for [`plan_reservoir`].
pub fn plan_backup(plant: &ThermalBackup, years: &Years, options: &PlanningOptions) -> Result<Study<ThermalBackup>, Error> {
    study(plant, years, options)
}

fn study<P: Seasonal>(plant: &P, years: &Years, options: &PlanningOptions) -> Result<Study<P>, Error> {
    let step_hours = years.training.cycle().step_s() / 3600.0;
    if (step_hours / plant.step_hours() - 1.0).abs() > 1e-9 {
        return Err(Error::setting("the record's step in hours", step_hours, format!("the plant's, {}", plant.step_hours())));
    }
    let fit = Fit::of(P::SIGNAL, years.training.clone(), years.notes.clone(), &options.fit)?;
    let (chain, start) = (&fit.chain, Instant::now());
    let plan = Plan::solve(plant.clone(), chain.clone(), Criterion::Average, &solver())?;
    let solve_seconds = start.elapsed().as_secs_f64();
    let pairs: usize = (0..plant.states()).map(|state| plant.actions(state).into_iter().count()).sum();
    let lp_variables = pairs * chain.states() * chain.period();

    let (outlook, repeated_actions) = (Outlook::of(chain), repeated_actions(plant, chain)?);
    let setting = tune(plant, &outlook, chain, Scorer::new(plant, &years.training, options.seed))?;
    let scorer = Scorer::new(plant, &years.held_out, options.seed);
    let costs = |rule: &Rule<P::Action>| -> Result<Costs, Error> {
        Ok(Costs { modelled: modelled_cost(&plan, rule)?, held_out: scorer.rule(chain, rule)? })
    };
    Ok(Study {
        duality: plan.product().duality(plan.solution())?,
        lp_cost: (lp_variables <= options.max_lp_variables).then(|| lp_cost(&plan)).transpose()?,
        policy: costs(&|phase, state, band| plan.action(phase, state, band))?,
        repeated_rule: costs(&|phase, state, band| Ok(repeated_actions[phase % repeated_actions.len()][state][band]))?,
        plain_rule: costs(&|phase, state, band| Ok(plant.plain_action(setting, &outlook, phase, state, band)))?,
        plain_description: P::describe_plain_rule(setting),
        foresight: scorer.foresight()?,
        held_out_cycles: years.held_out.cycles(),
        repeated_actions,
        solve_seconds,
        lp_variables,
        plan,
        fit,
    })
}

fn solver() -> Options {
    Options::default().with_relative_tolerance(RELATIVE_TOLERANCE)
}

fn converged(status: Status, what: &str) -> Result<(), Error> {
    if status == Status::Converged { Ok(()) } else { Err(windward_core::Error::other(format!("{what}: {status}")).into()) }
}

fn lp_cost<P: FinitePlant>(plan: &Plan<P, SeasonalChain>) -> Result<f64, Error> {
    let options = Options::default().with_relative_tolerance(1e-7);
    let solution = plan.product().linear_program(Criterion::Average)?.solve(&options)?;
    converged(solution.status(), "the linear program")?;
    Ok(-solution.objective())
}

/// The optimal actions on the chain averaged over all but its shortest period.
fn repeated_actions<P: FinitePlant>(plant: &P, chain: &SeasonalChain) -> Result<Vec<Vec<Vec<P::Action>>>, Error> {
    let shorter = chain.curves().cycle().lengths().iter().copied().filter(|&length| length < chain.period());
    let period = shorter.min().unwrap_or(1);
    let plan = Plan::solve(plant, Folded::new(chain, period), Criterion::Average, &solver())?;
    let by_band = |phase, state| (0..chain.states()).map(|band| Ok(plan.action(phase, state, band)?)).collect();
    (0..period).map(|phase| (0..plant.states()).map(|state| by_band(phase, state)).collect()).collect()
}

/// The plain rule's setting with the least cost on the training years.
fn tune<P: Seasonal>(plant: &P, outlook: &Outlook, chain: &SeasonalChain, training: Scorer<P>) -> Result<f64, Error> {
    let mut best = (f64::INFINITY, 0.0);
    for setting in plant.settings() {
        let cost = training.rule(chain, &|phase, state, band| Ok(plant.plain_action(setting, outlook, phase, state, band)))?;
        if let Some(cost) = cost.filter(|&cost| cost < best.0) {
            best = (cost, setting);
        }
    }
    Ok(best.1)
}

fn modelled_cost<P: FinitePlant>(plan: &Plan<P, SeasonalChain>, rule: &Rule<P::Action>) -> Result<f64, Error> {
    let (plant, chain, product) = (plan.plant(), plan.chain(), plan.product());
    let mut policy = vec![0; product.states()];
    for (phase, band) in (0..chain.period()).flat_map(|phase| (0..chain.states()).map(move |band| (phase, band))) {
        for state in 0..plant.states() {
            let action = rule(phase, state, band)?;
            let position = plant.actions(state).into_iter().position(|offered| offered == action);
            policy[product.index(phase, state, band)] = position.map_or(u32::MAX, |position| position as u32);
        }
    }
    let earned = product.evaluate(Criterion::Average, &policy, &solver())?;
    converged(earned.status(), "the cost of a rule")?;
    let gains = (0..chain.states()).filter_map(|band| earned.gain(product.index(0, plant.start(), band)));
    let gain: f64 = gains.zip(chain.matrices().shares()).map(|(gain, share)| gain * share).sum();
    Ok(-gain * chain.period() as f64)
}
