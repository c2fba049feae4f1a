//! Catches a unit of speed that changes part of the way through a file.

use super::columns::Columns;
use super::units::SpeedUnit;
use crate::cell::is_missing;
use crate::error::{Error, Result};
use crate::table::TableRow;

pub(super) struct UnitWatch {
    value: usize,
    /// The unit that the file begins in.
    unit: SpeedUnit,
    column: Option<usize>,
    /// The last spelling in the column of units, which spares parsing it on every row.
    spelling: String,
}

impl UnitWatch {
    /// Watches the speeds in column `value`, which are `read_in` a unit that may be the user's.
    pub fn new(columns: &Columns, value: usize, read_in: SpeedUnit) -> Self {
        let (column, first) = columns.unit_column(value).unzip();
        let unit = first.or_else(|| columns.own_speed_unit(value)).unwrap_or(read_in);
        Self { value, unit, column, spelling: String::new() }
    }

    /// Refuses a reading whose cell in the column of units differs from the first.
    #[inline]
    pub fn check_reading(&mut self, row: &TableRow) -> Result<()> {
        let Some(column) = self.column else { return Ok(()) };
        let cell = row.text(column);
        if cell == self.spelling || is_missing(cell) {
            return Ok(());
        }
        if SpeedUnit::stated_in(cell) != Some(self.unit) {
            return Err(self.refuse(row, column));
        }
        cell.clone_into(&mut self.spelling);
        Ok(())
    }

    /// The fault of a row that has another unit in place of a speed.
    pub fn fault_of_heading(&self, row: &TableRow) -> Option<Error> {
        let unit = SpeedUnit::stated_in(row.text(self.value))?;
        (unit != self.unit).then(|| self.refuse(row, self.value))
    }

    #[cold]
    fn refuse(&self, row: &TableRow, column: usize) -> Error {
        row.refuse(column, format!("differs from the {} above; keep one unit in each file", self.unit))
    }
}
