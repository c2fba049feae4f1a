mod inspect;

use crate::console::Console;
use crate::failure::Failure;

#[derive(clap::Subcommand)]
pub enum Command {
    Inspect(inspect::Args),
}

impl Command {
    pub fn run(self, console: &Console) -> Result<(), Failure> {
        match self {
            Self::Inspect(args) => inspect::run(&args, console),
        }
    }
}
