//! A mutation fuzzer for the parsers' tests.

/// Damages a sample in a few places, with stray bytes and pieces of the others.
pub fn mangle(samples: &[&[u8]], rng: &mut fastrand::Rng) -> Vec<u8> {
    let mut bytes = samples[rng.usize(..samples.len())].to_vec();
    for _ in 0..rng.usize(1..6) {
        let start = rng.usize(..=bytes.len());
        let end = (start + rng.usize(..4).pow(3)).min(bytes.len());
        let donor = samples[rng.usize(..samples.len())];
        let from = rng.usize(..donor.len());
        let insert = match rng.u8(..6) {
            0 => vec![rng.u8(..)],
            1 => rng.char(..).to_string().into_bytes(),
            2 => (u64::MAX >> rng.u32(..64)).to_string().into_bytes(),
            3 => Vec::new(),
            _ => donor[from..(from + rng.usize(1..40)).min(donor.len())].repeat(rng.usize(1..3)),
        };
        bytes.splice(start..end, insert);
    }
    bytes
}

/// Calls `check` on mangled samples: 3,000 of them, or for `FUZZ_SECONDS` from a fresh seed.
pub fn fuzz(samples: &[&[u8]], check: impl Fn(&[u8]) + std::panic::RefUnwindSafe) {
    let seconds = std::env::var("FUZZ_SECONDS")
        .ok()
        .map(|s| s.parse::<u64>().unwrap());
    let mut rng = seconds.map_or(fastrand::Rng::with_seed(1), |_| fastrand::Rng::new());
    let (started, mut count) = (std::time::Instant::now(), 0);
    while seconds.map_or(count < 3_000, |limit| started.elapsed().as_secs() < limit) {
        let input = mangle(samples, &mut rng);
        let passed = std::panic::catch_unwind(|| check(&input)).is_ok();
        assert!(passed, "failed on b\"{}\"", input.escape_ascii());
        count += 1;
    }
    println!("{count} inputs");
}
