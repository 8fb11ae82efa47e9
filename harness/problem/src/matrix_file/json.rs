//! JSON objects that hold matrices, under the keys in common use or under names of their own.

use evolve_core::{Case, Matrix};
use serde::Deserialize;
use serde_json::Value;

use super::document::{
    Claim, Document, Found, ParseError, Place, from_supports, numbers, tabulate,
};
use super::{claim, fields};

type Form = fn(&Value, &Value) -> Result<Found, ParseError>;

/// Fields whose number is the matrix's ones.
const COUNTS: [&str; 6] = [
    "ones",
    "edges",
    "edge_count",
    "num_edges",
    "num_ones",
    "total_ones",
];
/// Objects whose fields speak of the matrix beside them. `evolve run --json` has a `case`.
const ABOUT_THE_MATRIX: [&str; 5] = ["case", "parameters", "params", "meta", "metadata"];
/// Our own description of a matrix. Its lists of cells could pass for rows.
const CONSTRUCTION: &str = "construction";

/// The first key present is read, and any other that gives another matrix.
const FORMS: &[(&str, Form)] = &[
    ("matrix", from_rows),
    ("row_strings", from_rows),
    ("rows", from_rows),
    ("data", from_rows),
    ("column_masks", from_column_masks),
    ("columns_bitmasks", from_column_masks),
    ("row_masks", |masks, object| {
        Ok(from_masks(masks, size(object, "n")?)?.transposed().into())
    }),
    ("blocks", from_blocks),
    ("column_supports", from_blocks),
    ("column_supports_1_based", from_blocks),
    ("row_supports", |rows, object| {
        Ok(from_lists(rows, whole(&object["n"]), false)?
            .transposed()
            .into())
    }),
    ("edges", from_edges),
];

pub fn holds_objects(text: &str) -> bool {
    let rest = text.trim_start_matches(|c: char| c == '[' || c.is_whitespace());
    rest.strip_prefix('{')
        .is_some_and(|inside| inside.trim_start().starts_with(['"', '}']))
}

pub fn parse(text: &str) -> Document {
    let (mut document, mut rest, mut line) = (Document::default(), text, 1);
    let mut length = 0;
    loop {
        let next = rest[length..].trim_start();
        line += rest[..rest.len() - next.len()].matches('\n').count();
        rest = next;
        let mut values = serde_json::Deserializer::from_str(rest).into_iter();
        let before = document.entries.len();
        let (end, problem) = match values.next() {
            None => return document,
            Some(Ok(value)) if count_keys(&value) < count_colons(&rest[..values.byte_offset()]) => {
                (
                    values.byte_offset(),
                    "an object here has the same key twice".to_owned(),
                )
            }
            Some(Ok(value)) => {
                read_value(&value, "", line, &mut document);
                let keys = Vec::from_iter(FORMS.iter().map(|(key, _)| *key)).join(", ");
                (
                    values.byte_offset(),
                    format!(
                        "found no matrix: expected rows of 0 and 1, or a list under one of {keys}"
                    ),
                )
            }
            // In JSON Lines, the next line starts afresh.
            Some(Err(cause)) => (
                rest.find("\n{").unwrap_or(rest.len()),
                format!("the value here is not valid JSON: {cause} of it"),
            ),
        };
        if document.entries.len() == before {
            document.add(line..=line, Err(format!("line {line}: {problem}")));
        }
        length = end;
    }
}

fn count_keys(value: &Value) -> usize {
    match value {
        Value::Array(items) => items.iter().map(count_keys).sum(),
        Value::Object(fields) => fields.len() + fields.values().map(count_keys).sum::<usize>(),
        _ => 0,
    }
}

/// Outside its strings, JSON has one for each key. The parser keeps only the last of equal keys.
fn count_colons(json: &str) -> usize {
    let unescaped = json.replace("\\\\", "").replace("\\\"", "");
    unescaped
        .split('"')
        .step_by(2)
        .map(|outside| outside.matches(':').count())
        .sum()
}

/// Adds the matrices in a value, and what its objects say of those inside them.
fn read_value(value: &Value, key: &str, line: usize, document: &mut Document) {
    let located = |key: &str, found: Result<Found, ParseError>| {
        found.map_err(|cause| format!("line {line}: `{key:.40}`: {cause}"))
    };
    let fields = match value {
        _ if is_rows(value) => {
            return document.add(line..=line, located(key, from_rows(value, value)));
        }
        Value::Array(values) => {
            return values
                .iter()
                .for_each(|value| read_value(value, key, line, document));
        }
        Value::Object(fields) => fields,
        _ => return,
    };
    let first = document.entries.len();
    let is_list = |value: &Value| {
        value
            .as_array()
            .is_some_and(|list| !list.iter().any(Value::is_object))
    };
    let mut forms = FORMS.iter().filter(|(key, _)| is_list(&value[key]));
    let form = forms.next();
    if let Some((key, form)) = form {
        let found = form(&value[key], value);
        let views = Vec::from_iter(
            found
                .iter()
                .flat_map(|found| [found.matrix.clone(), found.matrix.transposed()]),
        );
        document.add(line..=line, located(key, found));
        let others = forms.filter_map(|(key, form)| form(&value[key], value).ok());
        for other in others.filter(|other| !views.contains(&other.matrix)) {
            document.add(line..=line, Ok(other));
        }
    }
    // Beside its matrix, an object's other lists are other views of it.
    let inner = (fields.iter())
        .filter(|(key, inner)| *key != CONSTRUCTION && (form.is_none() || !is_list(inner)));
    for (key, inner) in inner.filter(|(_, inner)| holds_matrix(inner)) {
        read_value(inner, key, line, document);
    }
    let entries = first..document.entries.len();
    let place = |key: &str| Place::Field(line, key.to_owned(), entries.clone());
    read_claims(value, true, &place, document);
}

/// Adds what the fields of an object say. Its numbers are claims only if it `is_about` the matrices.
fn read_claims(
    object: &Value,
    is_about: bool,
    place: &dyn Fn(&str) -> Place,
    document: &mut Document,
) {
    for (key, value) in object.as_object().into_iter().flatten() {
        document.state(place(key), claim::in_text(key).0);
        if key == CONSTRUCTION || holds_matrix(value) {
            continue;
        }
        if let Some(claim) = in_field(object, key).filter(|_| is_about) {
            document.state(place(key), Some(claim).filter(|it| *it != Claim::default()));
            continue;
        }
        let items = value
            .as_array()
            .map_or(std::slice::from_ref(value), |items| items);
        for item in items {
            let is_about = is_about && ABOUT_THE_MATRIX.contains(&key.as_str());
            read_claims(item, is_about, place, document);
            for line in item.as_str().unwrap_or_default().lines() {
                let (claims, unread) = claim::in_text(line);
                document.state(place(key), claims);
                if claim::has_number(&unread) || claim::has_keyword(&unread) {
                    document.leave_unread(place(key), line);
                }
            }
        }
        if value.is_number() && whole(value).is_some() {
            document.leave_unread(place(key), &value.to_string());
        }
    }
}

/// What a field claims, if its key is one that we know. `m` speaks for `n` too, and `s` for `t`.
fn in_field(object: &Value, key: &str) -> Option<Claim> {
    let named = |key: &str| whole(&object[key]).or_else(|| whole(&object[key.to_uppercase()]));
    let (size, forbid) = (named("m").zip(named("n")), named("s").zip(named("t")));
    let forbid = forbid.filter(|&(s, t)| Case::new(1, 1, s, t).is_ok());
    let value = Some(&object[key]).filter(|value| !value.is_object())?;
    let listed = || claim::from_numbers(&numbers(&value.to_string()));
    let mut claim = Claim::default();
    match &*key.to_lowercase() {
        "m" => (claim.size, claim.forbid) = (Some(size?), forbid),
        "s" if size.is_none() => claim.forbid = Some(forbid?),
        "n" if size.is_some() => {}
        "s" | "t" if forbid.is_some() => {}
        "case" | "shape" | "size" => claim = listed()?,
        "forbid" => claim.forbid = listed()?.size,
        "lower_bound" => claim.at_least = Some(whole(value)?),
        "upper_bound" => claim.at_most = Some(whole(value)?),
        key if COUNTS.contains(&key) => claim.ones = Some(whole(value)?),
        _ => return None,
    }
    Some(claim)
}

/// Whether a list under a key that we do not know is a matrix, even a damaged one.
fn is_rows(value: &Value) -> bool {
    let is_row = |row: &&Value| {
        from_rows(&Value::Array(vec![(*row).clone()]), row).is_ok_and(|found| found.matrix.n() > 1)
    };
    value
        .as_array()
        .is_some_and(|rows| rows.len() > 1 && 2 * rows.iter().filter(is_row).count() > rows.len())
}

fn holds_matrix(value: &Value) -> bool {
    match value {
        Value::Object(fields) => {
            FORMS.iter().any(|(key, _)| value[key].is_array()) || fields.values().any(holds_matrix)
        }
        Value::Array(values) => is_rows(value) || values.iter().any(holds_matrix),
        _ => false,
    }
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

fn from_rows(list: &Value, _: &Value) -> Result<Found, ParseError> {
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
    tabulate(cells.len(), n, |i, j| cells[i][j]).map(Into::into)
}

fn from_column_masks(masks: &Value, object: &Value) -> Result<Found, ParseError> {
    from_masks(masks, size(object, "m")?).map(Into::into)
}

/// Bit i of each mask is row i of a column.
fn from_masks(masks: &Value, m: usize) -> Result<Matrix, ParseError> {
    let masks = Vec::<u64>::deserialize(masks).map_err(|cause| cause.to_string())?;
    let support = |mask: u64| (0..64).filter(|i| mask >> i & 1 == 1).collect();
    from_supports(&Vec::from_iter(masks.into_iter().map(support)), Some(m), 0)
}

/// Each block lists the rows of a column, unless `m` and `n` say otherwise.
fn from_blocks(blocks: &Value, object: &Value) -> Result<Found, ParseError> {
    let (m, n, count) = (
        whole(&object["m"]),
        whole(&object["n"]),
        blocks.as_array().map(Vec::len),
    );
    let points = if m == count && n.is_some() {
        n
    } else {
        m.or(whole(&object["v"]))
    };
    let matrix = from_lists(
        blocks,
        points,
        object.get("column_supports_1_based").is_some(),
    )?;
    Ok(Found {
        column_is: Some("block"),
        ..matrix.into()
    })
}

/// Points count from 1 if one of them is `points`, or if that is unknown and none is 0.
fn from_lists(lists: &Value, points: Option<usize>, from_one: bool) -> Result<Matrix, ParseError> {
    let lists = Vec::<Vec<usize>>::deserialize(lists).map_err(|cause| cause.to_string())?;
    let has = |point| lists.iter().flatten().any(|&other| other == point);
    from_supports(
        &lists,
        points,
        usize::from(from_one || points.map_or(!has(0), has)),
    )
}

/// The row and column of each one.
fn from_edges(edges: &Value, object: &Value) -> Result<Found, ParseError> {
    let edges = Vec::<[usize; 2]>::deserialize(edges).map_err(|cause| cause.to_string())?;
    let (m, n) = (size(object, "m")?, size(object, "n")?);
    let base = usize::from(edges.iter().any(|&[i, j]| i == m || j == n));
    let matrix = tabulate(m, n, |i, j| edges.contains(&[i + base, j + base]))?;
    match matrix.ones() == edges.len() {
        true => Ok(matrix.into()),
        false => Err(format!(
            "an edge stands twice, or lies outside the {m}×{n} matrix"
        )),
    }
}
