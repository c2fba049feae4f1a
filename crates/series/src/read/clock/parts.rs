//! Finds dates and times that are spread over columns of year, month, day, hour and so on.

use std::ops::RangeInclusive;

use super::{DateFrom, TimeFrom, WithinYear};
use crate::cell::fold;
use crate::cell::stamp::month_number;
use crate::read::columns::Columns;
use crate::read::names::is_among;

const YEAR: &str = "year yyyy yy yr jahr jaar année annee año ano anno";
const MONTH: &str = "month mo mon monat maand mois mes mês mese";
const DAY: &str = "day dd dy da dayofmonth tag dag jour dia día giorno";
const DAY_OF_YEAR: &str = "doy dayofyear jday julianday yday day";
const WEEK: &str = "week wk woche weeknumber weekofyear";
const HOUR: &str = "hour hh hr h hours hourofday hourutc stunde uur heure hora ora";
const HOUR_ENDING: &str = "he hourending hourend hrend";
const MINUTE: &str = "minute minutes min mn mm mi minuto";
const SECOND: &str = "second seconds sec ss sekunde";

/// Whether a column has one of the `names`, in the header or beneath it, and values that suit it.
fn is_part(columns: &Columns, column: usize, names: &str, range: RangeInclusive<f64>) -> bool {
    let Some(heading) = columns.headings.get(column) else { return false };
    let mut own = heading.details.iter().map(String::as_str).chain([heading.name_and_unit().0]);
    let suits = |cell: &str| match cell.parse::<f64>() {
        Ok(value) => range.contains(&value) && value.fract() == 0.0,
        Err(_) => names == MONTH && month_number(cell.as_bytes()).is_some(),
    };
    own.any(|name| is_among(&fold(name), names)) && columns.mostly(column, suits)
}

pub(super) fn date(columns: &Columns) -> Option<DateFrom> {
    let find = |names, most| columns.all().find(|&column| is_part(columns, column, names, 1.0..=most));
    let year = columns.all().find(|&column| is_part(columns, column, YEAR, 0.0..=2999.0));
    let day = find(DAY, 31.0);
    // `mm` is also minutes and millimetres, but then it is not beside the day.
    let beside_day =
        || [day?.wrapping_sub(1), day? + 1].into_iter().find(|&at| is_part(columns, at, "mm", 1.0..=12.0));
    let within = match find(MONTH, 12.0).or_else(beside_day) {
        Some(month) if day.is_some() => WithinYear::Month { month, day },
        month => {
            year?;
            let within = find(DAY_OF_YEAR, 366.0)
                .map(WithinYear::Day)
                .or_else(|| find(WEEK, 53.0).map(WithinYear::Week));
            within.or(month.map(|month| WithinYear::Month { month, day }))?
        }
    };
    Some(DateFrom::Parts { year, within })
}

pub(super) fn time(columns: &Columns) -> Option<TimeFrom> {
    // A lone `h` beneath a name is the unit of a duration.
    let is_hour = |&column: &usize| {
        let is_named = is_among(&fold(columns.headings[column].name_and_unit().0), HOUR);
        let is_unit =
            !is_named && columns.headings[column].details.iter().any(|unit| is_among(unit, "h hr hours"));
        !is_unit && [HOUR, HOUR_ENDING].iter().any(|names| is_part(columns, column, names, 0.0..=24.0))
    };
    let hour = columns.all().find(is_hour)?;
    let named = |name: &str| columns.all().find(|&column| is_part(columns, column, name, 0.0..=60.0));
    let beside = |at: usize| [at + 1, at.wrapping_sub(1)];
    let is_minute =
        |&column: &usize| is_part(columns, column, if column > hour { MINUTE } else { "mn" }, 0.0..=60.0);
    let minute = named("minute").or_else(|| beside(hour).into_iter().find(is_minute));
    let is_second =
        |&column: &usize| columns.headings.get(column).is_some_and(|own| is_among(&fold(&own.name), SECOND));
    Some(TimeFrom::Parts {
        hour,
        minute,
        second: minute.and_then(|minute| beside(minute).into_iter().find(is_second)),
    })
}

/// Whether a column's name says that its hours are numbered by their end.
pub(super) fn is_hour_ending(name: &str) -> bool {
    is_among(&fold(name), HOUR_ENDING)
}
