//! From text to lines of cells.
//!
//! This drives `csv-core` itself because the `csv` crate grows its buffers without limit.

use std::io::BufRead;

use csv_core::{ReadRecordResult, ReaderBuilder};

use super::decode::Text;
use crate::error::{Error, Result};

const MAX_LINE_BYTES: usize = 1 << 20;
const MAX_COLUMNS: usize = 1 << 14;

/// A cursor on the lines of a file, which holds one line at a time.
pub(super) struct Lines<'a> {
    file: &'a str,
    stream: Box<dyn BufRead + 'a>,
    parser: csv_core::Reader,
    text: Vec<u8>,
    cell_ends: Vec<usize>,
    cells: usize,
    number: u64,
    bytes: u64,
    max_bytes: u64,
}

impl<'a> Lines<'a> {
    pub fn new(file: &'a str, text: Text<'a>, max_bytes: u64) -> Self {
        Self {
            file,
            parser: ReaderBuilder::new().delimiter(separator(&text.head)).build(),
            stream: text.stream,
            text: vec![0; MAX_LINE_BYTES],
            cell_ends: vec![0; MAX_COLUMNS],
            cells: 0,
            number: 0,
            bytes: 0,
            max_bytes,
        }
    }

    /// Moves to the next line that has any characters. False at the end of the file.
    pub fn advance(&mut self) -> Result<bool> {
        self.skip_line_ends()?;
        // The parser counts only line feeds, and old Mac files have none.
        self.number = self.parser.line().max(self.number + 1);
        self.cells = 0;
        let mut length = 0;
        loop {
            let input = fill(&mut self.stream, self.file)?;
            let (text, cell_ends) = (&mut self.text[length..], &mut self.cell_ends[self.cells..]);
            let (outcome, read, written, cells) = self.parser.read_record(input, text, cell_ends);
            self.consume(read)?;
            length += written;
            self.cells += cells;
            match outcome {
                ReadRecordResult::InputEmpty => {}
                ReadRecordResult::Record => return Ok(true),
                ReadRecordResult::End => return Ok(false),
                ReadRecordResult::OutputEndsFull => return Err(self.past(MAX_COLUMNS as u64, "columns")),
                ReadRecordResult::OutputFull if self.text.contains(&b'\n') => return Err(self.open_quote()),
                ReadRecordResult::OutputFull => return Err(self.past(MAX_LINE_BYTES as u64, "bytes a line")),
            }
        }
    }

    /// Moves to the next line with something in a cell. False at the end of the file.
    pub fn advance_to_content(&mut self) -> Result<bool> {
        while self.advance()? {
            if !self.is_blank() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub fn file(&self) -> String {
        self.file.into()
    }

    pub fn number(&self) -> u64 {
        self.number
    }

    pub fn width(&self) -> usize {
        self.cells
    }

    /// A cell without its padding; empty past the end of the line.
    pub fn cell(&self, column: usize) -> &[u8] {
        if column >= self.cells {
            return &[];
        }
        let start = column.checked_sub(1).map_or(0, |before| self.cell_ends[before]);
        self.text[start..self.cell_ends[column]].trim_ascii()
    }

    pub fn cells(&self) -> impl Iterator<Item = &[u8]> {
        (0..self.cells).map(|column| self.cell(column))
    }

    pub fn is_blank(&self) -> bool {
        self.cells().all(<[u8]>::is_empty)
    }

    /// Refuses a line whose cells cannot be trusted to lie under their headings.
    pub fn check_shape(&self, columns: usize) -> Result<()> {
        let length = self.cell_ends[..self.cells].last().copied().unwrap_or(0);
        if self.text[..length].contains(&b'\n') {
            return Err(self.open_quote());
        }
        if (columns..self.cells).any(|column| !self.cell(column).is_empty()) {
            return Err(Error::ExtraCells {
                file: self.file(),
                line: self.number,
                cells: self.cells,
                columns,
            });
        }
        Ok(())
    }

    pub fn past(&self, limit: u64, unit: &'static str) -> Error {
        Error::PastLimit { file: self.file(), line: self.number.max(1), limit, unit }
    }

    fn open_quote(&self) -> Error {
        Error::OpenQuote { file: self.file(), line: self.number }
    }

    /// The parser would skip these too, but only after we had noted the line's number.
    fn skip_line_ends(&mut self) -> Result<()> {
        loop {
            let input = fill(&mut self.stream, self.file)?;
            let count = input.iter().take_while(|byte| is_line_end(byte)).count();
            if count == 0 {
                return Ok(());
            }
            let feeds = input[..count].iter().filter(|&&byte| byte == b'\n').count();
            self.parser.set_line(self.parser.line() + feeds as u64);
            self.consume(count)?;
        }
    }

    fn consume(&mut self, count: usize) -> Result<()> {
        self.stream.consume(count);
        self.bytes += count as u64;
        if self.bytes > self.max_bytes { Err(self.past(self.max_bytes, "unpacked bytes")) } else { Ok(()) }
    }
}

fn fill<'a>(stream: &'a mut impl BufRead, file: &str) -> Result<&'a [u8]> {
    stream.fill_buf().map_err(|cause| Error::Io { file: file.into(), cause })
}

fn is_line_end(byte: &u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

/// A tab or a semicolon in the first line outranks commas, which may be part of a name.
fn separator(head: &[u8]) -> u8 {
    let first_line = head.split(is_line_end).find(|line| !line.trim_ascii().is_empty());
    let unquoted = first_line.unwrap_or_default().trim_ascii_end().split(|&byte| byte == b'"').step_by(2);
    let occurs = |separator: &u8| unquoted.clone().any(|part| part.contains(separator));
    [b'\t', b';'].into_iter().find(occurs).unwrap_or(b',')
}
