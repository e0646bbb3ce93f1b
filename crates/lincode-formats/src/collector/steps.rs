//! The numbered steps of a construction. Only the last of their codes is released.

use super::Collector;
use crate::error::Result;
use crate::heading::Size;
use crate::{Record, construction};

/// The most steps in one construction.
const MAX_STEPS: usize = 256;

impl Collector {
    /// Takes the label `[number]:` of a step.
    pub fn label(&mut self, number: usize, line: usize) -> Result<()> {
        self.flush()?;
        self.check_label()?;
        if number <= 1 {
            self.release();
        } else if number != self.steps.len() + 1 {
            bail!(line, "step [{}] is missing before this one", number - 1);
        }
        (self.label, self.upcoming.size) = (Some(line), None);
        Ok(())
    }

    pub fn step(&mut self, text: &str, line: usize) -> Result<()> {
        self.flush()?;
        let code = construction::apply(text, &self.steps, line)?;
        let size = std::mem::take(&mut self.upcoming).size;
        let made = (code.n(), code.k());
        if let Some(Size { n, k, line }) = size.filter(|size| (size.n, size.k) != made) {
            bail!(line, "[{n},{k}] is announced, but the step gives [{},{}]", made.0, made.1);
        }
        self.label = None;
        self.push_step(Record { code, checks: None, line })
    }

    pub(super) fn push_step(&mut self, step: Record) -> Result<()> {
        ensure!(self.steps.len() < MAX_STEPS, step.line, "this is past the limit of {MAX_STEPS} steps");
        self.steps.push(step);
        Ok(())
    }

    pub(super) fn check_label(&self) -> Result<()> {
        self.label.map_or(Ok(()), |line| Err(construction::unknown_step("this step", line)))
    }

    pub(super) fn release(&mut self) {
        self.ready.extend(self.steps.pop());
        self.steps.clear();
    }
}
