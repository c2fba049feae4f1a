//! Sentences on where a run left the range in which its results hold.

use windward_plants::hybrid::state;

use super::Study;
use super::figures::Course;

/// A limit passed by less than this share counts as kept.
const SLACK: f64 = 0.01;

impl Study {
    /// Whether the flow reference lies outside the pump's envelope, which is only a soft limit.
    pub(super) fn envelope_note(&self) -> Option<String> {
        let of = &self.options.parameters;
        let [least, most] =
            [of.least_flow_curve, of.greatest_flow_curve].map(|curve| (of.head_set_point_m / curve).sqrt());
        let is_outside = |flow: f64| flow < (1.0 - SLACK) * least || flow > (1.0 + SLACK) * most;
        self.nmpc.decisions.iter().any(|decision| is_outside(decision.flow_reference)).then(|| {
            let share = self.share(|x| is_outside(x[state::FLOW]));
            format!(
                "The flow reference is outside the pump's envelope of {least:.0} to {most:.0} m³/h. The rule keeps \
                 to it; predictive control, for which it is a soft limit, is outside for {share:.0}% of the time."
            )
        })
    }

    /// Whether the rotor was pitched past the end of its table.
    pub(super) fn table_note(&self) -> Option<String> {
        let last = *self.options.cp_table.as_ref()?.columns().last()?;
        let share = self.share(|x| x[state::PITCH] > last + SLACK);
        (share > 0.0).then(|| {
            format!(
                "The Cp table ends at a pitch of {last:.0}°, and predictive control is past that for {share:.0}% of \
                 the time. The table's edge is held there, so those powers are wrong: give a wider table."
            )
        })
    }

    /// The percentage of the predictive controller's states that pass `test`.
    fn share(&self, test: impl Fn(&[f64; 10]) -> bool) -> f64 {
        let states = Course::of_run("", &self.nmpc).states;
        100.0 * states.iter().filter(|x| test(x)).count() as f64 / states.len().max(1) as f64
    }
}
