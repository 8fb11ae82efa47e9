//! Printing a block as people would set_aside it out.

/// The formatter gives each argument of `best_of(steps, || { … })` a line, and indents the closure
/// twice. This joins them up again.
pub fn print(file: &syn::File) -> String {
    let printed = prettyplease::unparse(file);
    let mut lines: Vec<String> = printed.lines().map(str::to_owned).collect();
    while let Some((start, end)) = (0..lines.len()).find_map(|start| spread_call(&lines, start)) {
        let opening = format!("{}{} || {{", lines[start], lines[start + 1].trim());
        let body = lines[start + 3..end]
            .iter()
            .map(|line| line.replacen("    ", "", 1));
        let closing = lines[end + 1].replacen(')', "})", 1);
        let joined: Vec<String> = [opening].into_iter().chain(body).chain([closing]).collect();
        lines.splice(start..=end + 1, joined);
    }
    lines.join("\n") + "\n"
}

/// The first line of such a call, and the line that ends its closure.
fn spread_call(lines: &[String], start: usize) -> Option<(usize, usize)> {
    let indent = lines.get(start + 2)?.strip_suffix("|| {")?;
    let closing = format!("{indent}}},");
    let end = (start + 3..lines.len() - 1).find(|&k| lines[k] == closing)?;
    let is_call =
        lines[start].ends_with("best_of(") && lines[end + 1].trim_start().starts_with(')');
    is_call.then_some((start, end))
}

#[test]
fn nested_closures_hug_their_calls() {
    let source = "\
fn f() {
    let g = best_of(2, || {
        let g = best_of(1, || {
            let a = 1;
            a
        });
        g
    });
}
";
    assert_eq!(print(&syn::parse_file(source).unwrap()), source);
}
