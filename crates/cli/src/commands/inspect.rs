use std::path::PathBuf;

use serde_json::json;
use windward::Source;

use crate::args::ReadArgs;
use crate::console::Console;
use crate::failure::Failure;

/// Show how a record is read: its column, step, gaps and range
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  windward inspect mast.csv\n  windward inspect 2023.csv.gz 2024.csv.gz --column ws_80m"
)]
pub struct Args {
    /// Files that together make one record
    #[arg(required = true)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    read: ReadArgs,
}

pub fn run(args: &Args, console: &Console) -> Result<(), Failure> {
    console.progress("Reading the record");
    let record = Source::read(&args.files, &args.read.options())?.record;
    let summary = record.summary();
    let (first_time, last_time) =
        (summary.first_time.map(|time| time.to_string()), summary.last_time.map(|time| time.to_string()));
    let json = json!({
        "column": summary.column,
        "std_column": record.std_column(),
        "samples": summary.samples,
        "step_s": summary.step_s,
        "missing": summary.missing,
        "gaps": summary.gaps,
        "mean": summary.mean,
        "std": summary.std,
        "min": summary.min,
        "max": summary.max,
        "duration_s": summary.duration_s,
        "first_time": first_time,
        "last_time": last_time,
        "notes": record.notes(),
    });
    let dates = first_time.zip(last_time).map(|(first, last)| format!(", {first} to {last}"));
    let mut lines = vec![format!("Column    {}", summary.column)];
    lines.extend(record.std_column().map(|column| format!("Spread    {column}")));
    lines.extend([
        format!("Samples   {}", summary.samples),
        format!("Step      {} s", summary.step_s),
        format!("Missing   {} in {} gaps", summary.missing, summary.gaps),
        format!("Length    {:.2} days{}", summary.duration_s / 86_400.0, dates.unwrap_or_default()),
        format!("Mean      {:.2} (standard deviation {:.2})", summary.mean, summary.std),
        format!("Range     {:.2} to {:.2}", summary.min, summary.max),
    ]);
    lines.extend(record.notes().iter().map(|note| format!("Note      {note}")));
    console.finish(&json, lines.join("\n"))
}
