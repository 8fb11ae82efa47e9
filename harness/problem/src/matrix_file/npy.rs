//! NumPy's `.npy` files, of any integer, boolean or floating type, in either order.

use evolve_core::Matrix;
use npyz::{DType, Endianness, NpyHeader, Order, TypeChar};

use super::document::{ParseError, check_size, tabulate};

pub const MAGIC: &[u8] = b"\x93NUMPY";

pub fn parse(bytes: &[u8]) -> Result<Matrix, ParseError> {
    screen_header(bytes)?;
    let mut data = bytes;
    let header = NpyHeader::from_reader(&mut data)
        .map_err(|cause| format!("damaged .npy header: {cause}"))?;
    let (&[m, n], DType::Plain(kind)) = (header.shape(), header.dtype()) else {
        return Err(format!(
            "the array has shape {:?}, and a matrix has two dimensions",
            header.shape()
        ));
    };
    let (m, n, width) = (m as usize, n as usize, kind.size_field() as usize);
    check_size(m, n)?;
    // Each cell is compared as the bits of 1, with or without those of a negative zero.
    let (one, sign): (u64, u64) = match (kind.type_char(), width) {
        (TypeChar::Bool | TypeChar::Int | TypeChar::Uint, 1..=8) => (1, 0),
        (TypeChar::Float, 2) => (0x3c00, 1 << 15),
        (TypeChar::Float, 4) => (1_f32.to_bits().into(), 1 << 31),
        (TypeChar::Float, 8) => (1_f64.to_bits(), 1 << 63),
        _ => {
            return Err(format!(
                "the array has type {kind}; save it as integers, booleans or floats"
            ));
        }
    };
    if data.len() != m * n * width {
        return Err(format!(
            "a {m}×{n} array of {kind} takes {} bytes, but the file has {}",
            m * n * width,
            data.len()
        ));
    }
    let value = |i: usize, j: usize| {
        let at = if header.order() == Order::C {
            i * n + j
        } else {
            j * m + i
        };
        let bytes = data[at * width..][..width].iter();
        let append = |value: u64, &byte: &u8| value << 8 | u64::from(byte);
        if kind.endianness() == Endianness::Big {
            bytes.fold(0, append)
        } else {
            bytes.rfold(0, append)
        }
    };
    let mut cells = (0..m).flat_map(|i| (0..n).map(move |j| (i, j)));
    if let Some((i, j)) = cells.find(|&(i, j)| ![0, sign, one].contains(&value(i, j))) {
        return Err(format!("the cell at [{i}, {j}] is not 0 or 1"));
    }
    tabulate(m, n, |i, j| value(i, j) == one)
}

/// Keeps from the header's parser what would make it recurse, overflow or allocate without bound.
fn screen_header(bytes: &[u8]) -> Result<(), ParseError> {
    let (length, start) = match bytes[MAGIC.len()..] {
        [1, _, a, b, ..] | [2 | 3, _, a, b, 0, 0, ..] => (
            usize::from(u16::from_le_bytes([a, b])),
            if bytes[6] == 1 { 10 } else { 12 },
        ),
        _ => return Err("damaged .npy header".into()),
    };
    let header = String::from_utf8_lossy(
        bytes
            .get(start..start + length)
            .ok_or("the .npy file is cut short")?,
    );
    let sizes = super::document::numbers(&header);
    let is_plain = header.trim_end().len() < 200 && header.matches(['(', '[', '{']).count() <= 2;
    match is_plain && sizes.len() < 6 && sizes.iter().all(|&size| size < 10_000) {
        true => Ok(()),
        false => Err("the .npy file does not hold a plain array within the limit of 64×64".into()),
    }
}
