//! Progress on standard error: a bar on a terminal, and a line now and then elsewhere.

use crate::error::say;
use indicatif::{HumanDuration, ProgressBar, ProgressStyle};
use std::io::IsTerminal;
use std::time::{Duration, Instant};

const LINE_EVERY: Duration = Duration::from_secs(10);

pub(crate) struct Progress {
    name: String,
    bar: Option<ProgressBar>,
    done: usize,
    total: usize,
    started: Instant,
    last_line: Instant,
}

impl Progress {
    pub(crate) fn new(name: &str, total: usize) -> Self {
        let bar = std::io::stderr().is_terminal().then(|| {
            let style = ProgressStyle::with_template(
                "{msg} {wide_bar} {human_pos}/{human_len} runs, {eta} left",
            );
            ProgressBar::new(total as u64)
                .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
                .with_message(name.to_owned())
        });
        Self {
            name: name.into(),
            bar,
            done: 0,
            total,
            started: Instant::now(),
            last_line: Instant::now(),
        }
    }

    pub(crate) fn step(&mut self) {
        self.done += 1;
        if let Some(bar) = &self.bar {
            bar.inc(1);
        } else if self.last_line.elapsed() >= LINE_EVERY {
            self.last_line = Instant::now();
            let left =
                self.started.elapsed().mul_f64((self.total - self.done) as f64 / self.done as f64);
            say(format_args!(
                "{}: {} of {} runs, about {} left",
                self.name,
                self.done,
                self.total,
                HumanDuration(left)
            ));
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}
