use clap::CommandFactory;
use clap_complete::Shell;

use crate::Cli;
use crate::console::Console;
use crate::failure::Failure;

/// Print a script that completes windward's commands and flags in a shell
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  source <(windward completions bash)\n  \
                        windward completions fish > ~/.config/fish/completions/windward.fish")]
pub struct Args {
    /// The shell
    shell: Shell,
}

pub fn run(args: &Args, console: &Console) -> Result<(), Failure> {
    let mut bytes = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "windward", &mut bytes);
    let script = String::from_utf8_lossy(&bytes);
    console.finish(&serde_json::json!({ "script": script }), &script)
}
