//! Numbers in cells, and which of them are valid.

use super::options::Quantity;

const MISSING_MARKS: &[&str] = &[
    "", "nan", "-nan", "na", "n/a", "#n/a", "#na", "<na>", "nat", "null", "none", "missing", "mm", "-", "--",
    "---",
];
/// Above any mean wind on record, and below the 99 that loggers write for "missing".
const MAX_WIND_SPEED: f64 = 90.0;
/// Keeps sums of squares finite.
const MAX_MAGNITUDE: f64 = 1e100;

/// The number in a cell, which may be infinite but is not NaN.
pub(super) fn number(cell: &[u8]) -> Option<f64> {
    str::from_utf8(cell).ok()?.parse().ok().filter(|number: &f64| !number.is_nan())
}

pub(super) fn is_missing(cell: &[u8]) -> bool {
    MISSING_MARKS.iter().any(|mark| cell.eq_ignore_ascii_case(mark.as_bytes()))
}

/// Whether a cell could belong to a column of numbers.
pub(super) fn is_numeric(cell: &[u8]) -> bool {
    number(cell).is_some() || is_missing(cell)
}

impl Quantity {
    /// Whether a number, as the file has it, can be a measurement.
    pub(super) fn admits(self, number: f64) -> bool {
        match self {
            Self::WindSpeed => (0.0..=MAX_WIND_SPEED).contains(&number),
            Self::Other => number.abs() <= MAX_MAGNITUDE,
        }
    }

    /// Describes the numbers that are not admitted.
    pub(super) fn fault(self) -> String {
        match self {
            Self::WindSpeed => format!("below 0 or above {MAX_WIND_SPEED}"),
            Self::Other => "out of range".into(),
        }
    }
}
