use windward_core::{FinitePlant, Outcome};
use windward_plants::dot500pro::{Action, Dot500Pro, Mode};

use crate::plant_from;

const STEPS_PER_HOUR: f64 = 200.0;

fn outcome(plant: &Dot500Pro, state: usize, action: Action, wind: f64) -> Outcome {
    plant.step(state, action, wind).into_iter().next().unwrap()
}

fn assert_hourly(plant: &Dot500Pro, mode: Mode, action: Action, wind: f64, expected: f64) {
    let earned = STEPS_PER_HOUR * outcome(plant, plant.state(mode, 0).unwrap(), action, wind).reward;
    assert!((earned - expected).abs() < 1e-9, "{mode}, {action} at {wind}: {earned}, not {expected}");
}

#[test]
fn the_moves_are_those_of_kronemeijer_table_b1() {
    use Action::*;
    let mut expected: Vec<Vec<(Action, usize)>> = (1..=67).map(|next| vec![(Stay, next)]).collect();
    expected.push(vec![(Stay, 67), (StopHibernation, 68)]);
    expected.push(vec![(Stay, 68), (StartHibernation, 0), (StartElectricity, 69)]);
    expected.push(vec![(Stay, 69), (StopElectricity, 68), (LongStartWater, 70)]);
    expected.push(vec![(Stay, 70), (StopWater, 172)]);
    expected.extend((1..=100).map(|t| vec![(Stay, 71 + t), (StartElectricity, 172 + t), (Rinse, 68)]));
    expected.push(vec![(Rinse, 68)]);
    expected.extend(
        (1..=100).map(|t| vec![(Stay, 172 + t), (StopElectricity, 71 + t), (StartWater, 70), (Rinse, 69)]),
    );
    expected.push(vec![(Rinse, 69)]);
    assert_eq!((expected.len(), expected.concat().len()), (273, 779));

    let plant = Dot500Pro::paper();
    let moves = |state| -> Vec<_> {
        plant
            .actions(state)
            .into_iter()
            .map(|action| (action, outcome(&plant, state, action, 7.0).next))
            .collect()
    };
    assert_eq!((0..plant.states()).map(moves).collect::<Vec<_>>(), expected);
    assert_eq!(plant.start(), 68);
}

#[test]
fn timers_keep_their_limits_at_any_step() {
    let cases = [
        ("step_s = 1", 1200, 1800),
        ("step_s = 0.3", 4000, 6000),
        ("step_s = 700", 2, 2),
        ("step_s = 3600", 1, 0),
        ("hibernation_minutes = 0\ncontamination_minutes = 0", 0, 0),
    ];
    for (text, hibernation, contamination) in cases {
        let plant = plant_from(text);
        assert_eq!(plant.states(), hibernation + 4 + 2 * (contamination + 1), "{text}");
        assert_eq!(plant.state(Mode::Hibernation, hibernation + 1), None);
        assert_eq!(plant.mode(plant.start()), Mode::Standby);
        for state in 0..plant.states() {
            assert_eq!(plant.state(plant.mode(state), plant.timer_steps(state)), Some(state));
            for action in plant.actions(state) {
                Outcome::for_each(&plant, state, action, f64::MAX, |_| ()).unwrap();
            }
        }
    }
}

#[test]
fn revenue_follows_the_formulas() {
    let plant = plant_from("wear_eur_per_water_start = 2");
    let electricity = |wind: f64| (450.0 * (wind / 12.5).powi(3) - 25.0) * 0.09;
    let water = |wind: f64| 450.0 * (wind / 12.5).powi(3) / 3.5 * (1.13 - 3.5 * 0.09);
    let cases = [
        (Mode::Hibernation, Action::Stay, 9.0, -0.462 * 0.09),
        (Mode::Standby, Action::StartElectricity, 9.0, -(11.72 + 78.0) * 0.09),
        (Mode::Electricity, Action::Stay, 30.0, 425.0 * 0.09),
        (Mode::Electricity, Action::Stay, -1.0, -25.0 * 0.09),
        (Mode::Electricity, Action::LongStartWater, 9.0, electricity(9.0) - 2.0 * STEPS_PER_HOUR),
        (Mode::Water, Action::Stay, 5.6, electricity(5.6) + water(5.6)),
        (Mode::Water, Action::StopWater, 5.59, electricity(5.59) - 1000.0),
        (Mode::Water, Action::Stay, 10.0, electricity(10.0) + 25.0 * (1.13 - 3.5 * 0.09)),
        (Mode::ContaminatedStandby, Action::Rinse, 9.0, -(11.72 + 17.6) * 0.09 - 0.01),
        (
            Mode::ContaminatedElectricity,
            Action::StartWater,
            9.0,
            electricity(9.0) - 0.01 - 2.0 * STEPS_PER_HOUR,
        ),
    ];
    for (mode, action, wind, expected) in cases {
        assert_hourly(&plant, mode, action, wind, expected);
    }
}

#[test]
fn above_cut_out_the_rotor_is_parked() {
    let plant = plant_from("cut_out_wind_m_s = 20");
    assert_hourly(&plant, Mode::Electricity, Action::Stay, 20.0, 425.0 * 0.09);
    assert_hourly(&plant, Mode::Electricity, Action::Stay, 20.1, -25.0 * 0.09);
    assert_hourly(&plant, Mode::Water, Action::Stay, 20.1, -25.0 * 0.09 - 1000.0);
    let water = plant.state(Mode::Water, 0).unwrap();
    assert_eq!([5.5, 20.0, 20.1].map(|wind| plant.water_m3(water, wind)), [0.0, 0.125, 0.0]);
    assert_eq!(plant.water_m3(plant.start(), 10.0), 0.0);
}

#[test]
fn tables_are_interpolated() {
    let plant = plant_from(
        "shaft_power_table_kw = [[4, 20], [6, 60], [10, 300]]\nwater_table_m3_per_h = [[5, 0], [9, 40]]",
    );
    for (wind, power) in [(3.9, 0.0), (4.0, 20.0), (5.0, 40.0), (7.0, 120.0), (10.0, 300.0), (40.0, 300.0)] {
        assert_hourly(&plant, Mode::Electricity, Action::Stay, wind, (power - 25.0) * 0.09);
    }
    assert_hourly(&plant, Mode::Water, Action::Stay, 7.0, 95.0 * 0.09 + 20.0 * (1.13 - 3.5 * 0.09));
    assert_eq!(plant.water_m3(plant.state(Mode::Water, 0).unwrap(), 5.5), 0.0);
}

#[test]
fn names_are_the_serialised_ones() {
    for (index, action) in Action::ALL.into_iter().enumerate() {
        assert_eq!((action as usize, serde_json::json!(action)), (index, action.name().into()));
    }
    for (index, mode) in Mode::ALL.into_iter().enumerate() {
        assert_eq!((mode as usize, serde_json::json!(mode)), (index, mode.name().into()));
    }
}
