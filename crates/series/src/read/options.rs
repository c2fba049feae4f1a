//! What the caller can tell the reader.

use super::date_order::DateOrder;
use super::units::SpeedUnit;
use crate::table::TableOptions;

/// How to read a record. The defaults find everything from the file.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The column to read: its name in any letter case, part of it such as a height (`80m`), or its
    /// place (`column 3`). By default it is the one evident wind speed, or else the only column of
    /// values.
    pub column: Option<String>,
    /// The column of standard deviations. By default it is the one named after the column read,
    /// as `speed_std` is after `speed`.
    pub std_column: Option<String>,
    /// The column of dates or times, where there are several.
    pub time_column: Option<String>,
    /// The time between rows in seconds, for a file without readable times.
    pub step_s: Option<f64>,
    /// The order of dates such as `01/02/2024`, where the file does not settle it.
    pub date_order: Option<DateOrder>,
    /// The zone of the file's clock, such as `Europe/Berlin` or `+01:00`. Times then become UTC.
    pub time_zone: Option<String>,
    /// The unit of the wind speeds. It overrides the one that the file states.
    pub unit: Option<SpeedUnit>,
    /// Further words and numbers that stand for a missing value.
    pub missing: Vec<String>,
    /// What the column measures.
    pub quantity: Quantity,
    /// How the files were saved, and the limits on their size.
    pub table: TableOptions,
}

/// What a column measures. It decides which column is evident and which values are valid.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quantity {
    /// Wind speed, converted to m/s. Values below 0 or above 90 m/s are missing.
    #[default]
    WindSpeed,
    /// Anything else, in the file's own unit. Every number of magnitude up to 1e100 is valid, but
    /// for codes such as -999 and 9999 that lie far outside the other values.
    Other,
    /// Wind speed, unless the column's name, unit or values show it to be something else.
    Detect,
}
