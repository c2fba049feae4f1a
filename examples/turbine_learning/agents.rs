//! Section 10.4: agents in place of a search for speed and pitch.

use windward::Error;
use windward::learning::{compare_strategies, strategy_table};
use windward::simulation::{Parts, Scenario};
use windward::turbine::Turbine;
use windward::wind::TurbulenceClass;

use crate::Page;
use crate::closed_loop::{THESIS_PERIOD_S, compare, mpc, wandering};

const STRATEGIES: [&str; 4] = ["smooth", "grid", "dqn", "c51"];

pub fn study(page: &mut Page, seed: u64) -> Result<(), Error> {
    for turbine in [Turbine::nrel_5mw(), Turbine::iea_10mw(), Turbine::iea_15mw()] {
        page.show(
            &format!("10.4.1 Random winds and reachable targets on the {}", turbine.name),
            "An agent has 75 steps from a random start. The thesis meets 84.7%, with unreachable targets included.",
            strategy_table(&compare_strategies(&turbine, &STRATEGIES, 1000, seed)?)?,
        );
    }
    let turbine = Turbine::iea_15mw();
    let parts = |strategy: &str| Parts::named(&turbine, "table", strategy);
    let cases = [((8.5, 9.5), 1.0), ((14.0, 16.0), 1.0), ((8.5, 9.5), 0.5), ((8.5, 9.5), 0.25)];
    let cases = cases
        .into_iter()
        .map(|(winds, target)| wandering(winds, target, seed))
        .collect::<Result<Vec<_>, _>>()?;
    page.show(
        "10.4.2 and 10.4.3 The IEA 15-MW at the most power and at constant power, in synthetic wind",
        "References change every 20 s. In the last two cases the thesis's DQN fluctuates 91% and 92% less than its \
         grid search.",
        compare(&turbine, &cases, &STRATEGIES, |name, _| Ok((parts(name)?, mpc(THESIS_PERIOD_S, THESIS_PERIOD_S))))?,
    );
    let turbulent = |(mean, target): (f64, f64)| {
        let scenario =
            Scenario::steps(&[mean], 600.0)?.with_turbulence(TurbulenceClass::B, &turbine, seed)?;
        Ok((format!("{mean} m/s, {target} pu"), vec![scenario.with_targets(&[target])]))
    };
    let cases = [(8.0, 1.0), (9.5, 0.25), (15.0, 0.5)]
        .into_iter()
        .map(turbulent)
        .collect::<Result<Vec<_>, Error>>()?;
    page.show(
        "The same in synthetic class B turbulence",
        "References change every second, as they do by default. The thesis has no such case.",
        compare(&turbine, &cases, &STRATEGIES, |name, _| Ok((parts(name)?, mpc(1.0, 10.0))))?,
    );
    Ok(())
}
