use std::f64::consts::{PI, TAU};

use windward_core::lookup::Axis;

use crate::Error;

/// An airfoil's lift and drag coefficients all round the circle, linear between the given angles.
#[derive(Clone, Debug, PartialEq)]
pub struct Polar {
    angles: Axis,
    /// What holds from each angle to the next.
    segments: Vec<LiftAndDrag>,
}

/// Coefficients at one angle of attack, and their slopes per rad.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct LiftAndDrag {
    pub lift: f64,
    pub drag: f64,
    pub lift_slope: f64,
    pub drag_slope: f64,
}

/// How far short of ±π a polar may end, or past it, in rad: some files write π as 3.14.
const END_TOLERANCE: f64 = 0.02;
const MAX_COEFFICIENT: f64 = 100.0;

impl Polar {
    /// The most angles that a polar may have.
    pub const MAX_ANGLES: usize = 10_000;

    /// A polar from rows of angle of attack (rad), lift and drag. A single row holds at every angle.
    ///
    /// # Errors
    /// If the angles do not rise from −π to π, drag is negative, a coefficient is past ±100, or there are
    /// more than [`MAX_ANGLES`](Self::MAX_ANGLES) rows.
    pub fn new(rows: impl IntoIterator<Item = [f64; 3]>) -> Result<Self, Error> {
        let mut rows: Vec<[f64; 3]> = rows.into_iter().take(Self::MAX_ANGLES + 1).collect();
        if rows.len() > Self::MAX_ANGLES {
            return Err(Error::table("polar", format!("has more than {} angles", Self::MAX_ANGLES)));
        }
        // Published polars repeat a row here and there.
        rows.dedup();
        if let [[_, lift, drag]] = rows[..] {
            rows = vec![[-PI, lift, drag], [PI, lift, drag]];
        }
        let angles = Axis::new(rows.iter().map(|row| row[0]).collect())
            .map_err(|fault| Error::table("polar, angles of attack (rad)", fault))?;
        check_rows(&rows)?;
        let segments = (0..rows.len()).map(|index| {
            let ([angle, lift, drag], next) = (rows[index], rows.get(index + 1));
            let slope =
                |column: usize, value| next.map_or(0.0, |next| (next[column] - value) / (next[0] - angle));
            LiftAndDrag { lift, drag, lift_slope: slope(1, lift), drag_slope: slope(2, drag) }
        });
        Ok(Self { angles, segments: segments.collect() })
    }

    /// The weighted sum of polars, at every angle that any of them has.
    pub(crate) fn blend(shares: &[(f64, &Self)]) -> Result<Self, Error> {
        let used = || shares.iter().filter(|(weight, _)| *weight != 0.0);
        Self::sample(used().flat_map(|(_, polar)| polar.angles().iter().copied()), |angle| {
            used().fold((0.0, 0.0), |(lift, drag), (weight, polar)| {
                let own = polar.lift_and_drag(angle);
                (lift + weight * own.0, drag + weight * own.1.max(0.0))
            })
        })
    }

    /// A polar from a function, at angles in any order. Angles that differ only by rounding count once.
    pub(crate) fn sample(
        angles: impl Iterator<Item = f64>,
        lift_and_drag: impl Fn(f64) -> (f64, f64),
    ) -> Result<Self, Error> {
        let mut angles: Vec<f64> = angles.collect();
        angles.sort_by(f64::total_cmp);
        angles.dedup_by(|next, kept| *next - *kept < 1e-8);
        Self::new(angles.into_iter().map(|angle| {
            let (lift, drag) = lift_and_drag(angle);
            [angle, lift, drag]
        }))
    }

    /// The angles of attack at which it is given, in rad.
    pub fn angles(&self) -> &[f64] {
        self.angles.points()
    }

    /// Lift and drag at any angle of attack, in rad.
    pub fn lift_and_drag(&self, angle: f64) -> (f64, f64) {
        let LiftAndDrag { lift, drag, .. } = self.at(angle);
        (lift, drag)
    }

    #[inline]
    pub(super) fn at(&self, angle: f64) -> LiftAndDrag {
        let angle = if angle.abs() <= PI { angle } else { angle - TAU * (angle / TAU).round() };
        let interval = self.angles.interval(angle);
        let (start, offset) = (self.segments[interval], angle - self.angles()[interval]);
        LiftAndDrag {
            lift: start.lift + start.lift_slope * offset,
            drag: start.drag + start.drag_slope * offset,
            ..start
        }
    }
}

fn check_rows(rows: &[[f64; 3]]) -> Result<(), Error> {
    let (first, last) = (rows[0][0], rows[rows.len() - 1][0]);
    if (first + PI).abs() > END_TOLERANCE || (last - PI).abs() > END_TOLERANCE {
        let (first, last) = (first.to_degrees(), last.to_degrees());
        let fault =
            format!("the angles of attack run from {first:.1}° to {last:.1}°, not from -180° to 180°");
        return Err(Error::table("polar", fault));
    }
    for &[angle, lift, drag] in rows {
        if !(lift.abs() <= MAX_COEFFICIENT && (0.0..=MAX_COEFFICIENT).contains(&drag)) {
            let fault = format!("lift {lift} must be within ±100, and drag {drag} from 0 to 100");
            return Err(Error::table(format!("polar, at {:.2}°", angle.to_degrees()), fault));
        }
    }
    Ok(())
}
