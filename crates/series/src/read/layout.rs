//! Finds the header, and the columns of time, value and spread.

use super::lines::Lines;
use super::names::Name;
use super::options::{Quantity, ReadOptions};
use super::{time, value};
use crate::error::{Error, Result};

/// Where a row's time comes from.
#[derive(Clone, Copy)]
pub(super) enum Clock {
    Calendar { column: usize, time_of_day: Option<usize> },
    Elapsed { column: usize, unit_s: f64 },
    Step { step_s: f64 },
}

impl Clock {
    /// The kind of time, in words. Files join if theirs is the same.
    pub fn kind(self) -> &'static str {
        match self {
            Self::Calendar { .. } => "timestamps",
            Self::Elapsed { .. } => "elapsed time",
            Self::Step { .. } => "no times",
        }
    }

    fn uses(self, index: usize) -> bool {
        match self {
            Self::Calendar { column, time_of_day } => column == index || time_of_day == Some(index),
            Self::Elapsed { column, .. } => column == index,
            Self::Step { .. } => false,
        }
    }
}

/// The columns of a file and their roles.
pub(super) struct Layout {
    pub headings: Vec<String>,
    pub clock: Clock,
    pub value: usize,
    pub std: Option<usize>,
    pub notes: Vec<String>,
}

impl Layout {
    /// Reads the header, and leaves `lines` on the first row of data.
    pub fn find(lines: &mut Lines, options: &ReadOptions) -> Result<Self> {
        let headings = read_header(lines)?;
        lines.check_shape(headings.len())?;
        let names = headings.iter().map(|heading| Name::new(heading)).collect();
        let columns = Columns { headings, names, first_row: lines };
        let named = |name: &Option<String>| name.as_deref().map(|name| columns.named(name)).transpose();
        let (value, std) = (named(&options.column)?, named(&options.std_column)?);
        let mut notes = Vec::new();
        let clock = columns.clock(value, options.step_s, &mut notes)?;
        let value =
            value.map_or_else(|| columns.evident_value(clock, std, options.quantity, &mut notes), Ok)?;
        let std = std.or_else(|| columns.spread_of(value));
        Ok(Self { headings: columns.headings, clock, value, std, notes })
    }
}

fn read_header(lines: &mut Lines) -> Result<Vec<String>> {
    if !lines.advance_to_content()? {
        return Err(Error::Empty { file: lines.file() });
    }
    if lines.cells().all(|cell| value::is_numeric(cell) || time::timestamp(cell).is_some()) {
        return Ok((1..=lines.width()).map(|number| format!("column {number}")).collect());
    }
    let headings = lines.cells().map(|cell| String::from_utf8_lossy(cell).into_owned()).collect();
    if lines.advance_to_content()? { Ok(headings) } else { Err(Error::NoRows { file: lines.file() }) }
}

/// The evidence on each column: its name and its first cell.
struct Columns<'a> {
    headings: Vec<String>,
    names: Vec<Name>,
    first_row: &'a Lines<'a>,
}

impl Columns<'_> {
    fn matching(&self, test: impl Fn(usize) -> bool) -> Vec<usize> {
        (0..self.headings.len()).filter(|&column| test(column)).collect()
    }

    fn named(&self, name: &str) -> Result<usize> {
        let lower = name.trim().to_lowercase();
        let mut found = self.matching(|column| self.headings[column] == name);
        if found.is_empty() {
            found = self.matching(|column| self.headings[column].to_lowercase() == lower);
        }
        let (file, name) = (self.first_row.file(), name.into());
        match found[..] {
            [column] => Ok(column),
            [] => Err(Error::NoSuchColumn { file, name, choices: self.headings.clone() }),
            _ => Err(Error::RepeatedColumn { file, name, count: found.len() }),
        }
    }

    fn clock(&self, value: Option<usize>, step_s: Option<f64>, notes: &mut Vec<String>) -> Result<Clock> {
        let find = |test: fn(&[u8]) -> bool| self.first_row.cells().position(test);
        if let Some(column) = find(|cell| time::timestamp(cell).is_some() && !time::is_date_only(cell)) {
            return Ok(Clock::Calendar { column, time_of_day: None });
        }
        if let Some(column) = find(|cell| time::timestamp(cell).is_some()) {
            return Ok(Clock::Calendar {
                column,
                time_of_day: find(|cell| time::time_of_day(cell).is_some()),
            });
        }
        let named = self.matching(|column| self.names[column].is_time() && Some(column) != value);
        let is_elapsed = |column: usize| {
            self.names[column].can_be_elapsed() && value::number(self.first_row.cell(column)).is_some()
        };
        if let Some(&column) = named.iter().find(|&&column| is_elapsed(column)) {
            let unit_s = self.names[column].time_unit_s();
            if unit_s.is_none() {
                notes.push(format!("Column {:?} was taken to count seconds.", self.headings[column]));
            }
            return Ok(Clock::Elapsed { column, unit_s: unit_s.unwrap_or(1.0) });
        }
        match (step_s, named.first()) {
            (Some(step_s), None) => Ok(Clock::Step { step_s }),
            (Some(step_s), Some(&column)) => {
                let heading = &self.headings[column];
                notes.push(format!(
                    "The times in column {heading:?} cannot be read, so gaps in them go unseen."
                ));
                Ok(Clock::Step { step_s })
            }
            // Reading the rows will report the cell at fault.
            (None, Some(&column)) => Ok(Clock::Calendar { column, time_of_day: None }),
            (None, None) => Err(Error::NoTime { file: self.first_row.file() }),
        }
    }

    fn evident_value(
        &self,
        clock: Clock,
        std: Option<usize>,
        quantity: Quantity,
        notes: &mut Vec<String>,
    ) -> Result<usize> {
        // A column without a name is the row index that pandas and R write.
        let mut choices = self.matching(|c| !clock.uses(c) && Some(c) != std && !self.headings[c].is_empty());
        let is_wind = quantity == Quantity::WindSpeed;
        let rank = |column: usize| if is_wind { self.names[column].wind_speed_rank() } else { 0 };
        let best = choices.iter().map(|&column| rank(column)).max().unwrap_or(0);
        let is_numeric = |column: usize| value::is_numeric(self.first_row.cell(column));
        if best > 0 {
            choices.retain(|&column| rank(column) == best);
        } else if choices.iter().any(|&column| is_numeric(column)) {
            choices.retain(|&column| is_numeric(column));
        }
        let [column] = choices[..] else {
            let mut choices: Vec<_> = choices.iter().map(|&column| self.headings[column].clone()).collect();
            if choices.is_empty() {
                choices.clone_from(&self.headings);
            }
            return Err(Error::AmbiguousColumn { file: self.first_row.file(), choices });
        };
        if is_wind && best == 0 {
            notes
                .push(format!("The only values, {:?}, were taken to be wind speeds.", self.headings[column]));
        }
        Ok(column)
    }

    /// The column named after `value`, or else a bare `std` where `value` is the only wind speed.
    fn spread_of(&self, value: usize) -> Option<usize> {
        let with_stem = |stem: &str| {
            let found =
                self.matching(|c| c != value && self.names[c].is_spread() && self.names[c].stem() == stem);
            (found.len() == 1).then(|| found[0])
        };
        let is_alone = self.matching(|c| c != value && self.names[c].wind_speed_rank() > 0).is_empty();
        with_stem(&self.names[value].stem()).or_else(|| with_stem("").filter(|_| is_alone))
    }
}
