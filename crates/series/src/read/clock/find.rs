//! Decides which columns hold a file's times, from their names and first cells.

use std::cmp::Reverse;

use super::{Clock, DateFrom, TimeFrom, parts};
use crate::cell::stamp::{
    SECOND_US, duration, is_afternoon, loose_time_of_day, minutes_and_seconds, offset_us, packed_us, stamp,
    time_of_day,
};
use crate::cell::{Kind, fold};
use crate::error::{Error, Result};
use crate::read::columns::Columns;
use crate::read::names::{Name, is_among};

/// The years 1973 to 2096 in seconds since 1970.
const UNIX_S: std::ops::Range<f64> = 1e8..4e9;
/// The years 1927 to 2091 in a spreadsheet's days.
const SERIAL_DAYS: std::ops::Range<f64> = 10_000.0..70_000.0;
/// Each date costs a search of all columns for its time of day.
const MAX_DATES: usize = 4;

impl Clock {
    /// The clock of a file, from `only` that column if given, and never from the column of `value`.
    pub fn find(
        columns: &Columns,
        only: Option<usize>,
        value: Option<usize>,
        step_s: Option<f64>,
        notes: &mut Vec<String>,
    ) -> Result<Self> {
        let allowed: Vec<_> =
            columns.all().filter(|&at| only.map_or(Some(at) != value, |only| at == only)).collect();
        let named: Vec<_> =
            allowed.iter().copied().filter(|&at| only.is_some() || columns.names[at].is_time()).collect();
        let clocks = candidates(columns, &allowed, &named, only);
        // A date that never changes may be that of the export.
        let moves = |clock: &&Self| clock.columns().into_iter().any(|column| varies(columns, column));
        let best = clocks.iter().find(moves).or(clocks.first());
        let unread = best.and_then(|clock| clock.unread_time(columns));
        match (
            best.filter(|_| unread.is_none() || step_s.is_none()),
            step_s,
            unread.as_ref().or(named.first()),
        ) {
            (Some(&clock), ..) => {
                let mut clock = clock;
                // Reading the rows will report the cell at fault.
                if let (Self::Calendar { time, .. }, Some(column)) = (&mut clock, unread) {
                    *time = TimeFrom::Text(column);
                }
                notes.extend(clock.assumption(columns));
                Ok(clock)
            }
            (None, Some(step_s), unread) => {
                let note = |&at: &usize| {
                    format!(
                        "The times in column {:?} cannot be read, so gaps in them go unseen.",
                        columns.headings[at].name
                    )
                };
                notes.extend(unread.map(note));
                Ok(Self::Step { step_s })
            }
            // Reading the rows will report the cell at fault.
            (None, None, Some(&column)) => {
                Ok(Self::Calendar { date: DateFrom::Text(column), time: TimeFrom::Date, zone: None })
            }
            (None, None, None) => Err(Error::NoTime { file: columns.file() }),
        }
    }

    /// The column that should tell apart the rows of one date, but was not understood.
    fn unread_time(self, columns: &Columns) -> Option<usize> {
        let Self::Calendar { date, time: TimeFrom::Date, .. } = self else { return None };
        let dates: Vec<Vec<_>> = date.columns().into_iter().map(|at| columns.sample(at).collect()).collect();
        let repeats =
            (1..dates[0].len()).filter(|&row| dates.iter().all(|own| own.get(row) == own.get(row - 1)));
        if is_whole(columns, date) || 2 * repeats.count() < dates[0].len() {
            return None;
        }
        let is_time = |&at: &usize| {
            columns.names[at].has("time zeit uhrzeit tijd hhmm hour heure hora")
                && !date.columns().contains(&at)
                && varies(columns, at)
                && columns.mostly(at, |cell| Kind::of(cell) == Kind::Text)
                && !counts_minutes(columns, at)
        };
        columns.all().filter(is_time).min_by_key(|&at| !columns.names[at].is_plain_time())
    }

    /// The column that says `AM` or `PM` for the times.
    pub fn half_day_column(self, columns: &Columns) -> Option<usize> {
        if matches!(self, Self::Elapsed { .. } | Self::Step { .. } | Self::Dial { in_minutes: true, .. }) {
            return None;
        }
        columns.all().find(|&at| {
            let is_named = is_among(&fold(&columns.headings[at].name), "ampm amorpm ap meridiem meridian");
            let follows = self.columns().contains(&at.wrapping_sub(1)) && !columns.names[at].has("shift");
            // Under another name, `A` and `P` are flags for approved and provisional.
            let is_half = |cell: &str| is_afternoon(cell).is_some() && (is_named || cell.len() > 1);
            (is_named || follows) && columns.mostly(at, is_half)
        })
    }

    fn assumption(self, columns: &Columns) -> Option<String> {
        let (column, what) = match self {
            Self::Elapsed { column, .. } if time_unit_s(columns, column).is_none() => (column, "seconds"),
            Self::Calendar { date: DateFrom::Unix { column, .. }, .. } => (column, "Unix time"),
            Self::Calendar { date: DateFrom::Serial { column, .. }, .. } => (column, "a spreadsheet's days"),
            Self::Calendar { date: DateFrom::Parts { year: None, .. }, .. } => {
                return Some("The file gives no year, so it was placed in 2001.".into());
            }
            _ => return None,
        };
        Some(format!("Column {:?} was taken to count {what}.", columns.headings[column].name))
    }

    /// Whether the name of its hours says that they are numbered by their end.
    pub fn names_hour_ending(self, columns: &Columns) -> bool {
        self.columns().into_iter().any(|column| parts::is_hour_ending(&columns.headings[column].name))
    }
}

/// The clocks that the `allowed` columns could make, the likeliest first. The `named` say time.
fn candidates(columns: &Columns, allowed: &[usize], named: &[usize], only: Option<usize>) -> Vec<Clock> {
    let dates = (text_date(columns, allowed).into_iter())
        .chain(named.iter().filter(|&&at| is_packed(columns, at)).map(|&at| DateFrom::Packed(at)))
        .chain(parts::date(columns).filter(|date| only.is_none_or(|only| date.columns().contains(&only))))
        .chain(named.iter().filter_map(|&at| counted_date(columns, at)));
    let dials = allowed.iter().filter_map(|&at| dial(columns, at));
    // `T` is more often a temperature than a time, when something else could be the time.
    let mut counts = allowed.to_vec();
    counts.sort_by_key(|&at| columns.names[at].0 == ["t"]);
    (dates.take(MAX_DATES).map(|date| calendar(columns, date)))
        .chain(counts.iter().filter_map(|&at| elapsed(columns, at, named.contains(&at))))
        .chain(dials)
        .collect()
}

fn varies(columns: &Columns, column: usize) -> bool {
    let mut cells = columns.sample(column);
    cells.next().is_some_and(|first| cells.any(|cell| cell != first))
}

/// Whether the heading says `mm:ss` or `min:sec`, without hours.
fn counts_minutes(columns: &Columns, column: usize) -> bool {
    let heading = &columns.headings[column];
    heading.details.iter().chain([&heading.name]).any(|text| {
        let words = Name::new(text);
        let is_pair = |pair: &[String]| {
            is_among(&pair[0], "m mm min mins minutes") && is_among(&pair[1], "s ss sec secs seconds")
        };
        (words.0.windows(2).any(is_pair) || words.has("mmss")) && !words.has("h hh hr hrs hour hours")
    })
}

fn dial(columns: &Columns, column: usize) -> Option<Clock> {
    let in_minutes = counts_minutes(columns, column);
    let is_time = |cell: &str| match in_minutes {
        true => minutes_and_seconds(cell).is_some(),
        false => time_of_day(cell).or_else(|| duration(cell)).is_some(),
    };
    columns.mostly(column, is_time).then_some(Clock::Dial { column, in_minutes })
}

fn has_times(columns: &Columns, column: usize) -> bool {
    columns.sample(column).filter_map(stamp).any(|(_, time)| time.us != 0)
}

/// Of several columns of dates, the first that moves, has times of day and is in UTC is best.
fn text_date(columns: &Columns, allowed: &[usize]) -> Option<DateFrom> {
    let is_date = |cell: &str| Kind::of(cell) == Kind::Time && stamp(cell).is_some();
    let merit = |&at: &usize| {
        let name = &columns.names[at];
        (
            varies(columns, at),
            !name.has("max min tmx tmn"),
            has_times(columns, at),
            name.has("utc gmt"),
            Reverse(at),
        )
    };
    allowed.iter().copied().filter(|&at| columns.mostly(at, is_date)).max_by_key(merit).map(DateFrom::Text)
}

/// Unix times of the 2020s begin with 16 to 18, so ten digits must be a later year.
fn is_packed(columns: &Columns, column: usize) -> bool {
    let is_date = |cell: &str| packed_us(cell).is_some() && (cell.len() == 8 || cell >= "1893");
    let failures = columns.sample(column).filter(|cell| !is_date(cell)).count();
    columns.mostly(column, is_date) && failures <= 1 && !columns.names[column].has("elapsed epoch unix")
}

fn time_unit_s(columns: &Columns, column: usize) -> Option<f64> {
    let beneath = || columns.headings[column].details.iter().find_map(|unit| Name::new(unit).time_unit_s());
    columns.names[column].time_unit_s().or_else(beneath)
}

/// Unix time, or a spreadsheet's serial days.
fn counted_date(columns: &Columns, column: usize) -> Option<DateFrom> {
    let (numbers, name) = (columns.numbers(column), &columns.names[column]);
    let first = *numbers.first().filter(|_| !name.has("elapsed"))?;
    let is_stated = |per_s: f64| time_unit_s(columns, column).is_none_or(|unit_s| unit_s == 1.0 / per_s);
    if let Some(per_s) =
        [1.0, 1e3, 1e6, 1e9].into_iter().find(|&per_s| UNIX_S.contains(&(first / per_s)) && is_stated(per_s))
    {
        return Some(DateFrom::Unix { column, unit_us: 1e6 / per_s });
    }
    if !SERIAL_DAYS.contains(&first) || time_unit_s(columns, column).is_some_and(|unit_s| unit_s != 86_400.0)
    {
        return None;
    }
    let mut steps_s: Vec<_> = numbers.windows(2).map(|pair| (pair[1] - pair[0]).abs() * 86_400.0).collect();
    steps_s.sort_by(f64::total_cmp);
    let step_s = steps_s.get(steps_s.len() / 2).copied().unwrap_or(0.0);
    // Under a name such as `time` they could be seconds of the day, which step by round numbers.
    let is_usual = [120.0, 300.0, 600.0, 900.0, 1200.0, 1800.0, 3600.0, 10_800.0]
        .iter()
        .any(|s| (step_s / s - 1.0).abs() < 0.02);
    let says_date = name.has("date datetime datum fecha timestamp stamp day");
    let is_on_minutes = numbers.iter().all(|days| (days * 1440.0 - (days * 1440.0).round()).abs() < 0.08);
    let resolution_us = match step_s {
        50.0.. if is_on_minutes => 60 * SECOND_US,
        0.8.. | 0.0 => SECOND_US,
        _ => 1000,
    };
    (says_date || is_usual || (step_s > 0.0 && step_s < 80.0))
        .then_some(DateFrom::Serial { column, resolution_us })
}

/// Numbers under a name for time, or rising numbers under the name of a unit of time.
fn elapsed(columns: &Columns, column: usize, is_named: bool) -> Option<Clock> {
    let name = &columns.names[column];
    let is_count = || {
        let is_unit = is_among(&fold(&columns.headings[column].name), "minute minutes hour hours days");
        is_unit && columns.numbers(column).is_sorted_by(|a, b| a < b)
    };
    let has_other_unit =
        columns.stated_unit(column).is_some_and(|unit| is_among(&fold(unit), "c f k degc degf"));
    let is_time = is_named && !has_other_unit && !name.has("date datetime datum fecha data yyyymmdd");
    // `T` is also temperature, which does not keep rising or falling.
    let is_steady = || {
        let numbers = columns.numbers(column);
        let falls = numbers.windows(2).filter(|pair| pair[1] < pair[0]).count();
        let rises = numbers.windows(2).filter(|pair| pair[1] > pair[0]).count();
        name.0.len() > 1 || name.has("time elapsed timestamp") || falls.min(rises) <= 2 + numbers.len() / 10
    };
    (((is_time && is_steady()) || is_count())
        && columns.mostly(column, |cell| Kind::of(cell) == Kind::Number))
    .then(|| Clock::Elapsed { column, unit_s: time_unit_s(columns, column).unwrap_or(1.0) })
}

/// Whether the dates have their times of day with them.
fn is_whole(columns: &Columns, date: DateFrom) -> bool {
    match date {
        DateFrom::Text(column) => has_times(columns, column),
        DateFrom::Packed(column) => columns.sample(column).any(|cell| cell.len() > 8),
        DateFrom::Serial { column, .. } => columns.numbers(column).iter().any(|days| days.fract() != 0.0),
        DateFrom::Unix { .. } => true,
        DateFrom::Parts { .. } => false,
    }
}

fn calendar(columns: &Columns, date: DateFrom) -> Clock {
    let is_zone = |&column: &usize| {
        let is_named = columns.names[column].has("tz zone timezone zeitzone");
        is_named && columns.mostly(column, |cell| offset_us(cell.as_bytes()).is_some())
    };
    let time = if is_whole(columns, date) { None } else { time_beside(columns, &date.columns()) };
    // Beside a time in UTC, the zone is that of another column.
    let is_utc = date.columns().iter().any(|&column| columns.names[column].has("utc gmt"));
    Clock::Calendar {
        date,
        time: time.unwrap_or(TimeFrom::Date),
        zone: columns.all().find(is_zone).filter(|_| !is_utc),
    }
}

/// The time of day that goes with the `date` columns.
fn time_beside(columns: &Columns, date: &[usize]) -> Option<TimeFrom> {
    let others =
        || columns.all().filter(|column| !date.contains(column) && !counts_minutes(columns, *column));
    let is_text = |&column: &usize| columns.mostly(column, |cell| time_of_day(cell).is_some());
    let plain = || others().filter(|&column| columns.names[column].is_plain_time());
    // In a daily table, other times are those of events such as the peak gust.
    let cells: Vec<Vec<_>> = date.iter().map(|&column| columns.sample(column).collect()).collect();
    let repeats = cells[0].len() <= 2
        || (1..cells[0].len()).any(|row| cells.iter().all(|own| own.get(row) == own.get(row - 1)));
    (plain().find(|column| is_text(column) || is_dotted(columns, *column)).map(TimeFrom::Text))
        .or_else(|| parts::time(columns))
        .or_else(|| others().find(is_text).filter(|_| repeats).map(TimeFrom::Text))
        .or_else(|| {
            let named =
                others().filter(|&at| columns.names[at].is_plain_time() || columns.names[at].has("time"));
            named.filter(|_| repeats).find_map(|column| numeric_time(columns, column))
        })
}

/// Times such as `13.45`. Decimal hours have larger fractions too, unless they are all halves.
fn is_dotted(columns: &Columns, column: usize) -> bool {
    let is_time = |cell: &str| {
        cell.split_once(['.', '-']).is_some_and(|parts| matches!(parts.1.len(), 2 | 5))
            && loose_time_of_day(cell).is_some()
    };
    let is_half = |cell: &str| cell.len() <= 5 && (cell.ends_with(".00") || cell.ends_with(".50"));
    columns.sample(column).all(is_time) && !columns.sample(column).all(is_half)
}

fn numeric_time(columns: &Columns, column: usize) -> Option<TimeFrom> {
    let numbers = columns.numbers(column);
    let most = numbers.iter().copied().reduce(f64::max)?;
    let is_whole = numbers.iter().all(|number| number.fract() == 0.0);
    let is_hour = columns.names[column].has("hour");
    Some(match time_unit_s(columns, column).filter(|_| !is_hour && !columns.names[column].has("of")) {
        Some(unit_s) => TimeFrom::Count { column, unit_s },
        None if !is_whole => {
            TimeFrom::Count { column, unit_s: if most <= 1.0 && !is_hour { 86_400.0 } else { 3600.0 } }
        }
        None if most > 24.0 || columns.sample(column).any(|cell| cell.len() == 4) => TimeFrom::Packed {
            column,
            has_seconds: most > 2400.0 || columns.sample(column).any(|cell| cell.len() == 6),
        },
        None => TimeFrom::Parts { hour: column, minute: None, second: None },
    })
}
