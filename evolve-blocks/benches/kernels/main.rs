//! Each kernel's rate beside a plain bit-mask version, on a 16×20 matrix.
//!
//!     RUSTFLAGS=-Ctarget-cpu=native cargo bench --bench kernels

mod plain;

use std::hint::black_box;
use std::time::{Duration, Instant};

use evolve_blocks::frame;
use evolve_blocks::prelude::*;
use plain::Plain;

const M: usize = 16;
const N: usize = 20;
const STEPS: u64 = 5_000_000;

fn main() {
    let empty = Matrix::zeros(M, N);
    let shift = Symmetry::cycles(&[4; M / 4], &[4; N / 4]);
    let (cells, orbits) = (Symmetry::cycles(&[1; M], &[1; N]).orbits(), shift.orbits());
    println!("kernel        s×t   moves/s      plain  ratio  steps/s");
    for s in 2..=4 {
        frame::forbid(s, s);
        let compare = |name: &str,
                       draws_per_move: u64,
                       ours: &dyn Fn(&mut Rng) -> Matrix,
                       plain: &dyn Fn(&mut Plain, u64, &mut Rng)| {
            let moves = (draws(ours) / draws_per_move).max(1);
            let [ours, plain] = rates([&|rng| black_box(ours(rng)).ones(), &|rng| {
                let mut g = Plain::new(M, N, s);
                plain(&mut g, moves, rng);
                g.best as usize
            }]);
            let steps = if moves > 1 {
                format!("{:.2e}", ours * STEPS as f64)
            } else {
                String::new()
            };
            let [ours, plain] = [ours, plain].map(|rate| rate * moves as f64);
            println!(
                "{name:13} {s}×{s} {ours:9.2e} {plain:10.2e} {:6.1}  {steps}",
                ours / plain
            );
        };
        compare("fill", u64::MAX, &|rng| empty.fill(rng), &|g, _, rng| {
            g.fill(rng)
        });
        compare(
            "anneal",
            1,
            &|rng| empty.anneal(0.22, STEPS, rng),
            &|g, moves, rng| g.anneal(&cells, 0.22, 1.05, moves, rng),
        );
        compare(
            "anneal_under",
            1,
            &|rng| empty.anneal_under(&shift, 0.4, STEPS, rng),
            &|g, moves, rng| g.anneal(&orbits, 0.4, 0.85, moves, rng),
        );
        compare(
            "tabu",
            2,
            &|rng| empty.tabu(STEPS, rng),
            &|g, moves, rng| g.tabu(moves, rng),
        );
    }

    const RECORD: usize = 147;
    frame::forbid(3, 3);
    println!("\nMean seconds to the record of {RECORD}, with restarts:");
    let time_to_record = |name: &str, search: &dyn Fn(&mut Rng) -> usize| {
        let (mut rng, started) = (Rng::new(1), Instant::now());
        (0..20).for_each(|_| while search(&mut rng) < RECORD {});
        println!("{name:13} {:.3}", started.elapsed().as_secs_f64() / 20.0);
    };
    time_to_record("plain anneal", &|rng| {
        let mut g = Plain::new(M, N, 3);
        g.anneal(&cells, 0.18, 1.05, 3_000_000, rng);
        g.best as usize
    });
    time_to_record("anneal", &|rng| empty.anneal(0.18, 10_000_000, rng).ones());
    time_to_record("tabu", &|rng| empty.tabu(3_000_000, rng).ones());
}

/// How many random numbers a search draws. Each move draws a fixed number, so this counts moves.
fn draws(search: &dyn Fn(&mut Rng) -> Matrix) -> u64 {
    let (mut used, mut fresh) = (Rng::new(1), Rng::new(1));
    let _ = search(&mut used);
    let next = used.next_u64();
    (0..).find(|_| fresh.next_u64() == next).unwrap_or(0)
}

type Search<'a> = &'a dyn Fn(&mut Rng) -> usize;

/// Calls a second of each, taken in turns so that noise falls on both.
fn rates(searches: [Search; 2]) -> [f64; 2] {
    let (mut rng, mut totals) = (Rng::new(2), [(0.0, 0.0); 2]);
    for k in (0..10).map(|turn| turn % 2) {
        let started = Instant::now();
        while started.elapsed() < Duration::from_millis(100) {
            black_box(searches[k](&mut rng));
            totals[k].0 += 1.0;
        }
        totals[k].1 += started.elapsed().as_secs_f64();
    }
    totals.map(|(calls, seconds)| calls / seconds)
}
