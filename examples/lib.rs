//! What the examples share.

use std::process::ExitCode;

/// Prints an example's error, and gives the exit status: 2 for bad input, 1 for any other failure.
pub fn exit(outcome: Result<(), windward::Error>) -> ExitCode {
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    eprintln!("error: {error}");
    ExitCode::from(if error.is_bad_input() { 2 } else { 1 })
}
