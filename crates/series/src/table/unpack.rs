//! From a file to the bytes of its text: gzip, zip archives and workbooks are opened here.

use std::io::{self, Cursor, Read};

use flate2::read::MultiGzDecoder;
use zip::ZipArchive;

use super::options::{Limits, TableOptions};
use super::workbook;
use crate::error::{Error, Result};

const GZIP: &[u8] = b"\x1f\x8b";
const ZIP: &[u8] = b"PK\x03\x04";
const OLD_EXCEL: &[u8] = b"\xd0\xcf\x11\xe0";
/// How other files that get mistaken for tables begin.
const FOREIGN: &[(&[u8], &str)] = &[
    (b"\x89HDF", "an HDF5 or NetCDF file"),
    (b"CDF\x01", "a NetCDF file"),
    (b"CDF\x02", "a NetCDF file"),
    (b"GRIB", "a GRIB file"),
    (b"PAR1", "a Parquet file"),
    (b"%PDF", "a PDF document"),
    (b"BZh9", "packed with bzip2"),
    (b"\xfd7zX", "packed with xz"),
    (b"7z\xbc\xaf", "packed with 7-Zip"),
    (b"\x28\xb5\x2f\xfd", "packed with Zstandard"),
    (b"\xff\xfe\0\0", "UTF-32 text"),
    (b"\0\0\xfe\xff", "UTF-32 text"),
    (b"\"TOB1\"", "a Campbell binary file"),
    (b"\"TOB3\"", "a Campbell binary file"),
    (b"<!DOCTYPE", "a web page"),
    (b"<!doctype", "a web page"),
    (b"<html", "a web page"),
    (b"<?xml", "an XML file"),
    (b"version https://git-lfs", "a Git LFS pointer"),
];

/// The bytes of a table's text.
pub(super) struct Unpacked<'a> {
    pub bytes: Box<dyn Read + 'a>,
    /// How many may be read.
    pub limit: u64,
    /// A guess at how many there are, if the file's size is known.
    pub likely_size: Option<u64>,
    /// Whether they are a sheet's cells, written as UTF-8 with tabs.
    pub is_sheet: bool,
    pub note: Option<String>,
}

/// Opens `source`, whose `size` is unknown if it is a pipe. `required` helps to choose a sheet.
pub(super) fn unpack<'a>(
    file: &str,
    mut source: impl Read + 'a,
    size: Option<u64>,
    required: &[&str],
    options: &TableOptions,
) -> Result<Unpacked<'a>> {
    let limits = &options.limits;
    let magic = take(file, &mut source, 32)?;
    if let Some(&(_, what)) = FOREIGN.iter().find(|(start, _)| magic.starts_with(start)) {
        return Err(Error::NotText { file: file.into(), what });
    }
    let is_held = magic.starts_with(ZIP) || magic.starts_with(OLD_EXCEL);
    let most = if is_held { limits.workbook_bytes.min(limits.unpacked_bytes) } else { limits.unpacked_bytes };
    let too_large = || Error::TooLarge { file: file.into(), limit: most, unit: "bytes" };
    if size.is_some_and(|size| size > most) {
        return Err(too_large());
    }
    let is_gzipped = magic.starts_with(GZIP);
    let mut source = Cursor::new(magic).chain(source);
    if is_held {
        let bytes = take(file, &mut source, most.saturating_add(1))?;
        let limit = limits.unpacked_from(bytes.len() as u64).min(most);
        return if bytes.len() as u64 > most {
            Err(too_large())
        } else {
            held(file, &bytes, limit, required, options)
        };
    }
    let (bytes, likely_size): (Box<dyn Read>, _) = if is_gzipped {
        (
            Box::new(Gunzip {
                decoder: MultiGzDecoder::new(source.take(u64::MAX)),
                unpacked: 0,
                limits: *limits,
            }),
            size.map(|size| size.saturating_mul(8)),
        )
    } else {
        (Box::new(source), size)
    };

    Ok(Unpacked { bytes, limit: most, likely_size, is_sheet: false, note: None })
}

/// Unpacks gzip, and stops as soon as it has given far more than it has read.
struct Gunzip<R> {
    decoder: MultiGzDecoder<io::Take<R>>,
    unpacked: u64,
    limits: Limits,
}

impl<R: Read> Read for Gunzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.decoder.read(buffer)?;
        self.unpacked += count as u64;
        let limit = self.limits.unpacked_from(u64::MAX - self.decoder.get_ref().limit());
        if self.unpacked > limit {
            return Err(io::Error::other(format!(
                "past the limit of {limit} unpacked bytes for its packed size"
            )));
        }
        Ok(count)
    }
}

/// Opens a workbook or a zip archive.
fn held(
    file: &str,
    bytes: &[u8],
    limit: u64,
    required: &[&str],
    options: &TableOptions,
) -> Result<Unpacked<'static>> {
    let mut member = None;
    if bytes.starts_with(ZIP) {
        let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(|cause| Error::damaged(file, cause))?;
        let members = measure(file, &mut archive, limit)?;
        if !members.iter().any(|(name, _)| matches!(name.as_str(), "[Content_Types].xml" | "content.xml")) {
            let index = workbook::choose(file, &members, options.sheet.as_deref())?;
            let mut opened = archive.by_index(index).map_err(|cause| Error::damaged(file, cause))?;
            member = Some((
                format!("Read {:?} from the archive.", members[index].0),
                take(file, &mut opened, limit)?,
            ));
        }
    }
    let is_sheet = member.is_none();
    let (note, text) =
        member.map_or_else(|| workbook::sheet_text(file, bytes, limit, required, options), Ok)?;
    Ok(Unpacked { bytes: Box::new(Cursor::new(text)), limit, likely_size: None, is_sheet, note: Some(note) })
}

/// The name and size of each member. They are unpacked to nowhere, since the stated sizes may lie.
fn measure(file: &str, archive: &mut ZipArchive<Cursor<&[u8]>>, limit: u64) -> Result<Vec<(String, u64)>> {
    let too_large = || Error::TooLarge { file: file.into(), limit, unit: "unpacked bytes" };
    if archive.decompressed_size().is_some_and(|size| size > limit.into()) {
        return Err(too_large());
    }
    let names = archive.file_names_raw().map(|name| String::from_utf8_lossy(name).into_owned());
    let mut members: Vec<_> = names.map(|name| (name, 0)).collect();
    let mut left = limit;
    for (index, (name, size)) in members.iter_mut().enumerate() {
        let member = archive.by_index(index).map_err(|cause| Error::damaged(file, cause))?;
        let unpacked = io::copy(&mut member.take(left.saturating_add(1)), &mut io::sink());
        let unpacked = unpacked.map_err(|cause| Error::damaged(file, cause))?;
        left = left.checked_sub(unpacked).ok_or_else(too_large)?;
        // The German weather service packs each table with pages about its station.
        *size = if name.starts_with("__MACOSX") || name.starts_with("Metadaten_") { 0 } else { unpacked };
    }
    Ok(members)
}

/// Up to `count` bytes; fewer only at the end.
pub(super) fn take(file: &str, source: &mut impl Read, count: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(count).read_to_end(&mut bytes).map_err(|cause| Error::Io { file: file.into(), cause })?;
    Ok(bytes)
}
