//! A block's notes, of which the first and the last are kept.

use std::collections::VecDeque;

const LINE_BYTES: usize = 300;
/// For the first notes, and again for the last.
const HALF_BYTES: usize = 600;

#[derive(Default)]
pub(super) struct Notes {
    first: String,
    last: VecDeque<String>,
    left_out: u64,
}

impl Notes {
    pub fn add(&mut self, text: &str) {
        let cut = text.floor_char_boundary(LINE_BYTES);
        let line = format!(
            "{}{}\n",
            &text[..cut],
            if cut < text.len() { "…" } else { "" }
        );
        if self.last.is_empty() && self.first.len() + line.len() <= HALF_BYTES {
            return self.first.push_str(&line);
        }
        self.last.push_back(line);
        while self.last.iter().map(String::len).sum::<usize>() > HALF_BYTES {
            self.last.pop_front();
            self.left_out += 1;
        }
    }

    pub fn finish(mut self) -> String {
        if self.left_out > 0 {
            self.first += &format!("({} notes left out)\n", self.left_out);
        }
        self.first.extend(self.last);
        self.first
    }
}
