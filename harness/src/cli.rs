//! The command layer. All printing happens here.

mod args;
mod atlas;
mod attempts;
mod block_file;
mod blocks;
mod bounds;
mod cases;
mod cluster;
mod compare;
mod context;
mod doctor;
mod enumerate;
mod eval;
mod eval_family;
mod explain;
mod export;
mod family;
mod fill;
mod import;
mod inspect;
mod list;
mod options;
mod progress;
mod prompt;
mod prove;
mod report;
mod run;
mod show;
mod slurm;
mod status;
mod subject;
mod summary;
mod sweep;
mod sweep_progress;
mod table;
mod terminal;
mod verify;

use std::process::ExitCode;
use std::time::Duration;

use clap::{CommandFactory, FromArgMatches};
use evolve_support::error::{Error, Result};

use args::{Cli, Command};
use context::Context;
use status::Status;

/// The whole `evolve` command.
pub fn main() -> ExitCode {
    evolve_runner::serve_if_child();
    let matches =
        args::grouped().get_matches_from(args::with_command(std::env::args_os().collect()));
    let cli = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let runtime =
        tokio::runtime::Runtime::new().map_err(|cause| Error::Environment(cause.to_string()));
    let result = runtime.and_then(|runtime| {
        let result = runtime.block_on(dispatch(cli));
        // Long enough for cancelled builds to clean up, but not for a name lookup that hangs.
        runtime.shutdown_timeout(Duration::from_secs(1));
        result
    });
    ExitCode::from(result.unwrap_or_else(|error| terminal::report_error(&error)) as u8)
}

async fn dispatch(cli: Cli) -> Result<Status> {
    let context = &Context {
        json: cli.json,
        unconfined: cli.unconfined,
    };
    match cli.command {
        Command::Run(args) => run::run(context, args).await,
        Command::Resume(args) => run::resume(context, args).await,
        Command::Prompt(args) => prompt::prompt(context, args).await,
        Command::Doctor(args) => doctor::doctor(context, args).await,
        Command::Eval(args) => eval::eval(context, args).await,
        Command::Blocks(args) => blocks::blocks(context, args),
        Command::List(args) => list::list(context, args),
        Command::Show(args) => show::show(context, args),
        Command::Compare(args) => compare::compare(context, args),
        Command::Report(args) => report::report(context, args),
        Command::Inspect(args) => inspect::inspect(context, args),
        Command::Export(args) => export::export(context, args).await,
        Command::Explain(args) => explain::explain(context, args),
        Command::Verify(args) => verify::verify(context, args),
        Command::Import(args) => import::import(context, args),
        Command::Bounds(args) => bounds::bounds(context, args),
        Command::Atlas(args) => atlas::atlas(context, args),
        Command::Prove(args) => prove::prove(context, args).await,
        Command::ProveTask(args) => prove::tasks::work(args).await,
        Command::Enumerate(args) => enumerate::enumerate(context, args),
        Command::Sweep(args) => sweep::sweep(context, args).await,
        Command::SweepTask(args) => slurm::task(context, args).await,
        Command::Fill(args) => fill::fill(context, args).await,
        Command::Table(args) => table::table(context, args),
        Command::Config => terminal::print(evolve_templates::EXAMPLE_CONFIG),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "evolve", &mut script);
            terminal::print(&String::from_utf8_lossy(&script))
        }
    }
}
