//! Arguments that several commands share.

use windward::series::ReadOptions;

/// How to read a record.
#[derive(clap::Args)]
#[command(next_help_heading = "Reading the record")]
pub struct ReadArgs {
    /// The column of values [default: the wind speed, or the only column]
    #[arg(long, value_name = "NAME")]
    column: Option<String>,
    /// The column of standard deviations [default: the one that matches the values]
    #[arg(long, value_name = "NAME")]
    std_column: Option<String>,
    /// The time between rows, for a file without times
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    step: Option<f64>,
}

impl ReadArgs {
    pub fn options(&self) -> ReadOptions {
        let mut options = ReadOptions::default();
        options.column.clone_from(&self.column);
        options.std_column.clone_from(&self.std_column);
        options.step_s = self.step;
        options
    }
}
