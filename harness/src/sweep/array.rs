//! The batch script of a Slurm array job, and how its tasks report their ends.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use evolve_support::error::{Io, Result, refuse};
use evolve_support::files::{self, quoted};
use serde::{Deserialize, Serialize};

use crate::run::stop::End;

const FOLDER: &str = "slurm";
const SCRIPT: &str = "slurm/job.sh";

/// How to submit.
pub struct Submission {
    pub tasks: usize,
    /// Passed on as they are, like `--partition=main`.
    pub options: Vec<String>,
    pub jobs: Option<usize>,
}

/// Making one changes nothing on disk.
pub struct Array {
    pub script: String,
    folder: PathBuf,
    tasks: usize,
    options: Vec<String>,
}

impl Array {
    /// Each task runs evolve with these `arguments`, and then its index and `--jobs`.
    pub fn new(
        folder: &Path,
        submission: &Submission,
        time: Duration,
        arguments: &[String],
    ) -> Result<Array> {
        let folder = std::path::absolute(folder).reading(folder)?;
        let options = options(&folder, time, submission);
        Ok(Array {
            script: script(&options, arguments)?,
            folder,
            tasks: submission.tasks,
            options,
        })
    }

    /// Writes the script, and returns the arguments for `sbatch`.
    pub fn write(&self) -> Result<Vec<OsString>> {
        (0..self.tasks).for_each(|index| drop(fs::remove_file(status_file(&self.folder, index))));
        let script = self.folder.join(SCRIPT);
        files::replace(&script, &self.script)?;
        // SBATCH_* variables override the script's lines, but not the command line.
        let words = self
            .options
            .iter()
            .flat_map(|option| match option.split_once('=') {
                Some((name, _)) if !name.contains(' ') => vec![option.clone()],
                _ => shlex::split(option).unwrap_or_default(),
            });
        Ok(words.map(OsString::from).chain([script.into()]).collect())
    }
}

fn options(folder: &Path, time: Duration, submission: &Submission) -> Vec<String> {
    /// For starting, compiling the DSL and stopping.
    const SPARE_MINUTES: u64 = 10;

    let minutes = time.as_secs() / 60 + SPARE_MINUTES;
    let mut options = vec![
        "--job-name=evolve".to_owned(),
        format!("--array=0-{}", submission.tasks - 1),
        format!("--time={minutes}"),
        format!("--chdir={}", folder.join(FOLDER).display()),
        "--output=%A_%a.log".to_owned(),
        // The tasks need the user's toolchain and keys.
        "--export=ALL".to_owned(),
    ];
    // Without the option, Slurm leaves a task whatever SLURM_CPUS_PER_TASK it inherits.
    let is_given = (submission.options.iter()).any(|option| option.starts_with("--cpus-per-"));
    let jobs = submission.jobs.or((!is_given).then_some(1));
    options.extend(jobs.map(|jobs| format!("--cpus-per-task={jobs}")));
    options.extend(submission.options.iter().cloned());
    options
}

fn script(options: &[String], arguments: &[String]) -> Result<String> {
    let program = std::env::current_exe().reading(Path::new("evolve"))?;

    let mut script = "#!/bin/sh\n".to_owned();
    for option in options {
        if !option.starts_with('-')
            || option.contains(|c: char| c.is_control() || "\"\\".contains(c))
        {
            refuse!(
                "cannot pass {option:?} to sbatch: an option looks like --name=value, on one line, without \" or \\"
            );
        }
        script += &match option.split_once('=') {
            Some((name, value)) if value.contains([' ', '#', '\'']) => {
                format!("#SBATCH {name}=\"{value}\"\n")
            }
            _ => format!("#SBATCH {option}\n"),
        };
    }
    let arguments: String = arguments
        .iter()
        .map(|word| format!(" {}", quoted(word)))
        .collect();
    Ok(format!(
        "{script}exec {}{arguments} \"$SLURM_ARRAY_TASK_ID\" --jobs \"${{SLURM_CPUS_PER_TASK:-1}}\"\n",
        quoted(program)
    ))
}

/// How a task ended. It notes that itself, since without `sacct` Slurm forgets.
#[derive(Serialize, Deserialize)]
pub enum TaskEnd {
    Stopped(End),
    Failed(String),
}

impl TaskEnd {
    pub fn write(&self, folder: &Path, index: usize) -> Result<()> {
        files::replace(&status_file(folder, index), files::json(self))
    }

    /// `None` if it never said.
    pub fn read(folder: &Path, index: usize) -> Option<TaskEnd> {
        serde_json::from_slice(&fs::read(status_file(folder, index)).ok()?).ok()
    }
}

fn status_file(folder: &Path, index: usize) -> PathBuf {
    folder.join(format!("{FOLDER}/task-{index}.json"))
}
