//! JSON objects that hold a matrix under one of the keys in common use.

use evolve_runner::Matrix;
use serde::Deserialize;
use serde_json::Value;

use super::fields;
use super::reading::{ParseError, Reading, tabulate};
use super::supports::from_supports;

type Form = fn(&Value, &Value) -> Result<Matrix, ParseError>;

/// The first key present is read.
const FORMS: &[(&str, Form)] = &[
    ("matrix", from_rows),
    ("row_strings", from_rows),
    ("rows", from_rows),
    ("data", from_rows),
    ("column_masks", from_column_masks),
    ("columns_bitmasks", from_column_masks),
    ("row_masks", |masks, object| {
        Ok(from_masks(masks, size(object, "n")?)?.transposed())
    }),
    ("blocks", from_blocks),
    ("column_supports", from_blocks),
    ("column_supports_1_based", from_blocks),
];

pub fn holds_objects(text: &str) -> bool {
    let rest = text.trim_start_matches(|c: char| c == '[' || c.is_whitespace());
    rest.strip_prefix('{')
        .is_some_and(|inside| inside.trim_start().starts_with(['"', '}']))
}

pub fn parse(text: &str) -> Result<Vec<Reading>, ParseError> {
    let mut readings = Vec::new();
    for value in serde_json::Deserializer::from_str(text).into_iter() {
        let objects = match value.map_err(|cause| format!("not valid JSON: {cause}"))? {
            Value::Array(objects) => objects,
            object => vec![object],
        };
        for object in &objects {
            // The output of `evolve run --json` has its matrix under `best`, and s and t under `case`.
            let matrix = read_object(object.get("best").unwrap_or(object))?;
            let case = object
                .get("case")
                .filter(|case| case.is_object())
                .unwrap_or(object);
            let forbid = whole(&case["s"]).zip(whole(&case["t"]));
            readings.push(Reading {
                forbid,
                ..matrix.into()
            });
        }
    }
    Ok(readings)
}

fn read_object(object: &Value) -> Result<Matrix, ParseError> {
    let Some((key, form)) = FORMS.iter().find(|(key, _)| object[key].is_array()) else {
        let keys: Vec<&str> = FORMS.iter().map(|(key, _)| *key).collect();
        return Err(format!(
            "found no matrix: expected a list under one of {}",
            keys.join(", ")
        ));
    };
    let matrix = form(&object[key], object).map_err(|cause| format!("`{key}`: {cause}"))?;
    let ones = matrix.ones();
    for (name, found) in [
        ("m", matrix.m()),
        ("n", matrix.n()),
        ("ones", ones),
        ("edges", ones),
        ("edge_count", ones),
    ] {
        if let Some(stated) = whole(&object[name]).filter(|&stated| stated != found) {
            return Err(format!("`{name}` is {stated}, but `{key}` gives {found}"));
        }
    }
    Ok(matrix)
}

/// A whole number, even if it is written as `11.0` or `"11"`.
fn whole(value: &Value) -> Option<usize> {
    let number = value
        .as_f64()
        .or_else(|| value.as_str()?.trim().parse().ok())?;
    (number >= 0.0 && number.fract() == 0.0).then_some(number as usize)
}

fn size(object: &Value, key: &str) -> Result<usize, ParseError> {
    whole(&object[key]).ok_or_else(|| format!("it needs the size `{key}` beside it"))
}

fn from_rows(list: &Value, _: &Value) -> Result<Matrix, ParseError> {
    let cell = |value: &Value| {
        value.as_str().map_or_else(
            || fields::cell(&value.to_string()),
            |text| fields::cell(text.trim()),
        )
    };
    let row = |(i, row): (usize, &Value)| {
        let cells: Option<Vec<bool>> = match row {
            Value::String(digits) => digits
                .replace([' ', ','], "")
                .chars()
                .map(|c| fields::cell(&c.to_string()))
                .collect(),
            Value::Array(values) => values.iter().map(cell).collect(),
            _ => None,
        };
        cells.ok_or_else(|| format!("row {i} is not a list or a string of 0 and 1"))
    };
    let cells: Vec<Vec<bool>> = (1..)
        .zip(list.as_array().into_iter().flatten())
        .map(row)
        .collect::<Result<_, _>>()?;
    let n = cells.first().map_or(0, Vec::len);
    if let Some(odd) = cells.iter().position(|row| row.len() != n) {
        return Err(format!(
            "row {} has {} cells, but row 1 has {n}",
            odd + 1,
            cells[odd].len()
        ));
    }
    tabulate(cells.len(), n, |i, j| cells[i][j])
}

fn from_column_masks(masks: &Value, object: &Value) -> Result<Matrix, ParseError> {
    from_masks(masks, size(object, "m")?)
}

/// Bit i of each mask is row i of a column.
fn from_masks(masks: &Value, m: usize) -> Result<Matrix, ParseError> {
    let masks = Vec::<u64>::deserialize(masks).map_err(|cause| cause.to_string())?;
    let support = |mask: u64| (0..64).filter(|i| mask >> i & 1 == 1).collect();
    from_supports(&Vec::from_iter(masks.into_iter().map(support)), Some(m), 0)
}

/// Each block lists the rows of a column. They count from 1 only if one of them is `m`.
fn from_blocks(blocks: &Value, object: &Value) -> Result<Matrix, ParseError> {
    let blocks = Vec::<Vec<usize>>::deserialize(blocks).map_err(|cause| cause.to_string())?;
    let m = size(object, "m")?;
    let from_one = object.get("column_supports_1_based").is_some()
        || blocks.iter().flatten().any(|&row| row == m);
    from_supports(&blocks, Some(m), usize::from(from_one))
}
