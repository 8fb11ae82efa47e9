//! How large a step down a search takes at a temperature.

/// The largest loss to accept: −temperature · ln u, for u drawn from the top bits of `random`.
///
/// A float's bits are a piecewise linear logarithm, which is quick and the same on every machine.
#[inline(always)]
pub(super) fn tolerance(temperature: f32, random: u64) -> f32 {
    const TOP: f32 = (1u32 << 31) as f32;
    let drawn = (random >> 33) as i32 as f32;
    let minus_log2 = (TOP.to_bits() - drawn.to_bits()) as i32 as f32;
    minus_log2 * (temperature * (std::f32::consts::LN_2 / (1 << 23) as f32))
}
