//! A self-contained page, whose script draws everything from one JSON value and sets text as text.

use evolve_support::templating;
use minijinja::{AutoEscape, context};
use serde::Serialize;

/// The page with the script `NAME.js`, and with `NAME.css` if there is one.
pub fn render(title: &str, name: &str, data: &impl Serialize) -> String {
    let file = |wanted: &str| {
        evolve_templates::REPORT
            .iter()
            .find(|(known, _)| *known == wanted)
            .map_or("", |(_, text)| text)
    };
    // With no `<` in it, the data cannot close its element or open a comment.
    let data = serde_json::to_string(data)
        .expect("a page's keys are strings or numbers")
        .replace('<', "\\u003c");
    let mut environment = templating::environment();
    environment.set_auto_escape_callback(|_| AutoEscape::None);
    let style = [file("style.css"), file(&format!("{name}.css"))].concat();
    let script = [file("draw.js"), file(&format!("{name}.js"))].concat();
    let context = context! { title, data, style, script };
    environment
        .render_str(file("page.html"), context)
        .expect("the bundled template is sound")
}
