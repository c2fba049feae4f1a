//! The one reader. A file passes through these stages:
//!
//! 1. `decode`: bytes to text;
//! 2. `lines`: text to lines of cells;
//! 3. `layout`: the header, and which columns hold time, value and spread, judged by `names`;
//! 4. `table`: lines to rows, through `time` and `value`;
//! 5. `join`: the rows of all files to one record.

mod decode;
mod join;
mod layout;
mod lines;
mod names;
mod options;
mod table;
mod time;
mod value;

use std::{fs::File, path::Path};

pub use options::{Quantity, ReadOptions};

use crate::error::{Error, Result};
use crate::record::Record;
use table::Table;

/// Reads one column from CSV files, plain or gzipped, and joins them in time order.
///
/// Time comes from ISO 8601 timestamps, from elapsed seconds or from [`ReadOptions::step_s`].
/// Where times repeat, the first valid row is kept. [`Record::notes`] says what was dropped.
///
/// ```no_run
/// use windward_series::{ReadOptions, read};
///
/// let mut options = ReadOptions::default();
/// options.column = Some("speed_80m".into());
/// let record = read(&["2023.csv.gz", "2024.csv.gz"], &options)?;
/// println!("mean {:.2} m/s", record.summary().mean);
/// # Ok::<(), windward_series::Error>(())
/// ```
///
/// # Errors
/// A file cannot be read, is empty or is past the [`Limits`](crate::Limits); the column or the time cannot be
/// found; a cell holds text where a number or a time belongs; or no valid value remains.
pub fn read(paths: &[impl AsRef<Path>], options: &ReadOptions) -> Result<Record> {
    let mut tables = Vec::new();
    let mut earlier_rows = 0;
    for path in paths {
        let name = path.as_ref().display().to_string();
        let file = File::open(path).map_err(|cause| Error::Io { file: name.clone(), cause })?;
        let table = Table::read(&name, file, options, earlier_rows)?;
        earlier_rows += table.rows.len();
        tables.push(table);
    }
    join::join(tables, options)
}

/// As [`read`], for one file in memory. `name` stands for it in messages.
///
/// # Errors
/// As [`read`].
pub fn read_bytes(name: &str, bytes: &[u8], options: &ReadOptions) -> Result<Record> {
    join::join(vec![Table::read(name, bytes, options, 0)?], options)
}
