//! The Jinja dialect of all our templates.

use minijinja::Environment;
use minijinja::syntax::SyntaxConfig;

/// A line that holds only a tag leaves no line behind.
pub fn environment() -> Environment<'static> {
    let mut syntax = SyntaxConfig::builder();
    syntax
        .trim_blocks(true)
        .lstrip_blocks(true)
        .keep_trailing_newline(true);
    let mut environment = Environment::new();
    environment.set_syntax(syntax.build().expect("the delimiters are the default ones"));
    environment
}
