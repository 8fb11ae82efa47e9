//! Telling a model's thinking from its answer.

/// The tags around thoughts, in lower case.
const TAGS: [(&str, &str); 9] = [
    ("<think>", "</think>"),
    ("<thinking>", "</thinking>"),
    ("<thought>", "</thought>"),
    ("<reasoning>", "</reasoning>"),
    ("<seed:think>", "</seed:think>"),
    ("[think]", "[/think]"),
    ("◁think▷", "◁/think▷"),
    ("<|begin_of_thought|>", "<|end_of_thought|>"),
    ("<|channel|>analysis", "<|channel|>final<|message|>"),
];

pub fn are_in(text: &str) -> bool {
    answer(text).as_deref() != Ok(text)
}

/// The text without its thoughts, wherever they stand.
pub fn answer(text: &str) -> Result<String, String> {
    let mut text = text.to_owned();
    for (open, close) in TAGS {
        let lower = text.to_ascii_lowercase();
        let (mut kept, mut from) = (String::new(), 0);
        for (end, _) in tags(&lower, close) {
            match tags(&lower[from..end], open).next() {
                Some((start, _)) => kept.extend([&text[from..from + start], "\n"]),
                // Some servers leave out the opening tag, which is part of their chat template.
                None if from == 0 || !text[end + close.len()..].trim().is_empty() => kept.clear(),
                None => kept += &text[from..end],
            }
            from = end + close.len();
        }
        let unclosed = tags(&lower[from..], open)
            .next()
            .map(|(start, _)| from + start);
        text = kept + &text[from..unclosed.unwrap_or(text.len())];
        if unclosed.is_some() && text.trim().is_empty() {
            return Err(format!("the reply ends inside {open}"));
        }
    }
    Ok(text)
}

/// Where a tag stands, unless it is only quoted.
fn tags<'a>(text: &'a str, tag: &'a str) -> impl Iterator<Item = (usize, &'a str)> {
    let is_quoted = |at: usize| {
        ['`', '"']
            .iter()
            .any(|&quote| text[..at].ends_with(quote) && text[at + tag.len()..].starts_with(quote))
    };
    text.match_indices(tag)
        .filter(move |&(at, _)| !is_quoted(at))
}

/// For a reply whose thoughts came apart from it: a server may leave their opening tag behind.
pub fn without_stray_tag(text: &str) -> &str {
    let is_unclosed = |(_, close): &&(&str, &str)| !text.to_ascii_lowercase().contains(close);
    let after = |(open, _): &(&str, &str)| {
        let (start, rest) = text.trim_start().split_at_checked(open.len())?;
        start.eq_ignore_ascii_case(open).then_some(rest)
    };
    TAGS.iter()
        .filter(is_unclosed)
        .find_map(after)
        .unwrap_or(text)
}
