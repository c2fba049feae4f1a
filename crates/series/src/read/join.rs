//! From the rows of one or more files to a record in time order.

use super::layout::Clock;
use super::options::ReadOptions;
use super::table::Table;
use crate::error::{Error, Result};
use crate::record::{MICROS_PER_S, Record, Row};

/// How far a given step may be from the spacing of a file's times, as a share of it.
const STEP_TOLERANCE: f64 = 0.1;

pub(super) fn join(mut tables: Vec<Table>, options: &ReadOptions) -> Result<Record> {
    let mut notes = compare(&tables)?;
    let is_one_file = tables.len() == 1;
    for table in &mut tables {
        put_in_order(table)?;
        let place = if is_one_file { String::new() } else { format!("{}: ", table.file) };
        notes.extend(table.notes.iter().map(|note| format!("{place}{note}")));
    }
    let mut rows = merge(&mut tables, &mut notes);
    let file = tables.iter().map(|table| table.file.as_str()).collect::<Vec<_>>().join(", ");
    let (column, clock) = (tables[0].column.clone(), tables[0].clock);
    if rows.iter().all(|row| row.value.is_nan()) {
        return Err(Error::NoValues { file, column, rows: rows.len() });
    }
    let step_s = match clock {
        Clock::Step { step_s } => step_s,
        _ => measured_step_s(file, &rows, options.step_s)?,
    };
    let absent = count_absent(&rows, step_s, &mut notes);
    let all_rows = rows.len();
    rows.retain(|row| !row.value.is_nan());
    Ok(Record {
        column,
        std_column: tables.into_iter().find_map(|table| table.std_column),
        step_s,
        missing: all_rows - rows.len() + absent,
        rows,
        has_calendar: matches!(clock, Clock::Calendar { .. }),
        notes,
    })
}

/// Checks that the files can be joined, and notes what joining them assumes.
fn compare(tables: &[Table]) -> Result<Vec<String>> {
    let first = tables.first().ok_or(Error::NoFiles)?;
    let mut notes = Vec::new();
    for table in &tables[1..] {
        let (file, first_file) = (table.file.clone(), first.file.clone());
        let (timing, first_timing) = (table.clock.kind(), first.clock.kind());
        if timing != first_timing {
            return Err(Error::MixedTimes { file, timing, first_file, first_timing });
        }
        if !table.column.eq_ignore_ascii_case(&first.column) {
            notes.push(format!("{file}: Column {:?} was joined to {:?}.", table.column, first.column));
        }
    }
    if tables.len() > 1 && matches!(first.clock, Clock::Step { .. }) {
        notes.push("The files have no times, so they were joined in the order given, without gaps.".into());
    }
    if tables.iter().any(|table| table.utc_rows > 0) && tables.iter().any(|t| t.utc_rows < t.rows.len()) {
        notes.push("Only some times state an offset; the others were taken to be UTC.".into());
    }
    Ok(notes)
}

fn put_in_order(table: &mut Table) -> Result<()> {
    let rows = table.rows.len();
    if !table.rows.is_sorted_by_key(|row| row.time_us) {
        table.notes.push("The rows were not in time order, and were sorted.".into());
    }
    let repeats = sort_and_drop_repeats(&mut table.rows);
    // The end of daylight saving repeats an hour. Repeats throughout mean the times are unusable.
    if repeats.differing >= 10 && repeats.differing >= rows / 3 {
        return Err(Error::RepeatedTimes { file: table.file.clone(), repeats: repeats.differing, rows });
    }
    table.notes.extend(repeats.note("Rows dropped for repeating a time"));
    Ok(())
}

fn merge(tables: &mut [Table], notes: &mut Vec<String>) -> Vec<Row> {
    let mut rows = std::mem::take(&mut tables[0].rows);
    for table in &mut tables[1..] {
        rows.extend(std::mem::take(&mut table.rows));
    }
    notes.extend(sort_and_drop_repeats(&mut rows).note("Rows dropped where the files overlap"));
    rows
}

struct Repeats {
    dropped: usize,
    differing: usize,
}

impl Repeats {
    fn note(&self, what: &str) -> Option<String> {
        let Self { dropped, differing } = self;
        (*dropped > 0)
            .then(|| format!("{what}: {dropped}, {differing} with another value; the first was kept."))
    }
}

/// Keeps the first valid row of each time.
fn sort_and_drop_repeats(rows: &mut Vec<Row>) -> Repeats {
    // Sorting takes memory even when there is nothing to do.
    if !rows.is_sorted_by_key(|row| row.time_us) {
        rows.sort_by_key(|row| row.time_us);
    }
    let (before, mut differing) = (rows.len(), 0);
    rows.dedup_by(|later, kept| {
        let is_repeat = later.time_us == kept.time_us;
        if is_repeat && kept.value.is_nan() {
            *kept = *later;
        }
        differing += usize::from(is_repeat && !later.value.is_nan() && later.value != kept.value);
        is_repeat
    });
    Repeats { dropped: before - rows.len(), differing }
}

fn measured_step_s(file: String, rows: &[Row], given_s: Option<f64>) -> Result<f64> {
    let mut spacings: Vec<i64> = rows.windows(2).map(|pair| pair[1].time_us - pair[0].time_us).collect();
    if spacings.is_empty() {
        return given_s.ok_or(Error::TooShort { file });
    }
    let middle = (spacings.len() - 1) / 2;
    let found_s = *spacings.select_nth_unstable(middle).1 as f64 / MICROS_PER_S;
    match given_s {
        Some(given_s) if (given_s - found_s).abs() > STEP_TOLERANCE * found_s => {
            Err(Error::StepConflict { file, given_s, found_s })
        }
        _ => Ok(found_s),
    }
}

/// Counts the rows that the step implies but the files lack, and notes uneven spacing.
fn count_absent(rows: &[Row], step_s: f64, notes: &mut Vec<String>) -> usize {
    let (mut absent, mut crowded) = (0, 0);
    for pair in rows.windows(2) {
        absent += pair[1].absent_since(&pair[0], step_s);
        crowded += usize::from(pair[1].seconds_after(&pair[0]) < step_s / 2.0);
    }
    if absent > 0 {
        notes.push(format!("Rows absent, at the typical step of {step_s} s: {absent}."));
    }
    if crowded > 0 {
        notes.push(format!(
            "Rows less than half the typical step of {step_s} s after the one before: {crowded}."
        ));
    }
    absent
}
