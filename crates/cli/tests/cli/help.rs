use crate::support::Scratch;

#[test]
fn an_out_folder_that_is_a_file_is_refused_before_the_work() {
    let scratch = Scratch::new();
    scratch.write("taken", "");
    for command in
        ["plan", "forecast x.csv", "solve x.csv --average", "rotor nrel5mw --table", "hybrid --case gale"]
    {
        scratch.refuses(&format!("{command} --out taken/deeper"), &["taken is a file"]);
    }
}

#[test]
fn every_command_has_examples_and_is_completed_in_every_shell() {
    let scratch = Scratch::new();
    let help = scratch.text("--help");
    let listed =
        help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let commands: Vec<&str> =
        listed.filter_map(|line| line.split_whitespace().next()).filter(|&name| name != "help").collect();
    assert!(commands.contains(&"plan") && commands.contains(&"hybrid"), "{commands:?}");
    for command in &commands {
        let help = scratch.text(&format!("{command} --help"));
        let examples = help.split_once("Example").map_or("", |parts| parts.1);
        assert!(examples.contains(&format!("windward {command} ")), "{command}");
    }
    for shell in ["bash", "zsh", "fish", "powershell"] {
        let script = scratch.text(&format!("completions {shell}"));
        assert!(
            script.contains("holdout") && commands.iter().all(|command| script.contains(command)),
            "{shell}"
        );
    }
}
