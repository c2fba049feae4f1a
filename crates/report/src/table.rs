//! Tables for the page and for the terminal.

use std::fmt;

use unicode_width::UnicodeWidthStr;

use crate::{Error, text};

/// One entry of a [`Table`]. Strings and counts convert into it; `""` leaves it empty.
#[derive(Clone, Debug, PartialEq)]
pub struct Cell {
    text: String,
    number: Option<f64>,
}

impl Cell {
    /// A number, rounded to `decimals` places.
    pub fn number(value: f64, decimals: u8) -> Self {
        Self { text: text::fixed(value, decimals.into()), number: Some(value) }
    }

    /// A share as a percentage: 0.25 is `25%`.
    pub fn percent(share: f64, decimals: u8) -> Self {
        let mut cell = Self::number(100.0 * share, decimals);
        cell.text.push('%');
        cell
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        Self { text: text::one_line(text), number: None }
    }
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        text.as_str().into()
    }
}

impl From<usize> for Cell {
    fn from(count: usize) -> Self {
        Self { text: count.to_string(), number: Some(count as f64) }
    }
}

/// Rows under a header. A column that holds a number is aligned to the right.
/// `Display` gives aligned plain text, with `<` after an emphasised row and no final line break.
///
/// ```
/// use windward_report::{Cell, Table};
///
/// let mut table = Table::new(["Plan", "EUR"]);
/// table.row(["Old".into(), Cell::number(-1.0, 1)])?;
/// table.emphasised_row(["New".into(), Cell::number(120.0, 1)])?;
/// assert_eq!(table.to_string(), "Plan    EUR\n----  -----\nOld    -1.0\nNew   120.0  <");
/// # Ok::<(), windward_report::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Table {
    header: Vec<Cell>,
    rows: Vec<Row>,
}

#[derive(Clone, Debug, PartialEq)]
struct Row {
    cells: Vec<Cell>,
    emphasised: bool,
}

impl Table {
    /// A table with these column names and no rows.
    pub fn new(header: impl IntoIterator<Item: AsRef<str>>) -> Self {
        Self { header: header.into_iter().map(|name| name.as_ref().into()).collect(), rows: Vec::new() }
    }

    /// Adds a row.
    ///
    /// # Errors
    /// [`Error::Length`] unless there is one cell for each column, and [`Error::Number`] for NaN
    /// or an infinity.
    pub fn row(&mut self, cells: impl IntoIterator<Item = Cell>) -> Result<&mut Self, Error> {
        self.push(Row { cells: cells.into_iter().collect(), emphasised: false })
    }

    /// Adds a row that stands out.
    ///
    /// # Errors
    /// As for [`row`](Self::row).
    pub fn emphasised_row(&mut self, cells: impl IntoIterator<Item = Cell>) -> Result<&mut Self, Error> {
        self.push(Row { cells: cells.into_iter().collect(), emphasised: true })
    }

    fn push(&mut self, row: Row) -> Result<&mut Self, Error> {
        let place = format!("table row {}", self.rows.len() + 1);
        if row.cells.len() != self.header.len() {
            return Err(Error::Length { place, expected: self.header.len(), found: row.cells.len() });
        }
        for (index, cell) in row.cells.iter().enumerate() {
            if let Some(value) = cell.number.filter(|value| !value.is_finite()) {
                return Err(Error::Number { place, index, value });
            }
        }
        self.rows.push(row);
        Ok(self)
    }

    fn numeric_columns(&self) -> Vec<bool> {
        let is_numeric = |column: usize| self.rows.iter().any(|row| row.cells[column].number.is_some());
        (0..self.header.len()).map(is_numeric).collect()
    }

    pub(crate) fn html(&self) -> String {
        let numeric = self.numeric_columns();
        let line = |tag: &str, cells: &[Cell], emphasised: bool| {
            let cells = cells.iter().zip(&numeric).map(|(cell, &numeric)| {
                let class = if numeric { " class=\"number\"" } else { "" };
                format!("<{tag}{class}>{}</{tag}>", text::html(&cell.text))
            });
            let class = if emphasised { " class=\"emphasised\"" } else { "" };
            format!("<tr{class}>{}</tr>\n", String::from_iter(cells))
        };
        let head = line("th", &self.header, false);
        let body: String = self.rows.iter().map(|row| line("td", &row.cells, row.emphasised)).collect();
        format!("<div class=\"table\"><table>\n<thead>{head}</thead>\n<tbody>{body}</tbody>\n</table></div>")
    }
}

impl fmt::Display for Table {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let numeric = self.numeric_columns();
        let width = |(column, name): (usize, &Cell)| {
            self.rows.iter().map(|row| row.cells[column].text.width()).fold(name.text.width(), usize::max)
        };
        let widths: Vec<usize> = self.header.iter().enumerate().map(width).collect();
        let line = |cells: &[Cell], emphasised: bool| {
            let padded = cells.iter().enumerate().map(|(column, Cell { text, .. })| {
                let space = " ".repeat(widths[column] - text.width());
                if numeric[column] { format!("{space}{text}  ") } else { format!("{text}{space}  ") }
            });
            (String::from_iter(padded) + if emphasised { "<" } else { "" }).trim_end().to_owned()
        };
        let rule: Vec<Cell> = widths.iter().map(|&width| "-".repeat(width).into()).collect();
        write!(formatter, "{}\n{}", line(&self.header, false), line(&rule, false))?;
        self.rows.iter().try_for_each(|row| write!(formatter, "\n{}", line(&row.cells, row.emphasised)))
    }
}
