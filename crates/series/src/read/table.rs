//! From the lines of one file to its rows.

use std::io::Read;

use super::decode::decode;
use super::layout::{Clock, Layout};
use super::lines::Lines;
use super::names::Name;
use super::options::{Quantity, ReadOptions};
use super::{time, value};
use crate::error::{Error, Result, excerpt};
use crate::record::{MICROS_PER_S, Row};

const STEP_RANGE_S: std::ops::RangeInclusive<f64> = 1e-6..=3.2e8;

/// The rows of one file, in the file's order.
pub(super) struct Table {
    pub file: String,
    pub column: String,
    pub std_column: Option<String>,
    pub clock: Clock,
    pub rows: Vec<Row>,
    /// How many rows had their time converted to UTC.
    pub utc_rows: usize,
    pub notes: Vec<String>,
}

impl Table {
    /// Reads a file that follows `earlier_rows` rows of other files.
    pub fn read(file: &str, source: impl Read, options: &ReadOptions, earlier_rows: usize) -> Result<Self> {
        if let Some(step_s) = options.step_s.filter(|step_s| !STEP_RANGE_S.contains(step_s)) {
            return Err(Error::StepOutOfRange { step_s });
        }
        let mut lines = Lines::new(file, decode(file, source)?, options.limits.unpacked_bytes);
        let layout = Layout::find(&mut lines, options)?;
        let mut parser = RowParser::new(&layout, options.quantity);
        let mut rows = Vec::new();
        loop {
            if let Some(row) = parser.row(&lines, earlier_rows + rows.len())? {
                if earlier_rows + rows.len() >= options.limits.rows {
                    return Err(lines.past(options.limits.rows as u64, "rows"));
                }
                rows.push(row);
            }
            if !lines.advance()? {
                break;
            }
        }
        Ok(Self {
            file: file.into(),
            column: layout.headings[layout.value].clone(),
            std_column: layout.std.map(|column| layout.headings[column].clone()),
            clock: layout.clock,
            rows,
            utc_rows: parser.utc_rows,
            notes: layout.notes.iter().cloned().chain(parser.notes()).collect(),
        })
    }
}

/// How often something happened, and where first.
#[derive(Default)]
struct Tally {
    count: u64,
    first_line: u64,
}

impl Tally {
    fn add(&mut self, count: u64, line: u64) {
        if self.count == 0 {
            self.first_line = line;
        }
        self.count += count;
    }

    fn note(&self, what: &str) -> Option<String> {
        (self.count > 0).then(|| format!("{what}: {}, the first on line {}.", self.count, self.first_line))
    }
}

struct RowParser<'a> {
    layout: &'a Layout,
    value: NumberColumn<'a>,
    std: Option<NumberColumn<'a>>,
    last_line: Option<u64>,
    utc_rows: usize,
    short_rows: Tally,
    timeless_rows: Tally,
    skipped_lines: Tally,
}

impl<'a> RowParser<'a> {
    fn new(layout: &'a Layout, quantity: Quantity) -> Self {
        let unit_of = |column: usize| {
            Name::new(&layout.headings[column]).speed_unit().filter(|_| quantity == Quantity::WindSpeed)
        };
        let numbers = |column: usize| NumberColumn {
            column,
            heading: &layout.headings[column],
            quantity,
            is_spread: column != layout.value,
            unit: unit_of(column).or(unit_of(layout.value)),
            missing: Tally::default(),
            invalid: Tally::default(),
        };
        Self {
            layout,
            value: numbers(layout.value),
            std: layout.std.map(numbers),
            last_line: None,
            utc_rows: 0,
            short_rows: Tally::default(),
            timeless_rows: Tally::default(),
            skipped_lines: Tally::default(),
        }
    }

    /// The row on the current line, which is the record's `index`th, if it has a time.
    fn row(&mut self, lines: &Lines, index: usize) -> Result<Option<Row>> {
        lines.check_shape(self.layout.headings.len())?;
        let Some(time_us) = self.time_us(lines, index)? else {
            if !lines.is_blank() {
                self.timeless_rows.add(1, lines.number());
            }
            return Ok(None);
        };
        if lines.width() < self.layout.headings.len() {
            self.short_rows.add(1, lines.number());
        }
        let value = self.value.read(lines)?;
        let std = self.std.as_mut().map_or(Ok(f64::NAN), |std| std.read(lines))?;
        Ok(Some(Row { time_us, value, std }))
    }

    fn time_us(&mut self, lines: &Lines, index: usize) -> Result<Option<i64>> {
        const TIMESTAMP: &str = "a time like 2024-05-01 13:45:00; write the times so, or give --step SECONDS";
        let (stamp, column, expected) = match self.layout.clock {
            Clock::Step { step_s } => return self.stepped_time_us(lines, index as f64 * step_s).map(Some),
            Clock::Elapsed { column, unit_s } => {
                (time::elapsed(lines.cell(column), unit_s), column, "an elapsed time under 1e11 seconds")
            }
            Clock::Calendar { column, time_of_day: None } => {
                (time::timestamp(lines.cell(column)), column, TIMESTAMP)
            }
            Clock::Calendar { column, time_of_day: Some(other) } => {
                match time::date_and_time(lines.cell(column), lines.cell(other)) {
                    None if time::timestamp(lines.cell(column)).is_some() => {
                        (None, other, "a time like 13:45:00")
                    }
                    stamp => (stamp, column, "a date like 2024-05-01"),
                }
            }
        };
        if stamp.is_none() && !value::is_missing(lines.cell(column)) {
            let (column, value) =
                (self.layout.headings[column].clone(), excerpt(&String::from_utf8_lossy(lines.cell(column))));
            return Err(Error::BadTime { file: lines.file(), line: lines.number(), column, value, expected });
        }
        self.utc_rows += usize::from(stamp.is_some_and(|stamp| stamp.is_utc));
        Ok(stamp.map(|stamp| stamp.time_us))
    }

    /// Without times, a skipped empty line moves all later rows, so the user must hear of it.
    fn stepped_time_us(&mut self, lines: &Lines, elapsed_s: f64) -> Result<i64> {
        if let Some(last) = self.last_line.replace(lines.number()) {
            self.skipped_lines.add(lines.number() - last - 1, last + 1);
        }
        if elapsed_s > time::MAX_ELAPSED_S {
            return Err(lines.past(time::MAX_ELAPSED_S as u64, "seconds in a record"));
        }
        Ok((elapsed_s * MICROS_PER_S).round() as i64)
    }

    fn notes(&self) -> impl Iterator<Item = String> {
        let own = [
            self.timeless_rows.note("Rows dropped for having no time"),
            self.short_rows.note("Rows with fewer cells than the first line"),
            self.skipped_lines.note("Empty lines skipped, not counted as missing readings"),
        ];
        self.value
            .notes()
            .chain(self.std.iter().flat_map(NumberColumn::notes))
            .chain(own.into_iter().flatten())
    }
}

/// Reads a column of numbers, and counts what it drops.
struct NumberColumn<'a> {
    column: usize,
    heading: &'a str,
    quantity: Quantity,
    is_spread: bool,
    unit: Option<(&'static str, f64)>,
    missing: Tally,
    invalid: Tally,
}

impl NumberColumn<'_> {
    /// The value on the current line, or NaN if it is missing or invalid.
    fn read(&mut self, lines: &Lines) -> Result<f64> {
        let (cell, line) = (lines.cell(self.column), lines.number());
        match value::number(cell) {
            Some(number) if self.quantity.admits(number) && !(self.is_spread && number < 0.0) => {
                return Ok(self.unit.map_or(number, |(_, size)| number * size));
            }
            Some(_) => self.invalid.add(1, line),
            None if value::is_missing(cell) => self.missing.add(1, line),
            None => {
                let (column, value) = (self.heading.into(), excerpt(&String::from_utf8_lossy(cell)));
                return Err(Error::NotANumber { file: lines.file(), line, column, value });
            }
        }
        Ok(f64::NAN)
    }

    fn notes(&self) -> impl Iterator<Item = String> {
        let heading = self.heading;
        let notes = [
            self.unit.map(|(unit, _)| format!("Column {heading:?} was converted from {unit} to m/s.")),
            self.missing.note(&format!("Cells of {heading:?} that are empty or marked missing")),
            self.invalid.note(&format!("Values of {heading:?} dropped as {}", self.quantity.fault())),
        ];
        notes.into_iter().flatten()
    }
}
