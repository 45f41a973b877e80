//! Progress on standard error: a bar on a terminal, and a line now and then elsewhere.

use crate::Progress;
use crate::error::say;
use indicatif::{HumanDuration, ProgressBar, ProgressStyle};
use std::io::IsTerminal;
use std::ops::ControlFlow;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

const LINE_EVERY: Duration = Duration::from_secs(10);

pub(super) struct Meter {
    name: String,
    /// What it counts.
    things: &'static str,
    bar: Option<ProgressBar>,
    started: Instant,
    last_line: Mutex<Instant>,
}

impl Meter {
    pub(super) fn new(name: &str) -> Self {
        Self::counting(name, "runs")
    }

    pub(super) fn counting(name: &str, things: &'static str) -> Self {
        let bar = std::io::stderr().is_terminal().then(|| {
            let style = ProgressStyle::with_template(&format!(
                "{{msg}} {{wide_bar}} {{human_pos}}/{{human_len}} {things}, {{eta}} left"
            ));
            ProgressBar::no_length()
                .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
                .with_message(name.to_owned())
        });
        Self {
            name: name.into(),
            things,
            bar,
            started: Instant::now(),
            last_line: Instant::now().into(),
        }
    }

    pub(super) fn show(&self, Progress { done, total }: Progress) -> ControlFlow<()> {
        let mut last_line = self.last_line.lock().unwrap_or_else(PoisonError::into_inner);
        match &self.bar {
            Some(bar) if done == total => bar.finish_and_clear(),
            Some(bar) => {
                if bar.length() != Some(total as u64) {
                    bar.reset();
                    bar.set_length(total as u64);
                }
                bar.set_position(done as u64);
            }
            None if last_line.elapsed() >= LINE_EVERY => {
                *last_line = Instant::now();
                let left = self.started.elapsed().mul_f64((total - done) as f64 / done as f64);
                say(format_args!(
                    "{}: {done} of {total} {}, about {} left",
                    self.name,
                    self.things,
                    HumanDuration(left)
                ));
            }
            None => {}
        }
        ControlFlow::Continue(())
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}
