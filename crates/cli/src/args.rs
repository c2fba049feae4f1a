//! Arguments that several commands share.

use windward::series::{DecimalMark, ReadOptions, TableOptions};

/// How a table was saved, where the file does not show it.
#[derive(clap::Args)]
#[command(next_help_heading = "Reading the file")]
#[allow(dead_code, reason = "the record reader is moving onto these options")]
pub struct TableArgs {
    /// The sheet of a workbook, or the file in a zip archive [default: the one that holds the data]
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// The text encoding, such as windows-1252 or shift_jis [default: detected]
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// What stands between cells: a character, `tab` or `space` [default: detected]
    #[arg(long, value_name = "CHARACTER", value_parser = separator)]
    separator: Option<char>,
    /// The decimal mark, which settles numbers such as 1,234 [default: detected]
    #[arg(long, value_name = "MARK", value_parser = ["point", "comma"])]
    decimal: Option<String>,
}

#[allow(dead_code, reason = "the record reader is moving onto these options")]
impl TableArgs {
    pub fn options(&self) -> TableOptions {
        let mut options = TableOptions::default();
        options.sheet.clone_from(&self.sheet);
        options.encoding.clone_from(&self.encoding);
        options.separator = self.separator;
        let mark = |name: &str| if name == "comma" { DecimalMark::Comma } else { DecimalMark::Point };
        options.decimal = self.decimal.as_deref().map(mark);
        options
    }
}

fn separator(text: &str) -> Result<char, &'static str> {
    match text {
        "tab" | "\\t" => Ok('\t'),
        "space" => Ok(' '),
        _ => text.parse().map_err(|_| "give one character, `tab` or `space`"),
    }
}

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
