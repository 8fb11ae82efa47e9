//! The commands, with their examples. Each command's own flags stand beside its code.

use std::ffi::OsString;

use clap::{CommandFactory, Parser, Subcommand};

use super::{
    atlas, attempts, blocks, bounds, doctor, eval, export, fill, import, inspect, list, prompt,
    prove, report, run, slurm, sweep, table, verify,
};

/// Bounds Zarankiewicz numbers: from below by evolving Rust programs, from above with proofs
///
/// Z(m,n,s,t) is the most ones in an m×n 0/1 matrix with no all-ones submatrix of s rows and t
/// columns. Those four numbers are a case. A block is a short Rust function that searches for such a
/// matrix, and a run lets a language model, or the built-in mutator, rewrite it again and again.
/// With no command, `run` is meant.
#[derive(Parser)]
#[command(
    name = "evolve",
    version,
    max_term_width = 100,
    after_help = "Examples:
  evolve --lang rust --case 11x22
  evolve sweep --cases 8-16x16-23 --time 5m --out table
  evolve verify matrix.csv

Exit status: 0 done, 1 a negative verdict, 2 bad usage or input, 3 the environment failed, 130 interrupted."
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    /// Print the result as JSON
    #[arg(long, global = true, help_heading = "General")]
    pub json: bool,
    /// Run candidates without Landlock and seccomp, on a kernel that lacks them
    #[arg(long, global = true, help_heading = "General")]
    pub unconfined: bool,
}

#[derive(Subcommand)]
pub enum Command {
    /// Evolve blocks for one case, or one block for a family of cases
    #[command(after_help = "Examples:
  evolve --lang rust --case 11x22
  evolve --case 20x24 --forbid 3x4 --time 2m
  evolve --case 12x22 --model anthropic/claude-sonnet-5.5 --budget 2
  evolve --case 12x22 --provider ollama --model qwen2.5-coder:7b
  evolve --case 11x21 --preset paper
  evolve --family 16-48x16-48 --forbid 2-6x2-6 --start universal --time 1h")]
    Run(run::RunArgs),
    /// Continue a run. Limits are totals for the whole run
    #[command(after_help = "Examples:
  evolve resume runs/11x22-1
  evolve resume runs/11x22-1 --iterations 500 --budget 10")]
    Resume(run::ResumeArgs),
    /// Evolve blocks for many cases, which share their finds
    #[command(after_help = "Examples:
  evolve sweep --cases 8-16x16-23 --time 5m --out table
  evolve sweep --cases 20x20,21x21 --forbid 4x4 --out squares
  evolve sweep --cases 17-30x17-30 --time 2h --out big --slurm 16 --partition main --jobs 4")]
    Sweep(sweep::SweepArgs),
    /// One task of a sweep on Slurm
    #[command(hide = true)]
    SweepTask(slurm::TaskArgs),
    /// One task of `prove --slurm`
    #[command(hide = true)]
    ProveTask(super::prove::tasks::TaskArgs),
    /// Search thousands of cases with one block, and keep the best matrices
    #[command(after_help = "Examples:
  evolve fill --cases 8-16x16-23 --time 1m --records records
  evolve fill --cases 2-30x2-30 --forbid 2-6x2-6 --time 1h --records records")]
    Fill(fill::FillArgs),
    /// Print a sweep's results beside the published bounds
    #[command(after_help = "Examples:
  evolve table big
  evolve table big --format latex
  evolve table big --format kyoto --new > new-bounds.txt")]
    Table(table::TableArgs),
    /// Check the toolchain, the sandbox and each model with one small call, and estimate the cost
    #[command(after_help = "Examples:
  evolve doctor
  evolve doctor --case 16x23 --model anthropic/claude-sonnet-5.5 --iterations 100")]
    Doctor(doctor::DoctorArgs),
    /// Build, run and score one block
    #[command(after_help = "Examples:
  evolve eval universal --case 16x16
  evolve eval reply.md --case 16x23
  evolve eval block.rs --case 11x22 --incumbent 120 --json
  evolve eval block.rs --family 16-48x16-48 --forbid 2-6x2-6 --against universal")]
    Eval(eval::EvalArgs),
    /// List the stock blocks, or print one
    #[command(after_help = "Examples:
  evolve blocks
  evolve blocks universal > block.rs")]
    Blocks(blocks::BlocksArgs),
    /// Print the first prompt that a model would be sent
    #[command(after_help = "Examples:
  evolve prompt --case 11x22
  evolve prompt --case 11x22 --preset paper")]
    Prompt(prompt::PromptArgs),
    /// List a run's attempts
    #[command(after_help = "Examples:
  evolve list runs/11x22-1 --sort ones --limit 10
  evolve list runs/11x22-1 --outcome compile-error")]
    List(list::ListArgs),
    /// Show one attempt: its block, diff, lineage, matrices, prompts and replies
    #[command(after_help = "Examples:
  evolve show runs/11x22-1
  evolve show table/cells/12x22 7")]
    Show(attempts::AttemptArgs),
    /// Compare runs: did a model, a prompt or the evolution make a difference?
    #[command(after_help = "Examples:
  evolve compare with-learning without-learning")]
    Compare(super::compare::CompareArgs),
    /// Write report.html for a run or a sweep
    #[command(after_help = "Examples:
  evolve report runs/11x22-1")]
    Report(report::ReportArgs),
    /// Write any attempt's crate, ready for `cargo build`
    #[command(after_help = "Examples:
  evolve inspect runs/11x22-1 7 --out attempt-7")]
    Inspect(inspect::InspectArgs),
    /// Write a standalone generator and build it, or write its matrix
    #[command(after_help = "Examples:
  evolve export runs/11x22-1 --out z-11-22
  evolve export runs/11x22-1 --format latex
  evolve export runs/11x22-1 --format npy --out best.npy")]
    Export(export::ExportArgs),
    /// Describe a matrix as a construction: a group, base blocks and deleted lines
    #[command(after_help = "Examples:
  evolve explain runs/11x22-1
  evolve explain matrix.csv --forbid 4x4 --format latex
  evolve explain --case 30x30 --time 10s")]
    Explain(super::explain::ExplainArgs),
    /// Check anyone's matrices, or a proof
    #[command(after_help = "Examples:
  evolve verify matrix.csv witness.npy
  evolve verify --forbid 4x4 - < matrix.txt")]
    Verify(verify::VerifyArgs),
    /// Bring matrices into a records folder as starting points, marked as imported
    #[command(after_help = "Examples:
  evolve import theirs/*.txt --records records
  evolve import --bundled 22-25x22-26 --records records
  evolve --case 23x24 --records records")]
    Import(import::ImportArgs),
    /// Print the known bounds on a case, with their sources
    #[command(after_help = "Examples:
  evolve bounds --case 11x22
  evolve bounds --case 13x15 --forbid 3x4")]
    Bounds(bounds::BoundsArgs),
    /// Write a static site with the bounds and the best matrix of every case to side 30
    #[command(after_help = "Examples:
  evolve atlas
  evolve atlas --records table --out my-atlas")]
    Atlas(atlas::AtlasArgs),
    /// Prove upper bounds, with certificates that `verify` and a short Python program check
    #[command(after_help = "Examples:
  evolve prove --case 11x21 --out proof.jsonl
  evolve prove --cases 6-24x6-24 --forbid 2x3
  evolve prove --case 16x23 --assume-published")]
    Prove(prove::ProveArgs),
    /// List every extremal matrix of a case, up to isomorphism
    #[command(after_help = "Examples:
  evolve enumerate --case 9x9
  evolve enumerate --case 8x10 --forbid 3x4 --time 10m")]
    Enumerate(super::enumerate::EnumerateArgs),
    /// Print a commented evolve.toml
    #[command(after_help = "Examples:
  evolve config > evolve.toml")]
    Config,
    /// Print a completion script for a shell
    #[command(after_help = "Examples:
  evolve completions bash > ~/.local/share/bash-completion/completions/evolve")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

/// The commands, by what a user wants to do.
const GROUPS: [(&str, &[&str]); 6] = [
    (
        "Find matrices",
        &["run", "resume", "sweep", "fill", "import"],
    ),
    ("Prove and check", &["prove", "enumerate", "verify"]),
    (
        "Look up and publish",
        &["bounds", "atlas", "table", "explain", "export"],
    ),
    (
        "Look into runs",
        &["list", "show", "report", "inspect", "compare"],
    ),
    ("Write blocks and prompts", &["blocks", "eval", "prompt"]),
    ("Set up", &["doctor", "config", "completions"]),
];

/// The command line, with its commands in groups, which clap cannot make by itself.
pub fn grouped() -> clap::Command {
    let cli = Cli::command();
    let heading = cli.get_styles().get_header();
    let mut template = "{about-with-newline}\n{usage-heading} {usage}\n".to_owned();
    for (title, names) in GROUPS {
        template += &format!("\n{heading}{title}:{heading:#}\n");
        for command in names.iter().filter_map(|name| cli.find_subcommand(name)) {
            let about = command.get_about().unwrap_or_default();
            template += &format!("  {:<13}{about}\n", command.get_name());
        }
    }
    template += &format!("\n{heading}Options:{heading:#}\n{{options}}{{after-help}}");
    cli.help_template(template)
}

/// Puts in `run` when the arguments start with one of its flags.
pub fn with_command(mut arguments: Vec<OsString>) -> Vec<OsString> {
    let is_global = |argument: &&OsString| *argument == "--json" || *argument == "--unconfined";
    let first = arguments
        .iter()
        .skip(1)
        .find(|argument| !is_global(argument));
    let first = first
        .and_then(|argument| argument.to_str())
        .unwrap_or_default();
    if first.starts_with('-') && !["-h", "--help", "-V", "--version"].contains(&first) {
        arguments.insert(1, "run".into());
    }
    arguments
}

#[test]
fn every_command_is_in_a_group_and_has_examples_that_parse() {
    let (cli, overview) = (grouped(), grouped().render_help().to_string());
    for command in cli
        .get_subcommands()
        .filter(|command| !command.is_hide_set())
    {
        assert!(overview.contains(&format!("\n  {command} ")), "{command}");
        let help = command
            .get_after_help()
            .unwrap_or_else(|| panic!("{command} has no examples"))
            .to_string();
        for example in help.lines().skip(1) {
            let words = example
                .split_whitespace()
                .take_while(|word| !["<", ">"].contains(word));
            let parsed = Cli::try_parse_from(with_command(words.map(Into::into).collect()));
            assert!(parsed.is_ok(), "{example}");
        }
    }
}
