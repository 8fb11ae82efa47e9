//! The command layer. All printing happens here.

mod args;
mod cases;
mod cluster;
mod eval;
mod export;
mod inspect;
mod options;
mod progress;
mod run;
mod summary;
mod sweep;
mod table;
mod terminal;
mod verify;

use std::process::ExitCode;
use std::time::Duration;

use clap::{CommandFactory, Parser};
use evolve_runner::Confinement;
use tokio::signal::unix::{SignalKind, signal};
use tokio_util::sync::CancellationToken;

use crate::error::{Error, Result};
use crate::run::Stop;
use crate::workshop::{self, Workshop};
use args::{Cli, Command};

/// The exit statuses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Done = 0,
    /// A matrix or block is not valid, or an export did not reproduce its matrix.
    Negative = 1,
    /// Bad usage or unreadable input.
    BadInput = 2,
    /// The machine or a provider failed.
    Environment = 3,
    Interrupted = 130,
}

impl From<&Error> for Status {
    fn from(error: &Error) -> Status {
        match error {
            Error::Input(_) => Status::BadInput,
            Error::Environment(_) => Status::Environment,
            Error::Interrupted => Status::Interrupted,
        }
    }
}

impl From<Stop> for Status {
    fn from(stop: Stop) -> Status {
        match stop {
            Stop::Interrupted => Status::Interrupted,
            Stop::ModelUnavailable => Status::Environment,
            _ => Status::Done,
        }
    }
}

/// The flags that every command takes.
struct Context {
    json: bool,
    unconfined: bool,
}

/// From here on, these signals cancel the token and no longer kill the process.
fn catch(signals: impl IntoIterator<Item = SignalKind>) -> Result<CancellationToken> {
    let token = CancellationToken::new();
    for kind in signals {
        let mut signal = signal(kind).map_err(|cause| Error::Environment(cause.to_string()))?;
        let token = token.clone();
        tokio::spawn(async move {
            signal.recv().await;
            token.cancel();
        });
    }
    Ok(token)
}

impl Context {
    async fn workshop(&self, jobs: Option<usize>) -> Result<Workshop> {
        let confinement = if self.unconfined {
            Confinement::Off
        } else {
            Confinement::Required
        };
        if self.unconfined {
            terminal::note(
                "warning: candidates are not confined, and can use your files and network",
            );
        }
        // Away from a terminal, `nohup` may be ignoring SIGHUP on purpose.
        let hangup = terminal::is_live().then(SignalKind::hangup);
        let interrupt = catch(
            [SignalKind::interrupt(), SignalKind::terminate()]
                .into_iter()
                .chain(hangup),
        )?;
        let open = Workshop::open(
            confinement,
            jobs.unwrap_or_else(workshop::default_jobs),
            interrupt,
        );
        let explain = async {
            tokio::time::sleep(Duration::from_millis(1_500)).await;
            terminal::note("Compiling the DSL for this CPU. This is done once.");
            std::future::pending().await
        };
        tokio::select! {
            workshop = open => workshop,
            never = explain => never,
        }
    }
}

/// The whole `evolve` command.
pub fn main() -> ExitCode {
    evolve_runner::serve_if_child();
    let cli = Cli::parse_from(args::with_command(std::env::args_os().collect()));
    let runtime =
        tokio::runtime::Runtime::new().map_err(|cause| Error::Environment(cause.to_string()));
    let result = runtime.and_then(|runtime| {
        let result = runtime.block_on(dispatch(cli));
        // Long enough for cancelled builds to clean up, but not for a name lookup that hangs.
        runtime.shutdown_timeout(Duration::from_secs(1));
        result
    });
    ExitCode::from(result.unwrap_or_else(|error| terminal::complain(&error)) as u8)
}

async fn dispatch(cli: Cli) -> Result<Status> {
    let context = &Context {
        json: cli.json,
        unconfined: cli.unconfined,
    };
    match cli.command {
        Command::Run(args) => run::run(context, args).await,
        Command::Resume(args) => run::resume(context, args).await,
        Command::Prompt(args) => eval::prompt(context, args).await,
        Command::Eval(args) => eval::eval(context, args).await,
        Command::Blocks(args) => eval::blocks(context, args),
        Command::List(args) => inspect::list(context, args),
        Command::Show(args) => inspect::show(context, args),
        Command::Report(args) => export::report(context, args),
        Command::Inspect(args) => export::inspect(context, args),
        Command::Export(args) => export::export(context, args).await,
        Command::Verify(args) => verify::verify(context, args),
        Command::Import(args) => verify::import(context, args),
        Command::Bounds(args) => verify::bounds(context, args),
        Command::Sweep(args) => sweep::sweep(context, args).await,
        Command::SweepTask(args) => cluster::task(context, args).await,
        Command::Table(args) => table::table(context, args),
        Command::Config => terminal::print(evolve_templates::EXAMPLE_CONFIG),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "evolve", &mut script);
            terminal::print(&String::from_utf8_lossy(&script))
        }
    }
}
