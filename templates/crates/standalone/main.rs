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

use std::io::Write;
use std::process::ExitCode;

use inputs::{CUTOFF, M, N, S, T};

/// The matrix that the run recorded. It is only compared with, never printed.
const EXPECTED: &str = include_str!("../expected.txt");

fn generate() -> String {
    evolve_blocks::frame::replay(CUTOFF);
    block::enter_block().0.to_string()
}

fn main() -> ExitCode {
    let matrix = generate();
    if let Err(error) = std::io::stdout().write_all(matrix.as_bytes()) {
        eprintln!("cannot print the matrix: {error}");
        return ExitCode::FAILURE;
    }
    match check::ones_if_valid(&matrix, M, N, S, T) {
        Ok(ones) => eprintln!("valid: {ones} ones, so Z({M},{N},{S},{T}) >= {ones}"),
        Err(fault) => {
            eprintln!("INVALID: {fault}");
            return ExitCode::FAILURE;
        }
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
    assert_eq!(generate(), EXPECTED);
    check::ones_if_valid(EXPECTED, M, N, S, T).unwrap();
}
