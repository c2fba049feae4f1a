//! What can be wrong with a record.

use crate::read::SpeedUnit;

/// The result of reading or reshaping a record.
pub type Result<T> = std::result::Result<T, Error>;

/// Bad input, with its cause and place. Lines count from 1.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message shows what its fields mean")]
pub enum Error {
    #[error("no file was given")]
    NoFiles,
    #[error("{file}: cannot be read: {cause}")]
    Io { file: String, cause: std::io::Error },
    #[error("{file}: this is {what}, which cannot be read; save the table as CSV or an Excel workbook")]
    NotText { file: String, what: &'static str },
    #[error("{file}: the workbook or archive cannot be opened: {cause}")]
    Damaged { file: String, cause: String },
    #[error("{file}: past the limit of {limit} {unit}")]
    TooLarge { file: String, limit: u64, unit: &'static str },
    #[error("{flag} must be {expected}, not {value:?}")]
    BadOption { flag: &'static str, value: String, expected: &'static str },
    #[error("{file}: nothing in it is named {name:?}; choose with --sheet from {}", list(choices))]
    NoSuchSheet { file: String, name: String, choices: Vec<String> },
    #[error("{file}: it holds several tables; choose with --sheet from {}", list(choices))]
    AmbiguousSheet { file: String, choices: Vec<String> },
    #[error("{file}, line {line}: the header lacks {}; its columns are {}", list(names), list(choices))]
    MissingColumns { file: String, line: u64, names: Vec<String>, choices: Vec<String> },
    #[error("{file}, line {line}, column {column:?}: {value:?} {fault}")]
    BadCell { file: String, line: u64, column: String, value: String, fault: String },
    #[error("{file}: the file is empty")]
    Empty { file: String },
    #[error("{file}: the file has no rows of data")]
    NoRows { file: String },
    #[error("{file}, line {line}: past the limit of {limit} {unit}")]
    PastLimit { file: String, line: u64, limit: u64, unit: &'static str },
    #[error("{file}, line {line}: a quotation mark is not closed")]
    OpenQuote { file: String, line: u64 },
    #[error(
        "{file}, line {line}: {cells} cells, but the header has {columns}; \
         look for a decimal comma or a stray separator, or give --separator"
    )]
    ExtraCells { file: String, line: u64, cells: usize, columns: usize },
    #[error("{file}: no column is named {name:?}; the columns are {}", list(choices))]
    NoSuchColumn { file: String, name: String, choices: Vec<String> },
    #[error("{file}: {count} columns are named {name:?}; rename all but one")]
    RepeatedColumn { file: String, name: String, count: usize },
    #[error("{file}: cannot tell which column to read; choose with --column from {}", list(choices))]
    AmbiguousColumn { file: String, choices: Vec<String> },
    #[error("{file}: it has times but no column of values; the columns are {}", list(choices))]
    NoValueColumn { file: String, choices: Vec<String> },
    #[error("{file}, line {line}: dates such as {value} can be read in several ways; give {}", choices.join(" or "))]
    AmbiguousDates { file: String, line: u64, value: String, choices: Vec<String> },
    #[error(
        "{file}: the clocks of --time-zone skip {time}; if the logger keeps standard time all year, \
         give its offset instead, as in --time-zone +01:00"
    )]
    SkippedTime { file: String, time: String },
    #[error(
        "{file}, column {column:?} cannot be a wind speed in {unit}: {evidence}; give its --unit, \
         or choose another with --column"
    )]
    NotWind { file: String, column: String, unit: SpeedUnit, evidence: String },
    #[error(
        "{file}: the text above the table names both {} and {}; give the unit of the speeds with --unit",
        units[0],
        units[1]
    )]
    AmbiguousUnit { file: String, units: [SpeedUnit; 2] },
    #[error("{file} cannot be joined to {first_file}: one is in {unit:?}, the other in {first_unit:?}")]
    MixedUnits { file: String, unit: String, first_file: String, first_unit: String },
    #[error(
        "{file}: no column holds timestamps or elapsed seconds; \
         give the time between rows with --step SECONDS, or name the column with --time-column"
    )]
    NoTime { file: String },
    #[error(
        "{file}: its times are {found_s} s apart, but --step says {given_s} s; \
         --step is only for files without times"
    )]
    StepConflict { file: String, given_s: f64, found_s: f64 },
    #[error(
        "{file}: {repeats} of {rows} rows repeat a time with another value; keep one site per \
         file, or if the times lack their seconds, remove them and give --step SECONDS"
    )]
    RepeatedTimes { file: String, repeats: usize, rows: usize },
    #[error("{file} cannot be joined to {first_file}: one has {timing}, the other {first_timing}")]
    MixedTimes { file: String, timing: &'static str, first_file: String, first_timing: &'static str },
    #[error("{file}, column {column:?}: none of the {rows} rows holds a valid value")]
    NoValues { file: String, column: String, rows: usize },
    #[error("{file}: the record is too short: it takes two different times to find its step")]
    TooShort { file: String },
    #[error("the record's step of {record_step_s} s is too coarse to resample to {step_s} s")]
    TooCoarse { record_step_s: f64, step_s: f64 },
    #[error("the step must be a positive number of seconds, not {step_s}")]
    BadStep { step_s: f64 },
    #[error("--step must be from a microsecond to ten years, not {step_s} s")]
    StepOutOfRange { step_s: f64 },
    #[error("sample {index} is {value}, but a series holds only finite numbers")]
    NotFinite { index: usize, value: f64 },
    #[error("stretches must begin at sample 0 and follow each other in index and in time")]
    BadStretches,
    #[error("a share of a record must be between 0 and 1, not {share}")]
    BadShare { share: f64 },
    #[error("{lags} lags were asked for, but this series allows at most {limit}")]
    TooManyLags { lags: usize, limit: usize },
    #[error("the values do not vary, so they have no autocorrelation")]
    Constant,
}

impl Error {
    pub(crate) fn damaged(file: &str, cause: impl ToString) -> Self {
        Self::Damaged { file: file.into(), cause: excerpt(&cause.to_string().replace(char::is_control, " ")) }
    }

    pub(crate) fn bad_option(flag: &'static str, value: impl ToString, expected: &'static str) -> Self {
        Self::BadOption { flag, value: excerpt(&value.to_string()), expected }
    }
}

pub(crate) fn check_step(step_s: f64) -> Result<()> {
    if step_s.is_finite() && step_s > 0.0 { Ok(()) } else { Err(Error::BadStep { step_s }) }
}

/// The start of a user's text, short enough for a message.
pub(crate) fn excerpt(text: &str) -> String {
    const MAX_CHARACTERS: usize = 80;
    text.char_indices()
        .nth(MAX_CHARACTERS)
        .map_or_else(|| text.into(), |(end, _)| format!("{}…", &text[..end]))
}

fn list(names: &[String]) -> String {
    const MAX_NAMES: usize = 60;
    let quoted = names.iter().take(MAX_NAMES).map(|name| format!("{:?}", excerpt(name)));
    let more = (names.len() > MAX_NAMES).then(|| format!("and {} more", names.len() - MAX_NAMES));
    quoted.chain(more).collect::<Vec<_>>().join(", ")
}
