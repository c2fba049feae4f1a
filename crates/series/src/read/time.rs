//! Times in cells, as microseconds.
//!
//! The few ISO spellings are parsed here because `jiff` has no one parser for times with and
//! without an offset, and trying several on every row is slow.

use jiff::civil::Date;

use super::value::number;
use crate::record::MICROS_PER_S;

const SECOND_US: i64 = 1_000_000;
const DAY_US: i64 = 86_400 * SECOND_US;
/// About 3,000 years. Larger numbers are packed dates or milliseconds, not seconds.
pub(super) const MAX_ELAPSED_S: f64 = 1e11;

/// A time since 1970, or since midnight.
#[derive(Clone, Copy)]
pub(super) struct Stamp {
    pub time_us: i64,
    /// Whether it had an offset and is now in UTC.
    pub is_utc: bool,
}

/// A number of units of `unit_s` seconds.
pub(super) fn elapsed(cell: &[u8], unit_s: f64) -> Option<Stamp> {
    let seconds = number(cell)? * unit_s;
    let time_us = (seconds * MICROS_PER_S).round() as i64;
    (seconds.abs() < MAX_ELAPSED_S).then_some(Stamp { time_us, is_utc: false })
}

/// `2024-05-01` or `2024/5/1`, then optionally `T` or a space and a [`time_of_day`].
pub(super) fn timestamp(cell: &[u8]) -> Option<Stamp> {
    let mut rest = Scanner(cell);
    let midnight_us = rest.date()?;
    if rest.0.is_empty() {
        return Some(Stamp { time_us: midnight_us, is_utc: false });
    }
    rest.one_of(b"Tt ")?;
    let time = time_of_day(rest.0.trim_ascii_start())?;
    Some(Stamp { time_us: midnight_us + time.time_us, ..time })
}

/// A date from one cell with the time of day from another.
pub(super) fn date_and_time(date: &[u8], time: &[u8]) -> Option<Stamp> {
    let (date, time) = (timestamp(date)?, time_of_day(time)?);
    Some(Stamp { time_us: date.time_us + time.time_us, ..time })
}

/// Whether a [`timestamp`] stops after the date.
pub(super) fn is_date_only(cell: &[u8]) -> bool {
    !cell.contains(&b':')
}

/// `13:45`, `13:45:30` or `13:45:30.25`, then optionally `Z`, `UTC` or an offset.
pub(super) fn time_of_day(cell: &[u8]) -> Option<Stamp> {
    let mut rest = Scanner(cell);
    let hour = rest.digits(1, 2)?;
    rest.one_of(b":")?;
    let minute = rest.digits(2, 2)?;
    let second = if rest.one_of(b":").is_some() { rest.digits(2, 2)? } else { 0 };
    let fraction_us = if rest.one_of(b".,").is_some() { rest.fraction_us()? } else { 0 };
    let local_us = (hour * 3600 + minute * 60 + second) * SECOND_US + fraction_us;
    // A leap second is 60, and 24:00 is the end of the day.
    if minute > 59 || second > 60 || local_us > DAY_US {
        return None;
    }
    let zone = rest.0.trim_ascii_start();
    let offset_s = if zone.is_empty() { 0 } else { offset_s(zone)? };
    Some(Stamp { time_us: local_us - offset_s * SECOND_US, is_utc: !zone.is_empty() })
}

fn offset_s(zone: &[u8]) -> Option<i64> {
    if matches!(zone, b"Z" | b"z" | b"UTC" | b"GMT") {
        return Some(0);
    }
    let mut rest = Scanner(zone);
    let sign = if rest.one_of(b"+-")? == b'-' { -1 } else { 1 };
    let hours = rest.digits(2, 2)?;
    rest.one_of(b":");
    let minutes = if rest.0.is_empty() { 0 } else { rest.digits(2, 2)? };
    (rest.0.is_empty() && hours < 24 && minutes < 60).then_some(sign * (hours * 3600 + minutes * 60))
}

/// The part of a cell not yet read.
struct Scanner<'a>(&'a [u8]);

impl Scanner<'_> {
    fn one_of(&mut self, choices: &[u8]) -> Option<u8> {
        let (&first, rest) = self.0.split_first().filter(|(first, _)| choices.iter().any(|c| c == *first))?;
        self.0 = rest;
        Some(first)
    }

    fn digits(&mut self, fewest: usize, most: usize) -> Option<i64> {
        let count = self.0.iter().take(most).take_while(|byte| byte.is_ascii_digit()).count();
        let (digits, rest) = self.0.split_at(count);
        self.0 = rest;
        (count >= fewest).then(|| digits.iter().fold(0, |sum, digit| sum * 10 + i64::from(digit - b'0')))
    }

    fn fraction_us(&mut self) -> Option<i64> {
        let before = self.0.len();
        let digits = self.digits(1, 12)?;
        Some(digits * SECOND_US / 10_i64.pow((before - self.0.len()) as u32))
    }

    fn date(&mut self) -> Option<i64> {
        let year = self.digits(4, 4)?;
        let separator = self.one_of(b"-/")?;
        let month = self.digits(1, 2)?;
        self.one_of(&[separator])?;
        let date = Date::new(year as i16, month as i8, self.digits(1, 2)? as i8).ok()?;
        Some(date.duration_since(Date::constant(1970, 1, 1)).as_secs() * SECOND_US)
    }
}
