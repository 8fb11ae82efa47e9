//! Runs the generator, prints its matrix on stdout, and reports the check on stderr.

// Whatever the block prints goes to stderr, so that stdout is just the matrix.
#[allow(unused_macros)]
macro_rules! print {
    ($($words:tt)*) => { eprint!($($words)*) };
}
#[allow(unused_macros)]
macro_rules! println {
    ($($words:tt)*) => { eprintln!($($words)*) };
}

mod block;
mod check;
mod frame;
mod inputs;
mod options;

use std::io::Write;
use std::process::ExitCode;
use std::time::Duration;

use evolve_blocks::frame as dsl;
use inputs::{CUTOFF, M, MILLIS, N, S, T, TICKS};
use options::Options;

/// The matrix that the run recorded. It is only compared with, never printed.
const EXPECTED: &str = include_str!("../expected.txt");

/// Runs the block as the run did, with time passing at the same readings of the clock.
fn repeat() -> String {
    frame::accept_frozen_inputs();
    match TICKS {
        Some(ticks) => dsl::replay_ticks(Duration::from_millis(MILLIS), ticks),
        None => dsl::replay(CUTOFF),
    }
    block::enter_block().0.to_string()
}

/// Runs it afresh. The frozen inputs serve only their own case.
fn generate(options: &Options) -> String {
    let ((m, n), (s, t)) = (options.size, options.forbid);
    match (m, n, s, t) == (M, N, S, T) {
        true => frame::accept_frozen_inputs(),
        false => dsl::begin(m, n, s, t),
    }
    dsl::set_seed(options.seed);
    dsl::start_clock(options.time, None);
    block::enter_block().0.to_string()
}

fn main() -> ExitCode {
    let arguments = std::env::args_os().skip(1);
    let arguments = Vec::from_iter(arguments.map(|word| word.to_string_lossy().into_owned()));
    if arguments.iter().any(|word| word == "--help" || word == "-h") {
        let _ = writeln!(std::io::stdout(), "{}", options::help());
        return ExitCode::SUCCESS;
    }
    let options = match options::parse(&arguments) {
        Ok(options) => options,
        Err(fault) => {
            eprintln!("error: {fault}\nFor more, try --help.");
            return ExitCode::from(2);
        }
    };
    let matrix = if arguments.is_empty() { repeat() } else { generate(&options) };
    if let Err(error) = std::io::stdout().write_all(matrix.as_bytes()) {
        eprintln!("cannot print the matrix: {error}");
        return ExitCode::FAILURE;
    }
    let ((m, n), (s, t)) = (options.size, options.forbid);
    match check::ones_if_valid(&matrix, m, n, s, t) {
        Ok(ones) => eprintln!("valid: {ones} ones, so Z({m},{n},{s},{t}) >= {ones}"),
        Err(fault) => {
            eprintln!("INVALID: {fault}");
            return ExitCode::FAILURE;
        }
    }
    if !arguments.is_empty() {
        return ExitCode::SUCCESS;
    }
    if matrix != EXPECTED {
        eprintln!("NOT REPRODUCED: this matrix differs from the recorded one in expected.txt");
        return ExitCode::FAILURE;
    }
    eprintln!("reproduced: this is the recorded matrix");
    ExitCode::SUCCESS
}

#[test]
fn the_generator_reproduces_the_recorded_valid_matrix() {
    assert_eq!(repeat(), EXPECTED);
    check::ones_if_valid(EXPECTED, M, N, S, T).unwrap();
}
