//! What the caller can say about how a table was saved.

use crate::cell::number::DecimalMark;

/// How a table was saved. The defaults find everything from the file.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct TableOptions {
    /// The text encoding, such as `windows-1252` or `shift_jis`. A byte-order mark overrides it.
    pub encoding: Option<String>,
    /// The ASCII character between cells. A space stands for any run of spaces and tabs.
    pub separator: Option<char>,
    /// The decimal mark, which settles numbers such as `1,234`.
    pub decimal: Option<DecimalMark>,
    /// The sheet of a workbook, or the file in a zip archive, in any letter case.
    pub sheet: Option<String>,
    /// The sizes past which a file is refused.
    pub limits: Limits,
}

/// The sizes past which a file is refused.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// Rows in a table, or in all files of a record together: 50 million by default.
    pub rows: usize,
    /// Bytes in one file, before or after unpacking: 8 GiB by default.
    pub unpacked_bytes: u64,
    /// Bytes in a workbook or a zip archive, which is held in memory, before or after unpacking:
    /// 1 GiB by default.
    pub workbook_bytes: u64,
    /// How many times its own size a packed file may unpack to, past the first 32 MiB: 200 by
    /// default. Measurements pack 3 to 30 times.
    pub unpacking_ratio: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self { rows: 50_000_000, unpacked_bytes: 8 << 30, workbook_bytes: 1 << 30, unpacking_ratio: 200 }
    }
}

impl Limits {
    /// The most that `packed_bytes` may unpack to.
    pub(super) fn unpacked_from(&self, packed_bytes: u64) -> u64 {
        packed_bytes.saturating_mul(self.unpacking_ratio).max(32 << 20).min(self.unpacked_bytes)
    }
}
