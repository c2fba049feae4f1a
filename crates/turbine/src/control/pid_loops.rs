//! The classical law: two scheduled PI loops on the rotor's speed, and a tower damper.

use windward_control::{Pid, PidGains};

use super::design::{Design, Goal, Motion, PITCH, SPEED, SWAY_RATE, TORQUE};
use crate::Error;

const DAMPING_RATIO: f64 = 0.9;
/// The share of a change in the speed goal that acts at once. The rest is lagged by the integral time, which
/// takes away the overshoot that a PI loop's zero would cause.
const SET_POINT_WEIGHT: f64 = 0.5;
/// The pitch above its floor, in rad, over which the tower damper fades in. At the floor it would cost power.
const DAMPER_FADE: f64 = 2_f64.to_radians();
/// The time constant given to the pitch servo, in s.
const SERVO_LAG_S: f64 = 0.15;

pub(super) struct PidLoops {
    pitch: Pid,
    torque: Pid,
    /// The speed error that would, by proportional action, move the pitch by 1 rad and the torque by 1.
    spans: [f64; 2],
    damper_gain: f64,
    lagged_goal: f64,
    /// The pitch and torque that the loops last asked for.
    outputs: [f64; 2],
}

impl PidLoops {
    pub fn new(motion: &Motion, step_s: f64) -> Result<Self, Error> {
        let holding = |output| -> Result<_, Error> {
            let mut pid = Pid::new(PidGains::default(), step_s)?;
            pid.preset(output)?;
            Ok(pid)
        };
        let outputs = [motion[PITCH], motion[TORQUE]];
        Ok(Self {
            pitch: holding(outputs[0])?,
            torque: holding(outputs[1])?,
            spans: [0.0; 2],
            damper_gain: 0.0,
            lagged_goal: motion[SPEED],
            outputs,
        })
    }

    /// Places each loop's poles at its bandwidth (Li 2024, eqs. 172, 173 and 189).
    pub fn schedule(&mut self, design: &Design, a: &[Motion; 5]) -> Result<(), Error> {
        let gains = |bandwidth: f64, authority: f64| {
            PidGains::pi(2.0 * DAMPING_RATIO * bandwidth / authority, bandwidth * bandwidth / authority)
        };
        let pitch = gains(design.pitch_bandwidth, -a[SPEED][PITCH]);
        let torque = gains(design.torque_bandwidth, -a[SPEED][TORQUE]);
        self.pitch.set_gains(pitch)?;
        self.torque.set_gains(torque)?;
        self.spans = [1.0 / pitch.proportional, 1.0 / torque.proportional];
        self.damper_gain = 2.0 * design.tower_damping * design.tower_frequency / -a[SWAY_RATE][PITCH];
        Ok(())
    }

    /// The rates of pitch and torque.
    #[inline]
    pub fn rates(
        &mut self,
        design: &Design,
        motion: &Motion,
        goal: &Goal,
        step_s: f64,
    ) -> Result<[f64; 2], Error> {
        self.lagged_goal +=
            (goal.speed - self.lagged_goal) * step_s * design.torque_bandwidth / (2.0 * DAMPING_RATIO);
        let error = motion[SPEED] - self.lagged_goal - SET_POINT_WEIGHT * (goal.speed - self.lagged_goal);
        // Each loop's error is shifted while the other has room, so that only one regulates at a time: the
        // torque stays at its ceiling while the blades are pitched, and they stay open while it is below.
        let pitched = (self.outputs[0] - goal.floor).max(0.0) * self.spans[0];
        let unloaded = (goal.ceiling - self.outputs[1]).max(0.0) * self.spans[1];
        self.pitch.set_limits([goal.floor, design.max_pitch])?;
        self.torque.set_limits([0.0, goal.ceiling])?;
        self.outputs = [self.pitch.update(error - 0.5 * unloaded)?, self.torque.update(error + pitched)?];
        let fade = ((self.outputs[0] - goal.floor) / DAMPER_FADE).min(1.0);
        let pitch = self.outputs[0] + fade * self.damper_gain * motion[SWAY_RATE];
        Ok([(pitch - motion[PITCH]) / SERVO_LAG_S, (self.outputs[1] - goal.torque) / step_s])
    }
}
