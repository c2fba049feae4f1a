//! From a file's bytes to a stream of text.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use flate2::read::MultiGzDecoder;

use crate::error::{Error, Result};

const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];
const UTF8_MARK: [u8; 3] = [0xef, 0xbb, 0xbf];
const HEAD_BYTES: usize = 1 << 16;

/// A file's text, without a byte-order mark.
pub(super) struct Text<'a> {
    /// A copy of how the text begins, from which to guess its format.
    pub head: Vec<u8>,
    /// The whole text.
    pub stream: Box<dyn BufRead + 'a>,
}

pub(super) fn decode<'a>(file: &str, mut source: impl Read + 'a) -> Result<Text<'a>> {
    let io_error = |cause| Error::Io { file: file.into(), cause };
    let magic = take(&mut source, GZIP_MAGIC.len()).map_err(io_error)?;
    let is_gzipped = magic == GZIP_MAGIC;
    let source = Cursor::new(magic).chain(source);
    let mut unpacked: Box<dyn Read> =
        if is_gzipped { Box::new(MultiGzDecoder::new(source)) } else { Box::new(source) };

    let mut head = take(&mut unpacked, HEAD_BYTES).map_err(io_error)?;
    if head.contains(&0) {
        return Err(Error::NotText { file: file.into(), what: "binary data" });
    }
    if head.starts_with(&UTF8_MARK) {
        head.drain(..UTF8_MARK.len());
    }
    let stream = BufReader::with_capacity(HEAD_BYTES, Cursor::new(head.clone()).chain(unpacked));
    Ok(Text { head, stream: Box::new(stream) })
}

fn take(source: &mut impl Read, count: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(count as u64).read_to_end(&mut bytes)?;
    Ok(bytes)
}
