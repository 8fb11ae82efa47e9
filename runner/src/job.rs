//! One call of a built block, as its child is told of it.

use std::time::Duration;

use evolve_blocks::frame::{PackedInput, PackedMatrix, Request, Slot};
use evolve_core::{Case, Matrix};
use serde::{Deserialize, Serialize};

use crate::inputs::{Inputs, Kept};
use crate::limits::Limits;

#[derive(Serialize, Deserialize)]
pub(crate) struct Job {
    case: Case,
    inputs: Inputs,
    /// When the searches stop.
    millis: u64,
    /// If that is in CPU time, when the child is killed.
    last_cpu_moment: Option<Duration>,
}

impl Job {
    pub fn new(case: Case, inputs: &Inputs, limits: Limits) -> Job {
        Job {
            case,
            inputs: inputs.clone(),
            millis: limits.search_time().as_millis() as u64,
            last_cpu_moment: limits.last_cpu_moment(),
        }
    }

    /// Has the kernel end this process with SIGPROF at its last moment, if it has one.
    pub fn set_timer(&self) {
        let Some(moment) = self.last_cpu_moment else {
            return;
        };
        let time = |time: Duration| libc::timeval {
            tv_sec: time.as_secs() as _,
            tv_usec: time.subsec_micros() as _,
        };
        let timer = libc::itimerval {
            it_interval: time(Duration::ZERO),
            it_value: time(moment),
        };
        // SAFETY: the new value is valid, and the old one is not asked for.
        unsafe { libc::setitimer(libc::ITIMER_PROF, &timer, std::ptr::null_mut()) };
    }

    /// Lends the job to `call`, in the form that crosses the C ABI.
    pub fn with_request<R>(&self, call: impl FnOnce(&Request) -> R) -> R {
        let Job { case, inputs, .. } = self;
        let plain = |slot| move |matrix| packed(slot, matrix, 0);
        let tried = |(slot, kept): (Slot, &Kept)| packed(slot, &kept.matrix, kept.gave);
        let parent = [Slot::ParentFind, Slot::ParentSource].into_iter();
        let mut matrices = Vec::from_iter(inputs.best_known.iter().map(plain(Slot::BestKnown)));
        matrices.extend(inputs.neighbours.iter().map(plain(Slot::Neighbours)));
        matrices.extend(inputs.kept.iter().map(|kept| tried((Slot::Kept, kept))));
        matrices.extend(parent.zip(inputs.parent.iter().flatten()).map(tried));
        call(&Request {
            case: [case.m, case.n, case.s, case.t],
            seed: inputs.seed,
            millis: self.millis,
            cpu_clock: self.last_cpu_moment.and(Some(cpu_nanos)),
            inputs: matrices.as_ptr(),
            input_count: matrices.len(),
        })
    }
}

fn packed(slot: Slot, matrix: &Matrix, gave: usize) -> PackedInput {
    let matrix = PackedMatrix {
        m: matrix.m() as u64,
        n: matrix.n() as u64,
        rows: std::array::from_fn(|i| matrix.masks().get(i).copied().unwrap_or(0)),
    };
    PackedInput { slot, gave, matrix }
}

/// The CPU time of this thread, which is the child's only one.
pub(crate) extern "C" fn cpu_nanos() -> u64 {
    let mut time = libc::timespec {
        tv_sec: 0,
        tv_nsec: 0,
    };
    // SAFETY: the clock exists, and the place for its time is valid.
    unsafe { libc::clock_gettime(libc::CLOCK_THREAD_CPUTIME_ID, &mut time) };
    time.tv_sec as u64 * 1_000_000_000 + time.tv_nsec as u64
}
