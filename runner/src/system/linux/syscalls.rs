//! Which system calls a child may make, enforced by seccomp. The others fail with EPERM.

use std::collections::BTreeMap;
use std::error::Error;

use libc::*;
use seccompiler::{
    BpfProgram, SeccompAction, SeccompCmpArgLen, SeccompCmpOp, SeccompCondition, SeccompFilter,
    SeccompRule,
};

use crate::sandbox::role::Role;

/// Enough to load a library, compute, print and exit.
const COMPUTING: &[c_long] = &[
    SYS_brk,
    SYS_clock_gettime,
    SYS_clock_nanosleep,
    SYS_close,
    SYS_exit,
    SYS_exit_group,
    SYS_fstat,
    SYS_futex,
    SYS_getpid,
    SYS_getrandom,
    SYS_gettid,
    SYS_madvise,
    SYS_mmap,
    SYS_mprotect,
    SYS_mremap,
    SYS_munmap,
    SYS_nanosleep,
    SYS_pread64,
    SYS_read,
    SYS_restart_syscall,
    SYS_rt_sigaction,
    SYS_rt_sigprocmask,
    SYS_rt_sigreturn,
    SYS_sched_yield,
    SYS_sigaltstack,
    SYS_write,
    SYS_writev,
];

/// What starting a program takes besides.
const STARTING: &[c_long] = &[
    SYS_execve,
    SYS_ppoll,
    SYS_rseq,
    SYS_set_robust_list,
    SYS_set_tid_address,
    #[cfg(target_arch = "x86_64")]
    SYS_arch_prctl,
    #[cfg(target_arch = "x86_64")]
    SYS_poll,
];

/// The compiler needs processes and threads, but none of these.
const DENIED_TO_COMPILER: &[c_long] = &[
    SYS_io_uring_setup,
    SYS_process_vm_readv,
    SYS_process_vm_writev,
    SYS_ptrace,
    SYS_socket,
];

type Rules = BTreeMap<c_long, Vec<SeccompRule>>;

pub(super) fn confine(role: &Role) -> Result<(), Box<dyn Error>> {
    let (allow, deny) = (SeccompAction::Allow, SeccompAction::Errno(EPERM as u32));
    let (rules, listed, others) = match role {
        Role::Compile { .. } => (always(DENIED_TO_COMPILER), deny, allow),
        Role::Probe | Role::Load { .. } => (candidate_rules(&[])?, allow, deny),
        Role::Execute { .. } => (candidate_rules(STARTING)?, allow, deny),
    };
    let filter = SeccompFilter::new(rules, others, listed, std::env::consts::ARCH.try_into()?)?;
    Ok(seccompiler::apply_filter(&BpfProgram::try_from(filter)?)?)
}

fn always(calls: &[c_long]) -> Rules {
    calls.iter().map(|&call| (call, Vec::new())).collect()
}

fn candidate_rules(extra: &[c_long]) -> Result<Rules, Box<dyn Error>> {
    let mut rules = always(&[COMPUTING, extra].concat());
    for (call, argument, mask, value) in [
        // Reading only; Landlock says what. It does not see O_PATH, nor O_TRUNC before Linux 6.2.
        (
            SYS_openat,
            2,
            O_ACCMODE | O_CREAT | O_TRUNC | O_PATH,
            O_RDONLY,
        ),
        // How glibc spells fstat.
        (SYS_newfstatat, 3, -1, AT_EMPTY_PATH),
        // Signals to itself, for abort.
        (SYS_tgkill, 0, -1, std::process::id() as c_int),
    ] {
        let test = SeccompCmpOp::MaskedEq(u64::from(mask as u32));
        let condition =
            SeccompCondition::new(argument, SeccompCmpArgLen::Dword, test, value as u64)?;
        rules.insert(call, vec![SeccompRule::new(vec![condition])?]);
    }
    Ok(rules)
}
