//! Times the reading of a record for `peers/records.py`: `time_records FILE`.

use std::error::Error;
use std::time::Instant;

use serde_json::json;
use windward::series::{ReadOptions, read};

fn main() -> Result<(), Box<dyn Error>> {
    let file = std::env::args().nth(1).ok_or("usage: time_records FILE")?;
    let start = Instant::now();
    let record = read(&[file], &ReadOptions::default())?;
    let seconds = start.elapsed().as_secs_f64();
    let summary = record.summary();
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let result = json!({
        "seconds": seconds,
        "status": status,
        "mean": summary.mean,
        "last_time": summary.last_time.map(|time| time.to_string()),
    });
    println!("{result}");
    Ok(())
}
