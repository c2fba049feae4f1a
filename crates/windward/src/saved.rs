//! The envelope of saved files: JSON with a format name, a version and a checksum of the contents.

use std::fmt::Display;
use std::io::Read;
use std::path::Path;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use crate::Error;

pub(crate) struct Format {
    pub name: &'static str,
    pub version: u64,
    pub max_bytes: u64,
}

/// Read on its own first, since a newer release may lay out the rest in any way.
#[derive(Deserialize)]
struct Header {
    format: Option<String>,
    format_version: u64,
}

#[derive(Serialize, Deserialize)]
struct Envelope<'a> {
    format: &'a str,
    format_version: u64,
    crc32: u32,
    #[serde(borrow)]
    contents: &'a RawValue,
}

/// Leaves out white space, so that an editor's or a transfer's line ends do no harm.
fn checksum(contents: &RawValue) -> u32 {
    let mut hasher = crc32fast::Hasher::new();
    contents.get().split_ascii_whitespace().for_each(|part| hasher.update(part.as_bytes()));
    hasher.finalize()
}

impl Format {
    pub fn write(&self, path: &Path, contents: &impl Serialize) -> Result<(), Error> {
        let failed = |cause| Error::Core(windward_core::Error::other(cause));
        let contents = serde_json::value::to_raw_value(contents).map_err(failed)?;
        let envelope = Envelope {
            format: self.name,
            format_version: self.version,
            crc32: checksum(&contents),
            contents: &contents,
        };
        Ok(windward_report::write_atomically(path, serde_json::to_string(&envelope).map_err(failed)? + "\n")?)
    }

    pub fn read<T: DeserializeOwned>(&self, path: &Path) -> Result<T, Error> {
        let refused = |fault: String| Error::Saved { path: path.into(), fault };
        let too_large =
            || refused(format!("too large for a {} file: the limit is {} bytes", self.name, self.max_bytes));
        let unreadable = |cause: std::io::Error| refused(format!("cannot be read: {cause}"));
        let file = std::fs::File::open(path).map_err(unreadable)?;
        if file.metadata().map_err(unreadable)?.len() > self.max_bytes {
            return Err(too_large());
        }
        let mut bytes = Vec::new();
        file.take(self.max_bytes).read_to_end(&mut bytes).map_err(unreadable)?;
        let header: Header = serde_json::from_slice(&bytes).map_err(|cause| self.damaged(path, cause))?;
        if header.format.as_deref() != Some(self.name) {
            return Err(refused(format!("not a {} file", self.name)));
        }
        if !(1..=self.version).contains(&header.format_version) {
            let (found, known) = (header.format_version, self.version);
            return Err(refused(format!(
                "format version {found} is unknown; this release reads up to version {known}, so a newer one is needed"
            )));
        }
        let envelope: Envelope = serde_json::from_slice(&bytes).map_err(|cause| self.damaged(path, cause))?;
        if checksum(envelope.contents) != envelope.crc32 {
            return Err(self.damaged(path, "its contents do not match their checksum"));
        }
        serde_json::from_str(envelope.contents.get()).map_err(|cause| self.damaged(path, cause))
    }

    pub fn damaged(&self, path: &Path, cause: impl Display) -> Error {
        Error::Saved { path: path.into(), fault: format!("the {} file is damaged: {cause}", self.name) }
    }
}
