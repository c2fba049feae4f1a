//! Shaft power and water flow at a wind speed, with every division done in advance.

use serde::{Deserialize, Serialize};

use super::Parameters;

/// A row of a production table, written as `[wind, value]`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Vec<f64>", into = "[f64; 2]")]
pub struct CurvePoint {
    /// The wind speed.
    pub wind_m_s: f64,
    /// The production there, in the table's unit.
    pub value: f64,
}

// Read through a `Vec` because the TOML reader would drop a third number without a word.
impl TryFrom<Vec<f64>> for CurvePoint {
    type Error = &'static str;

    fn try_from(row: Vec<f64>) -> Result<Self, Self::Error> {
        match row[..] {
            [wind_m_s, value] => Ok(Self { wind_m_s, value }),
            _ => Err("each row must be two numbers, [wind, value]"),
        }
    }
}

impl From<CurvePoint> for [f64; 2] {
    fn from(point: CurvePoint) -> Self {
        [point.wind_m_s, point.value]
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Curves {
    power_table: Option<Lines>,
    water_table: Option<Lines>,
    rated_power_kw: f64,
    per_rated_wind: f64,
    m3_per_kwh: f64,
    max_water_m3_per_h: f64,
    min_water_wind: f64,
    cut_out_wind: f64,
}

impl Curves {
    pub fn new(parameters: &Parameters) -> Self {
        Self {
            power_table: parameters.shaft_power_table_kw.as_deref().map(Lines::through),
            water_table: parameters.water_table_m3_per_h.as_deref().map(Lines::through),
            rated_power_kw: parameters.rated_power_kw,
            per_rated_wind: parameters.rated_wind_m_s.recip(),
            m3_per_kwh: parameters.desalination_kwh_per_m3.recip(),
            max_water_m3_per_h: parameters.max_water_m3_per_h,
            min_water_wind: parameters.min_water_wind_m_s,
            cut_out_wind: parameters.cut_out_wind_m_s.unwrap_or(f64::INFINITY),
        }
    }

    #[inline]
    pub fn shaft_power_kw(&self, wind: f64) -> f64 {
        if wind > self.cut_out_wind {
            return 0.0;
        }
        if let Some(table) = &self.power_table {
            return table.at(wind);
        }
        let share = (wind * self.per_rated_wind).clamp(0.0, 1.0);
        self.rated_power_kw * share * share * share
    }

    /// The flow in water mode, or `None` if the membranes lack pressure.
    #[inline]
    pub fn water_m3_per_h(&self, wind: f64, shaft_power_kw: f64) -> Option<f64> {
        (self.min_water_wind..=self.cut_out_wind).contains(&wind).then(|| match &self.water_table {
            Some(table) => table.at(wind),
            None => (shaft_power_kw * self.m3_per_kwh).min(self.max_water_m3_per_h),
        })
    }
}

/// Each point of a table, with the slope from there on.
#[derive(Clone, Debug, PartialEq)]
struct Lines(Vec<(CurvePoint, f64)>);

impl Lines {
    fn through(points: &[CurvePoint]) -> Self {
        let slope =
            |pair: &[CurvePoint]| (pair[1].value - pair[0].value) / (pair[1].wind_m_s - pair[0].wind_m_s);
        Self(points.iter().copied().zip(points.windows(2).map(slope).chain([0.0])).collect())
    }

    fn at(&self, wind: f64) -> f64 {
        let reached = self.0.partition_point(|(point, _)| point.wind_m_s <= wind);
        self.0[..reached].last().map_or(0.0, |(point, slope)| point.value + slope * (wind - point.wind_m_s))
    }
}
