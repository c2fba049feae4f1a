//! Rules that see the phase, the plant's state and the weather's band, and their cost on a record.

use windward_control::Foresight;
use windward_core::{Chain, Controller, FinitePlant, Observation, Reading, backtest_with};
use windward_plants::reservoir::Reservoir;
use windward_plants::thermal_backup::ThermalBackup;
use windward_wind::seasonal::{PhasedRecord, SeasonalChain};

use crate::Error;

/// The action at a phase, in a plant state and a state of the chain.
pub(super) type Rule<'a, A> = dyn Fn(usize, usize, usize) -> Result<A, windward_core::Error> + 'a;

/// Shows a rule the band that the measurement is in, and never the measurement.
struct Follower<'a, A> {
    chain: &'a SeasonalChain,
    rule: &'a Rule<'a, A>,
}

impl<A> Controller<Observation> for Follower<'_, A> {
    type Action = A;

    fn act(&mut self, seen: &Observation) -> Result<A, windward_core::Error> {
        (self.rule)(seen.phase, seen.state, self.chain.curves().state(seen.phase, seen.signal))
    }
}

/// The mean signal of each state, at each phase.
pub(super) struct Outlook<'a> {
    chain: &'a SeasonalChain,
    means: Vec<Vec<f64>>,
}

impl<'a> Outlook<'a> {
    pub fn of(chain: &'a SeasonalChain) -> Self {
        let means = |phase| (0..chain.states()).map(|state| chain.signal(phase, state).mean()).collect();
        Self { chain, means: (0..chain.period()).map(means).collect() }
    }

    fn next(&self, phase: usize, band: usize) -> f64 {
        let (row, means) = (self.chain.matrices().row(phase, band), &self.means[(phase + 1) % self.means.len()]);
        row.iter().zip(means).map(|(probability, mean)| probability * mean).sum()
    }
}

/// What the study needs to know of a plant, beyond its steps.
pub(super) trait Seasonal: FinitePlant + Clone {
    const SIGNAL: &str;
    /// The runs averaged in a backtest; more than one if a step has several outcomes.
    const RUNS: u64;

    fn step_hours(&self) -> f64;
    /// The values from which the plain rule's one setting is tuned.
    fn settings(&self) -> Vec<f64>;
    fn plain_action(&self, setting: f64, outlook: &Outlook, phase: usize, state: usize, band: usize) -> Self::Action;
    fn describe_plain_rule(setting: f64) -> String;
}

impl Seasonal for Reservoir {
    const SIGNAL: &str = "Inflow (MW)";
    const RUNS: u64 = 32;

    fn step_hours(&self) -> f64 {
        self.parameters().step_hours
    }

    fn settings(&self) -> Vec<f64> {
        (0..=50).map(|step| f64::from(step) / 50.0).collect()
    }

    fn plain_action(&self, target: f64, outlook: &Outlook, phase: usize, state: usize, band: usize) -> usize {
        self.towards_storage(state, target, outlook.means[phase][band])
    }

    fn describe_plain_rule(target: f64) -> String {
        format!("runs the thermal plant that would leave the reservoir {:.0}% full at the expected inflow", 100.0 * target)
    }
}

impl Seasonal for ThermalBackup {
    const SIGNAL: &str = "Net demand (MW)";
    const RUNS: u64 = 1;

    fn step_hours(&self) -> f64 {
        self.parameters().step_hours
    }

    fn settings(&self) -> Vec<f64> {
        let capacity_mw = f64::from(self.parameters().units) * self.parameters().unit_mw;
        (-14..=56).map(|step| capacity_mw * f64::from(step) / 56.0).collect()
    }

    fn plain_action(&self, reserve_mw: f64, outlook: &Outlook, phase: usize, state: usize, band: usize) -> isize {
        self.towards_output(state, outlook.next(phase, band) + reserve_mw)
    }

    fn describe_plain_rule(reserve_mw: f64) -> String {
        format!("ramps towards the next step's expected net demand plus {reserve_mw:.0} MW")
    }
}

/// Backtests on one record. Every controller meets the same random numbers.
pub(super) struct Scorer<'a, P> {
    plant: &'a P,
    record: &'a PhasedRecord,
    readings: Vec<Vec<Reading>>,
    seed: u64,
}

impl<'a, P: Seasonal> Scorer<'a, P> {
    pub fn new(plant: &'a P, record: &'a PhasedRecord, seed: u64) -> Self {
        Self { plant, record, readings: record.readings(), seed }
    }

    /// The cost of a cycle under a rule, or `None` if the record is empty.
    pub fn rule(&self, chain: &SeasonalChain, rule: &Rule<P::Action>) -> Result<Option<f64>, Error> {
        self.cost(|| Ok(Follower { chain, rule }))
    }

    pub fn foresight(&self) -> Result<Option<f64>, Error> {
        self.cost(|| Ok(Foresight::new(self.plant, self.record.stretches())?))
    }

    fn cost<C>(&self, controller: impl Fn() -> Result<C, Error>) -> Result<Option<f64>, Error>
    where
        C: Controller<Observation, Action = P::Action>,
    {
        let mut cost = 0.0;
        for run in 0..P::RUNS {
            // A backtest uses one seed for each stretch.
            let seed = self.seed.wrapping_add(run * self.readings.len() as u64);
            let stretches = self.readings.iter().map(Vec::as_slice);
            backtest_with(self.plant, &mut controller()?, stretches, seed, |step| cost -= step.reward)?;
        }
        Ok((!self.readings.is_empty()).then(|| cost / (P::RUNS as f64 * self.record.cycles())))
    }
}
