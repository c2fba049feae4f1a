//! What the caller can tell the reader.

use crate::Limits;

/// How to read a record. The defaults find everything from the file.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The column to read, in any letter case. By default it is the one evident wind speed, or
    /// else the only column of values. Without a header the names are `column 1`, `column 2`, ….
    pub column: Option<String>,
    /// The column of standard deviations. By default it is the one named after the column read,
    /// as `speed_std` is after `speed`.
    pub std_column: Option<String>,
    /// The time between rows in seconds, for a file without readable times.
    pub step_s: Option<f64>,
    /// What the column measures.
    pub quantity: Quantity,
    /// The sizes past which a file is refused.
    pub limits: Limits,
}

/// What a column measures. It decides which column is evident and which values are valid.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quantity {
    /// Wind speed in m/s. Values below 0 or above 90, such as -999, 99 and 9999, are missing.
    #[default]
    WindSpeed,
    /// Anything else: every number of magnitude up to 1e100 is valid.
    Other,
}
