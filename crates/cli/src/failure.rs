use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;

/// Why a command ended early.
#[derive(Debug)]
pub enum Failure {
    /// Bad input or usage: status 2.
    Input(String),
    /// Anything else: status 1.
    Other(String),
    /// The reader of standard output has gone, as `head` does: status 0.
    OutputClosed,
}

impl Failure {
    pub fn input(cause: impl Display) -> Self {
        Self::Input(cause.to_string())
    }

    pub fn other(cause: impl Display) -> Self {
        Self::Other(cause.to_string())
    }

    /// A failure to write to standard output.
    pub fn output(cause: io::Error) -> Self {
        match cause.kind() {
            io::ErrorKind::BrokenPipe => Self::OutputClosed,
            _ => Self::Other(format!("cannot write to standard output: {cause}")),
        }
    }

    pub fn report(self) -> ExitCode {
        let (message, status) = match self {
            Self::Input(message) => (message, 2),
            Self::Other(message) => (message, 1),
            Self::OutputClosed => return ExitCode::SUCCESS,
        };
        // With standard error closed too, the status is all that is left to say it.
        let _ = writeln!(io::stderr(), "error: {message}");
        ExitCode::from(status)
    }
}

impl<E: Into<windward::Error>> From<E> for Failure {
    fn from(error: E) -> Self {
        let error = error.into();
        if error.is_bad_input() { Self::input(error) } else { Self::other(error) }
    }
}
