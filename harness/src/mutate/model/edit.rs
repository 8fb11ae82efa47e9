//! SEARCH/REPLACE edits. They apply whole, or fail with a reason.

use std::ops::Range;

const MAX_EDITS: usize = 100;

/// The lines that frame an edit.
#[derive(Clone, Copy, PartialEq)]
enum Marker {
    Search,
    Divider,
    Replace,
}

/// Models miscount the symbols, and mix up those of other tools.
fn marker(line: &str) -> Option<Marker> {
    const SYMBOLS: [char; 5] = ['<', '>', '-', '+', '='];
    let line = line.trim();
    let rest = line.trim_start_matches(SYMBOLS);
    let word = rest.trim_matches(|c| SYMBOLS.contains(&c) || " :".contains(c));
    match &*word.to_lowercase() {
        _ if line.len() - rest.len() < 3 => None,
        "search" => Some(Marker::Search),
        "replace" if line.starts_with('=') => Some(Marker::Divider),
        "replace" => Some(Marker::Replace),
        "" if line.starts_with('=') => Some(Marker::Divider),
        "" if line.starts_with(">>>>") => Some(Marker::Replace),
        _ => None,
    }
}

pub fn is_present(text: &str) -> bool {
    text.lines()
        .any(|line| marker(line) == Some(Marker::Search))
}

/// Applies the edits in `text` to `parent`, in order.
pub fn apply(text: &str, parent: &str) -> Result<String, String> {
    let (mut block, mut lines) = (parent.to_owned(), text.lines());
    for number in 1.. {
        if !lines.any(|line| marker(line) == Some(Marker::Search)) {
            break;
        }
        if number > MAX_EDITS {
            return Err(format!(
                "the reply has more than the limit of {MAX_EDITS} edits"
            ));
        }
        let mut until = |end| {
            let mut part = Vec::new();
            loop {
                match lines
                    .next()
                    .filter(|line| marker(line) != Some(Marker::Search))
                {
                    Some(line) if marker(line) == Some(end) => return Ok(part),
                    Some(line) if line.contains("// EVOLVE-BLOCK-") => {}
                    Some(line) => part.push(line),
                    None => return Err(format!("edit {number} is not closed")),
                }
            }
        };
        let (old, mut new) = (until(Marker::Divider)?, until(Marker::Replace)?);
        if let Some(at) = new.iter().position(|line| marker(line).is_some())
            && new
                .drain(at..)
                .any(|line| marker(line).is_none() && !line.trim().is_empty())
        {
            return Err(format!("edit {number} has two dividers"));
        }
        block = replace(&block, &old, &new).map_err(|problem| {
            let first = old.first().map_or("", |line| line.trim());
            format!("the SEARCH text of edit {number} {problem}: `{first:.80}`")
        })?;
    }
    Ok(block)
}

fn replace(block: &str, old: &[&str], new: &[&str]) -> Result<String, &'static str> {
    let lines: Vec<&str> = block.lines().collect();
    let Some(found) = find_lines(&lines, old)? else {
        // Perhaps it is part of a line.
        let part = old.join("\n");
        find_once(block, part.trim())?.ok_or("matches nowhere in the block")?;
        return Ok(block.replacen(part.trim(), new.join("\n").trim(), 1));
    };
    let theirs = old
        .iter()
        .find(|line| !line.trim().is_empty())
        .map_or("", |line| indent(line));
    let ours = indent(lines[found.start]);
    let new = new
        .iter()
        .map(|line| format!("{ours}{}\n", line.strip_prefix(theirs).unwrap_or(line)));
    let kept = |lines: &[&str]| -> String { lines.iter().flat_map(|line| [line, "\n"]).collect() };
    Ok(kept(&lines[..found.start]) + &new.collect::<String>() + &kept(&lines[found.end..]))
}

/// Where these whole lines stand, whatever their indentation and the blank lines among them.
fn find_lines(lines: &[&str], wanted: &[&str]) -> Result<Option<Range<usize>>, &'static str> {
    let filled =
        |lines: &[&str]| Vec::from_iter((0..lines.len()).filter(|&k| !lines[k].trim().is_empty()));
    let squeezed = |lines: &[&str]| -> String {
        let trimmed = filled(lines)
            .into_iter()
            .flat_map(|k| ["\n", lines[k].trim()]);
        trimmed.chain(["\n"]).collect()
    };
    let (positions, count, text) = (filled(lines), filled(wanted).len(), squeezed(lines));
    if count == 0 {
        return Err("is empty");
    }
    Ok(find_once(&text, &squeezed(wanted))?.map(|at| {
        let first = text[..at].matches('\n').count();
        positions[first]..positions[first + count - 1] + 1
    }))
}

fn find_once(text: &str, part: &str) -> Result<Option<usize>, &'static str> {
    match text.find(part) {
        first if first == text.rfind(part) => Ok(first),
        _ => Err("matches twice or more in the block"),
    }
}

fn indent(line: &str) -> &str {
    &line[..line.len() - line.trim_start().len()]
}

#[cfg(test)]
mod tests {
    use super::*;

    const PARENT: &str = "fn f() {\n    a(1);\n\n    b(2);\n    b(2);\n}\n";

    fn edit(old: &str, new: &str) -> String {
        format!("<<<<<<< SEARCH\n{old}\n=======\n{new}\n>>>>>>> REPLACE\n")
    }

    #[test]
    fn edits_apply_in_order_whatever_their_indentation() {
        let edits = edit("\ta(1);\n\tb(2);", "\tif x {\n\t    c(3);\n\t}") + &edit("c(3", "d(4");
        let expected = "fn f() {\n    if x {\n        d(4);\n    }\n    b(2);\n}\n";
        assert_eq!(apply(&edits, PARENT).unwrap(), expected);
    }

    #[test]
    fn one_bad_edit_fails_them_all_and_says_why() {
        for (bad, reason) in [
            (edit("z();", ""), "nowhere"),
            (edit("b(2);", ""), "twice"),
            (edit("", "x"), "empty"),
            ("<<<<<<< SEARCH\nb(2);\n=======\n".to_owned(), "not closed"),
        ] {
            let error = apply(&(edit("a(1);", "a(5);") + &bad), PARENT).unwrap_err();
            assert!(
                error.contains("edit 2") && error.contains(reason),
                "{error}"
            );
        }
    }

    #[test]
    fn fuzz_edits() {
        let samples = [
            edit("a(1);\nb(2);", "é();"),
            edit("a(", "c(") + &edit("  }", "}\n"),
            PARENT.to_owned(),
        ];
        evolve_support::fuzz::fuzz(
            &samples.each_ref().map(|sample| sample.as_bytes()),
            |bytes| {
                let text = String::from_utf8_lossy(bytes);
                match apply(&text, PARENT) {
                    Ok(block) => assert!(is_present(&text) || block == PARENT),
                    Err(reason) => assert!(reason.contains("edit")),
                }
            },
        );
    }
}
