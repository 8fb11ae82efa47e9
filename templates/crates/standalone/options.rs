//! The command line.

use std::time::Duration;

use crate::inputs::{IS_GENERAL, M, MILLIS, N, S, SEED, T};

pub struct Options {
    pub size: (usize, usize),
    pub forbid: (usize, usize),
    pub seed: u64,
    pub time: Duration,
}

pub fn help() -> String {
    format!(
        "Prints an m×n 0/1 matrix with many ones and no all-ones submatrix of s rows and t columns.
With no arguments, it repeats the recorded search and compares the result with expected.txt.

Usage: generator [--case MxN] [--forbid SxT] [--seed N] [--time TIME]

  --case MxN     Rows and columns, each from 1 to 64 [default: {M}x{N}]
  --forbid SxT   The forbidden submatrix, each side from 2 to 6 [default: {S}x{T}]
  --seed N       What the block's seed() returns [default: {SEED}]
  --time TIME    When its searches stop, like 500ms, 2s or 5m [default: {MILLIS}ms]

Exit status: 0 valid, 1 invalid or not reproduced, 2 bad usage."
    )
}

pub fn parse(arguments: &[String]) -> Result<Options, String> {
    let mut options = Options {
        size: (M, N),
        forbid: (S, T),
        seed: SEED,
        time: Duration::from_millis(MILLIS),
    };
    let mut arguments = arguments.iter().map(String::as_str);
    while let Some(argument) = arguments.next() {
        let (flag, value) = match argument.split_once('=') {
            Some(pair) => pair,
            None => (argument, arguments.next().unwrap_or("")),
        };
        let expected = |what: &str| format!("{flag} takes {what}, not `{value}`");
        match flag {
            "--case" => options.size = sides(value, 1, 64).ok_or(expected("sides from 1 to 64, like 31x37"))?,
            "--forbid" => options.forbid = sides(value, 2, 6).ok_or(expected("sides from 2 to 6, like 4x5"))?,
            "--seed" => options.seed = value.parse().map_err(|_| expected("a whole number"))?,
            "--time" => options.time = time(value).ok_or(expected("a time above zero, like 2s"))?,
            _ => return Err(format!("unknown argument `{flag}`")),
        }
    }
    if !IS_GENERAL && (options.size, options.forbid) != ((M, N), (S, T)) {
        return Err(format!(
            "this block names M, N, S or T, so it serves only --case {M}x{N} --forbid {S}x{T}"
        ));
    }
    Ok(options)
}

fn sides(text: &str, least: usize, most: usize) -> Option<(usize, usize)> {
    let side = |text: &str| text.trim().parse().ok().filter(|side| (least..=most).contains(side));
    let (rows, columns) = text.split_once(['x', 'X', '×'])?;
    side(rows).zip(side(columns))
}

/// A bare number is seconds.
fn time(text: &str) -> Option<Duration> {
    const YEAR: f64 = 365.0 * 86_400.0;
    let units = [("ms", 0.001), ("s", 1.0), ("m", 60.0), ("h", 3_600.0), ("", 1.0)];
    let (number, unit) = units.iter().find_map(|(name, unit)| Some((text.strip_suffix(name)?, unit)))?;
    let seconds = number.trim().parse::<f64>().ok()? * unit;
    (seconds > 0.0 && seconds < YEAR).then(|| Duration::from_secs_f64(seconds))
}
