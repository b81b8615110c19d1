//! The examples at the end of each `--help`.

use clap::Command;

const EXAMPLES: &[&str] = &[
    "serve",
    "serve --campaign order-5 --local-workers 1",
    "serve --listen 0.0.0.0:8080 --db /var/lib/loshu/loshu.db",
    "count --order 5",
    "count --order 4 --family magic",
    "count --order 7 --csv order-7.csv",
    "count --order 8 --method terms --terms 1-5 --csv first-terms.csv",
    "count --order 8 --method terms --shard 3/1000 --csv shard-3.csv",
    "verify results.csv --recount 10",
    "verify shard-*.csv --complete --csv joined.csv",
    "seal --order 5 --total 48544",
    "seal --order 4 --term 8 --value -96",
    "seal --order 8 --terms-file terms.csv --shard 3/1000 --out term-seals-3.csv",
    "estimate --order 8",
    "estimate --order 5 --samples 100000 --json",
    "bench",
    "backup --db loshu.db backup.db",
    "admin-token --db loshu.db --reset",
    "completions bash > ~/.local/share/bash-completion/completions/loshu",
    "completions zsh > ~/.zfunc/_loshu",
    "completions fish > ~/.config/fish/completions/loshu.fish",
];

const FIRST_STEPS: &str = "Examples:
  loshu count --order 5
  loshu work https://loshu.example.org --name Ada
  loshu help verify";

/// Gives each subcommand its examples, unless it has brought its own.
pub fn added_to(program: Command) -> Command {
    program.after_help(FIRST_STEPS).mut_subcommands(|command| {
        let notes = command.get_after_help().map(ToString::to_string);
        let notes = notes.unwrap_or_default();
        let is_its = |example: &&str| example.split(' ').next() == Some(command.get_name());
        let its = EXAMPLES.iter().copied().filter(is_its);
        let lines: String = its.map(|example| format!("\n  loshu {example}")).collect();
        if lines.is_empty() || notes.contains("Example") {
            return command;
        }
        command.after_help(format!("{notes}\n\nExamples:{lines}").trim().to_owned())
    })
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    #[test]
    fn every_subcommand_has_examples_that_it_accepts() {
        let program = super::added_to(crate::cli::Command::command());
        for command in program.get_subcommands() {
            let help = command.get_after_help().map(ToString::to_string);
            let help = help.unwrap_or_default();
            let start = format!("  loshu {}", command.get_name());
            assert!(help.contains(&start), "{start} has no example");
            for example in help.lines().filter(|line| line.starts_with(&start)) {
                let words = example.split_whitespace();
                let words = words.take_while(|word| !["<", ">", "#"].contains(word));
                let parsed = program.clone().try_get_matches_from(words);
                assert!(parsed.is_ok(), "{example}: {parsed:?}");
            }
        }
    }
}
