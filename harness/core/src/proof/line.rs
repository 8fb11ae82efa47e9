//! The lines of a proof file, which is JSON Lines.

#![expect(missing_docs, reason = "the manual gives each field")]

use std::collections::HashMap;

use serde::de::{DeserializeOwned, Error, IgnoredAny};
use serde::{Deserialize, Deserializer, Serialize};

use crate::case::Case;
use crate::counting::{Multipliers, Shape};

/// The format, and the cases that the file is for. Without them, a file cut short would still pass.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Heading {
    pub evolve_proof: u32,
    pub cases: Vec<Shape>,
}

#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
pub enum Line {
    Bound(BoundLine),
    List(ListLine),
}

/// Z(m,n,s,t) ≤ `upper`: on trust from the source `assumed`, by a `search` that left the list for
/// one more one empty, or else by counting from the bounds in `rests_on`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct BoundLine {
    pub m: usize,
    pub n: usize,
    pub s: usize,
    pub t: usize,
    pub upper: usize,
    #[serde(default, deserialize_with = "source_key")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub assumed: Option<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub search: bool,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub rests_on: Vec<Shape>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub multipliers: Multipliers,
}

/// Lists the valid matrices of the case `list` that have just so many `ones`, by adding a row.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ListLine {
    pub list: Shape,
    pub ones: usize,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub rests_on: Vec<Shape>,
}

impl Heading {
    pub(super) fn parse(text: &str) -> Result<(u32, Vec<Case>), String> {
        let example = r#"{"evolve_proof":1,"cases":[…]}"#;
        let Heading {
            evolve_proof,
            cases,
        } = parse(text)
            .map_err(|_| format!("a proof must begin with its heading, like {example}"))?;
        if !matches!(evolve_proof, 1 | 2) || cases.is_empty() {
            return Err("the heading must have format 1 or 2, and at least one case".to_owned());
        }
        let cases: Result<_, _> = cases.into_iter().map(to_case).collect();
        Ok((evolve_proof, cases?))
    }
}

impl Line {
    pub fn parse(text: &str) -> Result<Line, String> {
        if parse::<HashMap<String, IgnoredAny>>(text)?.contains_key("list") {
            return parse(text).map(Line::List);
        }
        let line: BoundLine = parse(text)?;
        let counts = line.rests_on.len() + line.multipliers.len() > 0;
        if u8::from(counts) + u8::from(line.search) + u8::from(line.assumed.is_some()) > 1 {
            return Err("it gives more than one kind of reason".to_owned());
        }
        if line.multipliers.len() > 10_000 || line.multipliers.iter().any(|it| it.1 == i64::MIN) {
            return Err("it is beyond the limit of 10,000 multipliers, each below 2⁶³".to_owned());
        }
        Ok(Line::Bound(line))
    }
}

pub(super) fn to_case([m, n, s, t]: Shape) -> Result<Case, String> {
    Case::new(m, n, s, t).map_err(|cause| cause.to_string())
}

fn parse<T: DeserializeOwned>(text: &str) -> Result<T, String> {
    if text.len() > 1 << 20 {
        return Err("it is beyond the limit of 1 MiB".to_owned());
    }
    // Serde would take an array for a structure. With no escapes, no message can hold a line break.
    if !text.trim_start().starts_with('{') || text.contains('\\') {
        return Err("it must be a JSON object, with no backslash".to_owned());
    }
    let worded = |cause: String| format!("{:.300}", cause.replace(" at line 1 ", " at "));
    serde_json::from_str(text).map_err(|cause| worded(cause.to_string()))
}

fn source_key<'de, D: Deserializer<'de>>(field: D) -> Result<Option<String>, D::Error> {
    let key = String::deserialize(field)?;
    let is_plain = |c| matches!(c, b'a'..=b'z' | b'0'..=b'9' | b'-');
    match (1..=40).contains(&key.len()) && key.bytes().all(is_plain) {
        true => Ok(Some(key)),
        false => Err(Error::custom("a key is up to 40 of a-z, 0-9 and -")),
    }
}
