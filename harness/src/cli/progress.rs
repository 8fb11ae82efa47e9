//! Progress: a live line on a terminal, and now and then a plain line elsewhere.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::terminal::{self, DISPLAY};

const PLAIN_INTERVAL: Duration = Duration::from_secs(10);

pub struct ProgressLine {
    bar: Option<ProgressBar>,
    started: Instant,
    last_line: Instant,
}

impl ProgressLine {
    pub fn start() -> ProgressLine {
        let bar = terminal::is_live().then(|| {
            let style = ProgressStyle::with_template(
                "{spinner:.cyan} {elapsed_precise} {bar:16.cyan/blue} {wide_msg}",
            );
            let bar = DISPLAY.add(ProgressBar::new(1).with_finish(ProgressFinish::AndClear));
            bar.set_style(
                style
                    .expect("the template is well formed")
                    .progress_chars("━╸─"),
            );
            bar.enable_steady_tick(Duration::from_millis(120));
            bar
        });
        let now = Instant::now();
        ProgressLine {
            bar,
            started: now,
            last_line: now,
        }
    }

    /// Shows the state of work that ends when `limit` has passed since the start.
    pub fn update_timed(&mut self, limit: Duration, state: &str) {
        self.update(
            self.started.elapsed().as_millis() as usize,
            limit.as_millis() as usize,
            state,
        );
    }

    /// Shows the state. The bar is read as the time to wait, so give it the limit that will end
    /// the work, and not how near a result is to a bound.
    pub fn update(&mut self, reached: usize, goal: usize, state: &str) {
        match &self.bar {
            Some(bar) => {
                bar.set_length(goal as u64);
                bar.set_position(reached as u64);
                bar.set_message(terminal::clean(state));
            }
            None if self.last_line.elapsed() >= PLAIN_INTERVAL => self.event(state),
            None => {}
        }
    }

    /// Prints a line that stays.
    pub fn event(&mut self, text: &str) {
        self.last_line = Instant::now();
        terminal::note(&format!(
            "{:>7.1}s  {text}",
            self.started.elapsed().as_secs_f64()
        ));
    }
}

impl Drop for ProgressLine {
    fn drop(&mut self) {
        if let Some(bar) = &self.bar {
            bar.finish_and_clear();
            DISPLAY.remove(bar);
        }
    }
}
