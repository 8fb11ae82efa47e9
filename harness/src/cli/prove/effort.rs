//! The limits, progress and saved work that `prove` and `enumerate` share.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use evolve_core::{Case, Matrix};
use evolve_problem::finder::Finder;
use evolve_problem::holdings::Held;
use evolve_problem::proof::{Bundle, Progress, Prover, Saved, Work};
use evolve_support::error::{Error, Io, Result};
use evolve_support::files::quoted;
use evolve_support::tasks;
use serde::Serialize;

use crate::cli::progress::ProgressLine;
use crate::cli::{context, terminal};
use crate::store::records::Records;

#[derive(clap::Args)]
#[command(next_help_heading = "Long work")]
pub struct EffortArgs {
    /// Use none of the bundled bounds and searches
    #[arg(long)]
    from_nothing: bool,
    /// Where long work is saved as it goes, and continued from
    #[arg(long, value_name = "DIR", default_value = "proof-work")]
    pub save: PathBuf,
    /// Where a better matrix is kept [default: records in the --save folder]
    #[arg(long, value_name = "DIR")]
    records: Option<PathBuf>,
    /// The most memory for lists of matrices, like 500M or 16G [default: 2G, or half of the machine's if less]
    #[arg(long, value_name = "SIZE", value_parser = bytes)]
    memory: Option<usize>,
    /// Threads [default: the cores]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,
}

/// A matrix with more ones than were known.
#[derive(Serialize)]
pub struct Find {
    #[serde(flatten)]
    pub case: Case,
    pub ones: usize,
    /// `None` if the records folder has as good already.
    record: Option<PathBuf>,
}

impl EffortArgs {
    pub fn jobs(&self) -> Option<usize> {
        self.jobs.map(tasks::capped)
    }

    /// Those that a Slurm task needs, wherever it runs.
    pub fn flags_for_a_task(&self) -> Result<Vec<String>> {
        let save = std::path::absolute(&self.save).reading(&self.save)?;
        let mut flags = vec![format!("--save={}", save.display())];
        flags.extend(
            self.memory
                .map(|bytes| format!("--memory={}M", bytes >> 20)),
        );
        flags.extend(self.from_nothing.then(|| "--from-nothing".to_owned()));
        Ok(flags)
    }

    /// Gives `work` a prover that shows its progress, and stops at Ctrl-C.
    pub fn run<T>(
        &self,
        bundle: Bundle,
        time: Option<Duration>,
        work: impl FnOnce(Prover) -> Result<T>,
    ) -> Result<T> {
        let interrupt = context::interrupt()?;
        let display = Display::new(time);
        let result = work(Prover {
            assume_published: false,
            bundle: if self.from_nothing {
                Bundle::Ignored
            } else {
                bundle
            },
            saved: Saved::new(Some(&self.save)),
            work: Work {
                threads: self.jobs().unwrap_or_else(tasks::default_jobs),
                memory: self.memory.unwrap_or(Work::silent().memory.min(2 << 30)),
                stop: &|| interrupt.is_cancelled(),
                progress: &|progress| display.show(progress),
            },
        });
        drop(display);
        if matches!(result, Err(Error::Interrupted)) && self.save.exists() {
            let folder = quoted(&self.save);
            terminal::note(&format!(
                "The work so far is saved in {folder}. The same command continues it."
            ));
        }
        result
    }

    pub fn record(&self, found: Vec<(Case, Matrix)>) -> Result<Vec<Find>> {
        let folder = self
            .records
            .clone()
            .unwrap_or_else(|| self.save.join("records"));
        let records = Records::new(&folder, terminal::notifier());
        let keep = |(case, matrix): (Case, Matrix)| {
            let held = Held::new(matrix, (case.s, case.t), Finder::EXHAUSTIVE);
            Ok(Find {
                case,
                ones: held.ones(),
                record: records.offer(held, "evolve prove")?,
            })
        };
        found.into_iter().map(keep).collect()
    }
}

impl Find {
    pub fn describe(&self) -> String {
        let place = self
            .record
            .as_ref()
            .map(|path| format!(": {}", quoted(path)));
        format!(
            "The search found a better matrix than evolve holds, so {} ≥ {}{}\n",
            self.case,
            self.ones,
            place.unwrap_or_default()
        )
    }
}

/// A progress line that any thread may update, as often as it likes.
pub struct Display {
    /// How long a search may take.
    time: Option<Duration>,
    state: Mutex<Shown>,
}

struct Shown {
    line: ProgressLine,
    at: Instant,
    search_started: Option<Instant>,
    has_warned: bool,
}

impl Display {
    pub fn new(time: Option<Duration>) -> Display {
        let shown = Shown {
            line: ProgressLine::start(),
            at: Instant::now(),
            search_started: None,
            has_warned: false,
        };
        Display {
            time,
            state: Mutex::new(shown),
        }
    }

    pub fn show(&self, progress: Progress) {
        let Ok(mut shown) = self.state.try_lock() else {
            return;
        };
        if matches!(progress, Progress::Searching { .. }) {
            shown.search_started.get_or_insert_with(Instant::now);
        }
        if shown.at.elapsed() < Duration::from_millis(100) {
            return;
        }
        shown.at = Instant::now();
        let rounded =
            |time: Duration| humantime::format_duration(Duration::from_secs(time.as_secs()));
        let (done, all, text) = match progress {
            Progress::Counting { done, all, left } => {
                let estimate = left.map(|left| format!(", about {} left", rounded(left)));
                let text = format!(
                    "Counting: {done} of {all} cases, the smaller ones included{}",
                    estimate.unwrap_or_default()
                );
                if left > Some(Duration::from_secs(30)) && !shown.has_warned {
                    shown.has_warned = true;
                    shown.line.event(&format!(
                        "{text}. It is saved as it goes, so Ctrl-C loses little."
                    ));
                }
                (done, all, text)
            }
            Progress::Searching {
                round,
                closed,
                open,
            } => {
                let spent = shown
                    .search_started
                    .map(|it| it.elapsed())
                    .unwrap_or_default();
                let left = rounded(self.time.unwrap_or_default().saturating_sub(spent));
                (
                    closed,
                    open,
                    format!(
                        "Searching, round {round}: {closed} of {open} open cases closed, at most {left} left"
                    ),
                )
            }
            Progress::Writing { done, all } => (done, all, "Writing the proof".to_owned()),
            Progress::Replaying { done, all } => (
                done,
                all,
                format!("Replaying the search: {done} of {all} lists"),
            ),
        };
        shown.line.update(done, all, &text);
    }
}

fn bytes(text: &str) -> Result<usize, String> {
    let upper = text.to_ascii_uppercase();
    let unit = upper.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
    let shift = match unit.trim() {
        "M" | "MB" | "MIB" => Some(20),
        "G" | "GB" | "GIB" => Some(30),
        "T" | "TB" | "TIB" => Some(40),
        _ => None,
    };
    let number = upper[..upper.len() - unit.len()].parse::<f64>().ok();
    let bytes = number
        .zip(shift)
        .map(|(number, shift)| (number * 2_f64.powi(shift)) as usize);
    (bytes.filter(|&bytes| bytes >= 16 << 20))
        .ok_or_else(|| "expected a size like 500M or 16G, and at least 16M".to_owned())
}
