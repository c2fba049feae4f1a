//! Words, tables and pages about the hybrid plant.

use windward_plants::hybrid::Parameters;
use windward_report::{Cell, LineChart, Report, Table};

use super::figures::{Course, add_figures, rounded};
use super::{Estimator, Noise, Options, Snapshot, Study, Totals};
use crate::Error;

/// A saving below this share of the rule's gas is called a tie.
const TIE: f64 = 0.01;
const CUT_OUT_M_PER_S: f64 = 25.0;

/// A row's name, its decimals, and its quantity.
type Row = (&'static str, u8, fn(&Totals) -> f64);

const ROWS: [Row; 9] = [
    ("Flow error, RMS (m³/h)", 3, |totals| totals.flow_rmse),
    ("Water pumped (m³)", 2, |totals| totals.water_m3),
    ("Gas turbine (kWh)", 2, |totals| totals.gas_kwh),
    ("Fuel, as lossless energy (kWh)", 2, |totals| totals.fuel_kwh),
    ("Wind turbine (kWh)", 2, |totals| totals.wind_kwh),
    ("Peak wind power (kW)", 0, |totals| totals.peak_wind_kw),
    ("Battery at its lowest (kWh)", 2, |totals| totals.min_battery_kwh),
    ("Battery at the end (kWh)", 2, |totals| totals.end_battery_kwh),
    ("Battery below empty (s)", 1, |totals| totals.battery_empty_s),
];

impl Options {
    /// Sentences on what is invented, and on how the plant and the controller differ from the default.
    pub fn notes(&self) -> Vec<String> {
        let (of, preset) = (&self.parameters, Parameters::paper());
        let pump = |of: &Parameters| (of.pump_head_curve, of.pump_power_curve);
        let notes = [
            (pump(of) == pump(&preset), "The pump's curves are invented, as the thesis's are confidential."),
            (
                self.cp_table.is_some(),
                "The simulated rotor follows a Cp table; the controller, the polynomial.",
            ),
            (self.cap_wind_power, "The simulated plant discards wind power above the rating."),
            (self.estimator != Estimator::None, "Both controllers see the state through a Kalman filter."),
            (self.estimator == Estimator::Calibrating, "The filter also estimates each sensor's gain."),
            (self.preview_flow, "Predictive control knows the coming flow reference; the rule does not."),
            (
                self.preview_wind,
                "Predictive control knows the coming wind exactly, as no real controller does.",
            ),
        ];
        let mut notes = Vec::from_iter(notes.into_iter().filter(|note| note.0).map(|note| note.1.to_owned()));
        if of.wind_shortfall > 0.0 {
            let (percent, seconds) = (100.0 * of.wind_shortfall, of.reserve_s);
            notes.push(format!(
                "Predictive control keeps a reserve for {percent:.0}% of the wind power for {seconds} s."
            ));
        }
        notes
    }
}

impl Study {
    /// Sentences on what was read, assumed or made up.
    pub fn notes(&self) -> Vec<String> {
        let noise = match self.scenario.noise {
            Noise::None => None,
            Noise::Dynamic(share) => {
                Some(format!("Each reading has synthetic noise of up to {}%.", 100.0 * share.abs()))
            }
            Noise::Static(share) => Some(format!("Every reading is off by {:+}%.", 100.0 * share)),
        };
        let storm = self.scenario.wind.speeds().iter().any(|&speed| speed > CUT_OUT_M_PER_S).then(|| {
            format!("The wind passes {CUT_OUT_M_PER_S} m/s, where a real turbine stops; this model runs on.")
        });
        self.scenario.notes.iter().cloned().chain(storm).chain(noise).chain(self.options.notes()).collect()
    }

    /// Whether predictive control saved gas against the rule, and the figures behind that.
    pub fn verdict(&self) -> (String, String) {
        let (nmpc, rule, saved) = (self.nmpc.totals, self.rule.totals, self.gas_saved_kwh());
        let headline = if nmpc.gas_kwh < 0.005 && saved < 0.005 {
            "Neither controller needs gas to keep the pump running".into()
        } else if saved.abs() < (TIE * rule.gas_kwh).max(0.005) {
            "Predictive control and the rule need the same gas, within 1%".into()
        } else {
            let side = if saved > 0.0 { "less" } else { "more" };
            format!(
                "Predictive control needs {:.2} kWh {side} from the gas turbine than the rule",
                saved.abs()
            )
        };
        let mut reason = format!(
            "The gas turbine gives {:.2} kWh against {:.2} kWh under the rule, and the battery ends at {:.2} kWh \
             against {:.2} kWh. With credit for the fuller battery, the saving is {:.2} kWh.",
            nmpc.gas_kwh,
            rule.gas_kwh,
            nmpc.end_battery_kwh,
            rule.end_battery_kwh,
            rounded(saved, 2)
        );
        if (nmpc.water_m3 - rule.water_m3).abs() > TIE * rule.water_m3 {
            reason += &format!(
                " They do unequal work: {:.2} m³ of water against {:.2} m³.",
                nmpc.water_m3, rule.water_m3
            );
        }
        for (name, totals) in [("predictive control", nmpc), ("the rule", rule)] {
            if totals.battery_empty_s > 0.0 {
                reason +=
                    &format!(" Under {name} the battery is below empty for {:.1} s.", totals.battery_empty_s);
            }
        }
        for warning in self.envelope_note().into_iter().chain(self.table_note()) {
            reason += &format!(" {warning}");
        }
        (headline, reason)
    }

    /// A sentence on the solver's speed and failures.
    pub fn solver_summary(&self) -> String {
        let solver = &self.nmpc.solver;
        let first =
            solver.first_failure.as_ref().map_or(String::new(), |first| format!(", the first {first}"));
        format!(
            "{} of {} solves failed{first}. A solve took {:.3} ms at the median, {:.3} ms at the 99th percentile \
             and {:.3} ms at worst.",
            solver.failures, solver.steps, solver.step_ms_median, solver.step_ms_p99, solver.step_ms_max
        )
    }

    /// Both controllers' totals, side by side.
    ///
    /// # Errors
    /// If a total is not finite.
    pub fn table(&self) -> Result<Table, Error> {
        let mut table = Table::new(["", "Predictive", "Rule"]);
        for (name, decimals, quantity) in ROWS {
            let [nmpc, rule] =
                [&self.nmpc, &self.rule].map(|run| Cell::number(quantity(&run.totals), decimals));
            table.row([name.into(), nmpc, rule])?;
        }
        Ok(table)
    }

    /// The page: the verdict, the totals, flow, the pump's envelope, powers, battery and actuators.
    ///
    /// # Errors
    /// If a figure cannot be drawn.
    pub fn report(&self) -> Result<Report, Error> {
        let mut report = Report::new(format!("Hybrid plant: {}", self.scenario.name));
        let (headline, reason) = self.verdict();
        report.verdict(headline, reason).notice(self.notes().join(" "));
        report.table(self.table()?).paragraph(self.solver_summary());
        let (nmpc, rule) = (Course::of_run("Predictive", &self.nmpc), Course::of_run("Rule", &self.rule));
        let (wind, flow): (Vec<f64>, Vec<f64>) =
            self.nmpc.decisions.iter().map(|decision| (decision.wind, decision.flow_reference)).unzip();
        add_figures(&mut report, &self.options, (&nmpc, Some(&rule)), &flow)?;
        let wind = LineChart::new("Time (s)", "Wind (m/s)").line("Wind", &nmpc.times, &wind);
        report.heading("Wind").figure(wind.figure("wind", "The wind that both controllers met.")?)?;
        Ok(report)
    }
}

impl Snapshot {
    /// The outcome, as names with values.
    pub fn summary(&self) -> Vec<(&'static str, String)> {
        let [flow, throttle, pitch] = self.solution.input.map(|rate| rounded(rate, 6));
        let solution = &self.solution;
        vec![
            ("Status", solution.status.to_string()),
            ("Effort", format!("{} iterations in {:.3} ms", solution.iterations, 1e3 * self.solve_seconds)),
            (
                "Objective",
                format!("{:.4}, of which {:.4} is penalties", solution.objective, solution.penalty),
            ),
            ("First input", format!("per second: flow {flow} m³/h, throttle {throttle}, pitch {pitch}°")),
        ]
    }

    /// The page, with the predicted course of the plant.
    ///
    /// # Errors
    /// If a figure cannot be drawn.
    pub fn report(&self) -> Result<Report, Error> {
        let mut report = Report::new("Hybrid plant: one plan");
        report.key_values(self.summary());
        for note in self.options.notes() {
            report.notice(note);
        }
        let times = (0..self.states.len()).map(|step| step as f64 * self.options.parameters.step_s).collect();
        let course = Course { name: "Predicted", times, states: self.states.clone() };
        let flow = vec![self.options.checked_flow()?; self.states.len()];
        add_figures(&mut report, &self.options, (&course, None), &flow)?;
        Ok(report)
    }
}
