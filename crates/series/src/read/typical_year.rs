//! Typical years, whose months come from different years.

use super::part::Part;
use crate::cell::stamp::{DAY_US, midnight_us};
use crate::record::{Row, calendar_time};

/// A leap year of minutes.
const MAX_ROWS: usize = 366 * 1440;

/// Moves the rows into one year if, but for their years, they run on through the months in order.
pub(super) fn mend(part: &mut Part) {
    let rows = &mut part.rows;
    let is_jump = |pair: &[Row]| (pair[1].time_us - pair[0].time_us).abs() > 300 * DAY_US;
    if rows.len() > MAX_ROWS {
        return;
    }
    let jumps: Vec<_> = (1..rows.len()).filter(|&index| is_jump(&rows[index - 1..=index])).collect();
    // One jump ahead may be a real gap of a year.
    let is_telling =
        jumps.len() > 1 || jumps.iter().any(|&index| rows[index].time_us < rows[index - 1].time_us);
    if jumps.is_empty() || !(is_telling || part.is_typical_year) {
        return;
    }
    let Some((year, times_us)) = [2001, 2000].into_iter().find_map(|year| Some((year, within(rows, year)?)))
    else {
        return;
    };
    let runs_on = |&index: &usize| times_us[index] - times_us[index - 1] <= 2 * DAY_US;
    if times_us.is_sorted_by(|a, b| a < b) && (part.is_typical_year || jumps.iter().all(runs_on)) {
        rows.iter_mut().zip(times_us).for_each(|(row, time_us)| row.time_us = time_us);
        part.notes.push(format!(
            "The months come from different years, and were placed in {year} as a typical year."
        ));
    }
}

/// The times of the rows in another year, if it has all their dates.
fn within(rows: &[Row], year: i64) -> Option<Vec<i64>> {
    let moved = |(index, row): (usize, &Row)| {
        // A last row at midnight closes the day before it.
        let closes = i64::from(index + 1 == rows.len());
        let time = calendar_time(row.time_us - closes)?;
        let since_midnight_us = (row.time_us - closes).rem_euclid(DAY_US) + closes;
        Some(midnight_us(year, time.month().into(), time.day().into())? + since_midnight_us)
    };
    rows.iter().enumerate().map(moved).collect()
}
