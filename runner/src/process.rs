//! Running a child to its end: under a deadline, with bounded output, leaving nothing behind.

use std::io::{self, PipeReader, Read};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command, ExitStatus};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::process::{Pid, Signal, WaitId, WaitIdOptions, kill_process_group, waitid};

use crate::error::{At, Error};

/// How much of the start of a stream is kept, and how much of its end.
const KEPT: usize = 256 << 10;

/// A turn of the supervising loop takes 20 ms. After one longer than this, we had been suspended.
const LONGEST_TURN: Duration = Duration::from_millis(500);

/// Stops work in progress from another thread.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// Kills the children that watch this flag, within about 20 ms.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

pub(crate) struct Finished {
    /// `None` if it ran past its deadline.
    pub status: Option<ExitStatus>,
    /// What it wrote to descriptor 0, which is a pipe from the child and not to it.
    pub channel: Vec<u8>,
    pub stdout: String,
    pub stderr: String,
    pub elapsed: Duration,
}

impl Finished {
    pub fn succeeded(&self) -> bool {
        self.status.is_some_and(|status| status.success())
    }
}

/// Runs the command in a process group of its own, which is killed when the command ends.
/// Time for which this process is suspended, as by Ctrl-Z, does not count toward the timeout.
///
/// The calling thread must outlive the child, since the kernel ties a parent-death signal to it.
pub(crate) fn supervise(
    mut command: Command,
    timeout: Duration,
    cancel: &Cancel,
) -> Result<Finished, Error> {
    let program = command.get_program().to_owned();
    let pipe = || io::pipe().at(&program);
    let (channel, stdout, stderr) = (pipe()?, pipe()?, pipe()?);
    command.stdin(channel.1).stdout(stdout.1).stderr(stderr.1);
    let started = Instant::now();
    let mut group = Group(command.process_group(0).spawn().at(&program)?);
    drop(command); // It holds the pipes' writing ends open.

    let mut streams = [channel.0, stdout.0, stderr.0].map(Stream::new);
    let (mut elapsed, mut last_turn) = (Duration::ZERO, started);
    let timed_out = loop {
        let now = Instant::now();
        elapsed += (now - std::mem::replace(&mut last_turn, now)).min(LONGEST_TURN);
        if cancel.is_cancelled() {
            return Err(Error::Cancelled);
        }
        if elapsed > timeout {
            break true;
        }
        let exited = group.has_exited().at(&program)?;
        if !read_some(&mut streams, exited).at(&program)? && exited {
            break false;
        }
    };
    let status = group.end().at(&program)?;
    // A child that ran on while we were suspended is ended by its limit on CPU time.
    let was_ended = [Signal::KILL, Signal::XCPU]
        .map(|signal| Some(signal.as_raw()))
        .contains(&status.signal());
    let timed_out = timed_out || was_ended && started.elapsed() > timeout;
    let [channel, stdout, stderr] = streams.map(|stream| stream.kept);
    Ok(Finished {
        status: (!timed_out).then_some(status),
        channel,
        stdout: String::from_utf8_lossy(&stdout).into_owned(),
        stderr: String::from_utf8_lossy(&stderr).into_owned(),
        elapsed,
    })
}

/// A child and its descendants.
struct Group(Child);

impl Group {
    /// Leaves the child unreaped, so that its group's number cannot be reused before [`Self::end`].
    fn has_exited(&self) -> io::Result<bool> {
        let options = WaitIdOptions::EXITED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
        Ok(waitid(WaitId::Pid(Pid::from_child(&self.0)), options)?.is_some())
    }

    fn end(&mut self) -> io::Result<ExitStatus> {
        // Once the child is reaped, asking about it fails.
        if self.has_exited().is_ok() {
            let _ = kill_process_group(Pid::from_child(&self.0), Signal::KILL);
            self.0.kill()?;
        }
        self.0.wait()
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        let _ = self.end();
    }
}

struct Stream {
    pipe: Option<PipeReader>,
    kept: Vec<u8>,
}

impl Stream {
    fn new(pipe: PipeReader) -> Stream {
        let (pipe, kept) = (Some(pipe), Vec::new());
        Stream { pipe, kept }
    }

    fn read(&mut self) -> io::Result<()> {
        let mut buffer = [0; 32 << 10];
        match self
            .pipe
            .as_mut()
            .map_or(Ok(0), |pipe| pipe.read(&mut buffer))?
        {
            0 => self.pipe = None,
            count => self.kept.extend_from_slice(&buffer[..count]),
        }
        if self.kept.len() > 3 * KEPT {
            self.kept.drain(KEPT..self.kept.len() - KEPT);
        }
        Ok(())
    }
}

/// Waits briefly for output, and says whether any came.
fn read_some(streams: &mut [Stream], exited: bool) -> io::Result<bool> {
    let mut open: Vec<PollFd> = (streams.iter())
        .filter_map(|stream| Some(PollFd::new(stream.pipe.as_ref()?, PollFlags::IN)))
        .collect();
    let micros = match (exited, open.is_empty()) {
        (true, _) => 0,
        // The pipes close a moment before the exit shows.
        (false, true) => 200,
        (false, false) => 20_000,
    };
    let wait = Timespec {
        tv_sec: 0,
        tv_nsec: micros * 1_000,
    };
    match poll(&mut open, Some(&wait)) {
        Err(rustix::io::Errno::INTR) => return Ok(true),
        other => other?,
    };
    let ready: Vec<bool> = open.iter().map(|fd| !fd.revents().is_empty()).collect();
    let open = streams.iter_mut().filter(|stream| stream.pipe.is_some());
    for (stream, _) in open.zip(&ready).filter(|(_, ready)| **ready) {
        stream.read()?;
    }
    Ok(ready.contains(&true))
}
