use std::path::PathBuf;

use windward::Source;
use windward::forecast::ForecastOptions;

use crate::args::ReadArgs;
use crate::console::Console;
use crate::failure::Failure;

/// Compare wind forecasters on the held-out end of a record
#[derive(clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "Examples:\n  windward forecast mast.csv --out results\n  \
                  windward forecast mast.csv --model arima:2,1,3 --model markov --horizon 36 --json\n  \
                  windward forecast scada.csv --at-step 18"
)]
pub struct Args {
    /// Files that together make one wind record
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// A model to compare with persistence: arima, kalman or markov, whose settings are then chosen
    /// inside the training part, or arima:P,D,Q, kalman:SIZE or markov:ORDER [default: the first three]
    #[arg(long = "model", value_name = "NAME")]
    models: Vec<String>,
    /// How far ahead to forecast [default: an hour, but from 24 to 200 steps]
    #[arg(long, value_name = "STEPS")]
    horizon: Option<usize>,
    /// How many evenly spread forecasts over the whole horizon to score
    #[arg(long, value_name = "N", default_value_t = ForecastOptions::default().origins)]
    origins: usize,
    /// The share of the record, at its end, that is only scored
    #[arg(long, value_name = "SHARE", default_value_t = ForecastOptions::default().holdout)]
    holdout: f64,
    /// Average the record to this step, or simulate gusts down to it [default: the record's own]
    #[arg(long, value_name = "SECONDS")]
    at_step: Option<f64>,
    /// Seeds simulated gusts
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Write report.html, and its numbers as CSV
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    read: ReadArgs,
}

pub fn run(args: &Args, console: &Console) -> Result<(), Failure> {
    let mut options = ForecastOptions::default();
    if !args.models.is_empty() {
        options.models = args.models.iter().map(|name| name.parse()).collect::<Result<_, _>>()?;
    }
    (options.horizon, options.origins, options.holdout) = (args.horizon, args.origins, args.holdout);
    console.progress("Reading the record");
    let source = Source::read(&args.files, &args.read.options())?;
    let wind = source.wind_at(args.at_step.unwrap_or(source.record.step_s()), args.seed)?;
    drop(source);
    let study = windward::forecast::study(&wind, &options, &|stage| console.progress(stage))?;
    let mut text = study.summary()?;
    if let Some(folder) = &args.out {
        console.progress("Writing the report");
        text += &format!("\n\nWrote {}.", study.write(folder)?.display());
    }
    console.finish(&study, text)
}
