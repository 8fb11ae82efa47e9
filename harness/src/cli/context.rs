//! What every command is given, and how it starts the work.

use std::time::Duration;

use evolve_runner::Confinement;
use evolve_support::error::{Error, Result};
use evolve_support::tasks;
use tokio::signal::unix::{SignalKind, signal};
use tokio_util::sync::CancellationToken;

use super::options::{self, Local};
use super::status::Status;
use super::terminal;
use crate::evaluate::evaluator::Evaluator;
use crate::mutate::registry;
use crate::run::workers::Workers;
use crate::store::settings::Settings;
use crate::store::spending::Spending;

/// The flags that every command takes.
pub struct Context {
    pub json: bool,
    pub unconfined: bool,
}

/// From here on, these signals cancel the token and no longer kill the process.
pub fn catch(signals: impl IntoIterator<Item = SignalKind>) -> Result<CancellationToken> {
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

/// Catches the signals with which a user stops long work.
pub fn interrupt() -> Result<CancellationToken> {
    // Away from a terminal, `nohup` may be ignoring SIGHUP on purpose.
    let hangup = terminal::is_live().then(SignalKind::hangup);
    catch(
        [SignalKind::interrupt(), SignalKind::terminate()]
            .into_iter()
            .chain(hangup),
    )
}

impl Context {
    /// Checks the keys and then the toolchain, so that neither can fail once work has begun.
    pub async fn workers(
        &self,
        settings: &Settings,
        local: &Local,
        spent: Spending,
    ) -> Result<Workers> {
        let mutators = registry::connect(
            settings,
            local.command.as_ref(),
            spent,
            &terminal::notifier(),
        )?;
        options::announce(settings)?;
        let evaluator = self.evaluator(local.jobs).await?;
        Ok(Workers::new(
            evaluator,
            mutators,
            settings,
            &terminal::notifier(),
        ))
    }

    /// Prints a result: as JSON under `--json`, and otherwise as the text.
    pub fn print(&self, json: &impl serde::Serialize, text: &str) -> Result<Status> {
        match self.json {
            true => terminal::print_json(json),
            false => terminal::print(text),
        }
    }

    /// Prints the result of a command that writes a file or a folder.
    pub fn print_written(&self, path: &std::path::Path, text: &str) -> Result<Status> {
        #[derive(serde::Serialize)]
        struct Written<'a> {
            path: &'a std::path::Path,
        }
        self.print(&Written { path }, text)
    }

    pub async fn evaluator(&self, jobs: Option<usize>) -> Result<Evaluator> {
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
        let open = Evaluator::open(
            confinement,
            jobs.unwrap_or_else(tasks::default_jobs),
            interrupt()?,
        );
        let explain = async {
            tokio::time::sleep(Duration::from_millis(1_500)).await;
            terminal::note("Compiling the DSL for this CPU. This is done once.");
            std::future::pending().await
        };
        tokio::select! {
            evaluator = open => evaluator,
            never = explain => never,
        }
    }
}
