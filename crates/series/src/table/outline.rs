//! How a table is laid out, judged from its first lines.

use super::body::Body;
use super::header::{self, Heading};
use super::lines::MAX_COLUMNS;
use super::sample::{self, Line};
use super::spacing::Spacing;
use super::split::Separator;
use crate::cell::{Kind, fold};
use crate::error::{Error, Result};

/// The parts of a table.
pub(crate) struct Outline {
    pub separator: Separator,
    /// The lines above the data: titles, then the names, then units.
    pub above: Vec<Line>,
    /// The index in `above` of the line of names.
    pub header: Option<usize>,
    pub headings: Vec<Heading>,
    /// The first rows of data.
    pub rows: Vec<Line>,
    /// The usual kind of the first column's cells.
    pub(super) first_kind: Kind,
    pub(super) spacing: Spacing,
    /// The offset in the text and the line at which the data begin.
    pub(super) start: (usize, u64),
}

impl Outline {
    /// The header is the line with the `required` names, or without any, the one above the numbers.
    pub(super) fn find(
        file: &str,
        head: &str,
        separator: Option<Separator>,
        required: &[&str],
    ) -> Result<Self> {
        let separator = separator.unwrap_or_else(|| sample::separator(head));
        let mut above = sample::lines(head, separator);
        if above.is_empty() {
            return Err(Error::Empty { file: file.into() });
        }
        if let Some(wide) = above.iter().find(|line| line.cells.len() > MAX_COLUMNS) {
            let (line, limit) = (wide.number, MAX_COLUMNS as u64);
            return Err(Error::PastLimit { file: file.into(), line, limit, unit: "columns" });
        }
        let named = (!required.is_empty()).then(|| named_header(file, &above, required)).transpose()?;
        let body = Body::of(&above[named.map_or(0, |header| header + 1)..]);
        let first = match named {
            Some(header) => {
                let is_detail =
                    |line: &&Line| line.values() == 0 && (line.is_comment || header::is_detail_line(line));
                Some(header + 1 + above[header + 1..].iter().take_while(is_detail).count())
            }
            None => body.start(&above).or((above.len() > 1).then_some(1)),
        };
        let first = first.filter(|&first| first < above.len()).ok_or(Error::NoRows { file: file.into() })?;
        let mut rows = above.split_off(first);
        let start = (rows[0].start, rows[0].number);
        rows.retain(|row| body.holds(row) || body.kinds.is_empty());
        let header = named.or_else(|| header::find(&above, &body.kinds, separator));
        let mut spacing = Spacing::default();
        if separator == Separator::Spaces {
            spacing = Spacing::learn(head, header.map(|index| &mut above[index]), &mut rows, &body.kinds);
        }
        let first_kind = body.kinds.first().copied().unwrap_or(Kind::Text);
        let mut outline =
            Self { separator, above, header, headings: vec![], rows, first_kind, spacing, start };
        outline.name_columns();
        outline.keep_leading_gaps();
        outline.keep_faulty_row(&body);
        Ok(outline)
    }

    /// Sets the headings from the header, or numbers the columns if there is none.
    pub fn name_columns(&mut self) {
        let above = &self.above;
        self.headings = match self.header {
            Some(at) => {
                header::headings(at.checked_sub(1).map(|over| &above[over]), &above[at], &above[at + 1..])
            }
            None => {
                let width = self.rows.iter().map(|row| row.cells.len()).max().unwrap_or(1);
                (1..=width)
                    .map(|number| Heading { name: format!("column {number}"), details: vec![] })
                    .collect()
            }
        };
    }

    /// Moves the first row above the data, for a format that gives numbers such as heights there.
    pub fn take_first_row_as_details(&mut self) -> Option<()> {
        let row = (!self.rows.is_empty()).then(|| self.rows.remove(0))?;
        self.start = (row.end, row.number + 1);
        self.above.push(row);
        Some(())
    }

    /// Rows that hold only marks such as `NaN` belong to the data, even at the top.
    fn keep_leading_gaps(&mut self) {
        let is_gap = |line: &Line| {
            let is_mark =
                |cell: &String| cell.contains(char::is_alphabetic) && fold(cell).len() > 1 && cell != "mm";
            line.kinds.iter().all(|&kind| kind == Kind::Missing) && line.cells.iter().any(is_mark)
        };
        while let Some(gap) = self.above.pop_if(|line| is_gap(line)) {
            self.start = (gap.start, gap.number);
            self.header = self
                .header
                .filter(|&header| header < self.above.len())
                .or_else(|| self.above.iter().rposition(|line| !is_gap(line)));
            self.name_columns();
        }
    }

    /// A first row with a word for a value is to be refused, not taken for a row of units.
    fn keep_faulty_row(&mut self, body: &Body) {
        let is_beneath_header = self.header.is_some_and(|header| header + 2 == self.above.len());
        if let Some(row) = self.above.pop_if(|line| is_beneath_header && body.resembles(line)) {
            self.start = (row.start, row.number);
            self.name_columns();
        }
    }

    /// A sentence on the lines passed over, if any.
    pub(super) fn note(&self) -> Option<String> {
        let (titles, first) = (self.header.unwrap_or(self.above.len()), self.start.1);
        match self.header.map(|header| self.above[header].number) {
            Some(line) if self.above.len() > 1 => {
                Some(format!("The column names are on line {line}, and the data begin on line {first}."))
            }
            None if titles > 0 => {
                Some(format!("The file names no columns, and the data begin on line {first}."))
            }
            _ => None,
        }
    }
}

/// The index of the first line that has all the `required` names.
fn named_header(file: &str, lines: &[Line], required: &[&str]) -> Result<usize> {
    let absent = |line: &Line| -> Vec<String> {
        let headings = header::headings(None, line, &[]);
        required
            .iter()
            .filter(|name| header::matching(&headings, name).is_empty())
            .map(|&name| name.into())
            .collect()
    };
    let mut best = (0, absent(&lines[0]));
    for (index, line) in lines.iter().enumerate().skip(1).filter(|(_, line)| line.values() < line.cells.len())
    {
        if best.1.is_empty() {
            break;
        }
        best = std::cmp::min_by_key(best, (index, absent(line)), |each| each.1.len());
    }
    let ((index, names), file) = (best, file.to_owned());
    let (line, choices) = (lines[index].number, lines[index].cells.clone());
    if names.is_empty() { Ok(index) } else { Err(Error::MissingColumns { file, line, names, choices }) }
}
