//! A cursor on the rows of a text, which holds a chunk of it at a time.

use super::decode::Text;
use super::split::{Separator, Splitter, Unfinished};
use crate::error::{Error, Result};

pub(super) const MAX_LINE_BYTES: usize = 1 << 20;
pub(super) const MAX_COLUMNS: usize = 1 << 14;

pub(super) struct Lines<'a> {
    pub file: String,
    text: Text<'a>,
    buffer: String,
    /// Where in the buffer the current row and the next begin.
    start: usize,
    next: usize,
    /// The lines on which they begin.
    pub number: u64,
    next_number: u64,
    pub splitter: Splitter,
}

impl<'a> Lines<'a> {
    pub fn new(file: &str, mut text: Text<'a>) -> Result<Self> {
        let mut buffer = String::new();
        while buffer.len() <= MAX_LINE_BYTES && !text.is_finished {
            text.read_into(&mut buffer)?;
        }
        let splitter = Splitter::new(Separator::None);
        Ok(Self { file: file.into(), text, buffer, start: 0, next: 0, number: 0, next_number: 1, splitter })
    }

    /// The whole lines at the start of the text, from which to judge its layout.
    pub fn head(&self) -> Result<&str> {
        let end = self.buffer.rfind(['\n', '\r']).map_or(0, |end| end + 1);
        let too_long = |line: &str| line.len() > MAX_LINE_BYTES;
        if let Some(index) = self.buffer.split(['\n', '\r']).position(too_long) {
            let (line, limit) = (index as u64 + 1, MAX_LINE_BYTES as u64);
            return Err(Error::PastLimit { file: self.file.clone(), line, limit, unit: "bytes a line" });
        }
        if !self.text.is_finished && self.buffer.trim().is_empty() {
            return Err(self.past(MAX_LINE_BYTES as u64, "bytes above the data"));
        }
        Ok(if self.text.is_finished { &self.buffer } else { &self.buffer[..end] })
    }

    /// Makes the row at `offset` in the head, on line `number`, the next.
    pub fn begin_at(&mut self, offset: usize, number: u64, separator: Separator) {
        (self.next, self.next_number, self.splitter.separator) = (offset, number, separator);
    }

    /// Moves to the next row. False at the end of the file.
    #[inline]
    pub fn advance(&mut self) -> Result<bool> {
        (self.start, self.number) = (self.next, self.next_number);
        loop {
            let (rest, is_last) = (&self.buffer[self.start..], self.text.is_finished);
            if rest.is_empty() && is_last {
                return Ok(false);
            }
            match self.splitter.split(rest, is_last) {
                Ok(extent) if extent.bytes > MAX_LINE_BYTES => return Err(self.too_long()),
                Ok(_) if self.splitter.spans.len() > MAX_COLUMNS => {
                    return Err(self.past(MAX_COLUMNS as u64, "columns"));
                }
                Ok(extent) => {
                    (self.next, self.next_number) = (self.start + extent.bytes, self.number + extent.lines);
                    return Ok(true);
                }
                Err(unfinished) => self.refill(unfinished)?,
            }
        }
    }

    #[cold]
    fn refill(&mut self, unfinished: Unfinished) -> Result<()> {
        let is_full = self.buffer.len() - self.start > MAX_LINE_BYTES;
        match unfinished {
            Unfinished::Line if is_full => Err(self.too_long()),
            _ if is_full || self.text.is_finished || unfinished == Unfinished::StrayQuote => {
                Err(Error::OpenQuote { file: self.file.clone(), line: self.number })
            }
            _ => {
                self.buffer.drain(..self.start);
                self.start = 0;
                self.text.read_into(&mut self.buffer)
            }
        }
    }

    /// Counts the lines not yet read, stopping once there are more than `most`.
    pub fn count_rest(mut self, most: usize) -> Result<usize> {
        let end = if self.buffer.contains('\n') { b'\n' } else { b'\r' };
        let mut count = memchr::memchr_iter(end, &self.buffer.as_bytes()[self.next..]).count();
        while count <= most && !self.text.is_finished {
            self.buffer.clear();
            self.text.read_into(&mut self.buffer)?;
            count += memchr::memchr_iter(end, self.buffer.as_bytes()).count();
        }
        Ok(count)
    }

    /// The current row as the file has it, with its line end.
    #[inline]
    pub fn raw(&self) -> &str {
        &self.buffer[self.start..self.next]
    }

    #[inline]
    pub fn cell(&self, column: usize) -> &str {
        self.splitter.cell(self.raw(), column)
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> + Clone {
        self.splitter.cells(self.raw())
    }

    pub fn past(&self, limit: u64, unit: &'static str) -> Error {
        Error::PastLimit { file: self.file.clone(), line: self.number.max(1), limit, unit }
    }

    fn too_long(&self) -> Error {
        self.past(MAX_LINE_BYTES as u64, "bytes a line")
    }
}
