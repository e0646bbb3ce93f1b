//! What follows the rows of a code in Q-Extension's format.

use lincode_core::Field;

use super::lookalike::longest_run;
use crate::error::Result;

pub(super) struct Footer {
    n: usize,
    field: Field,
    /// Neither a number nor a blank line has come since the last row.
    pub order_may_follow: bool,
}

impl Footer {
    pub fn new(n: usize, field: Field) -> Self {
        Footer { n, field, order_may_follow: true }
    }

    /// Passes over the order of the group, but never over a row.
    pub fn take_numbers(&mut self, text: &str, line: usize) -> Result<()> {
        let (digits, order_may_follow) = (longest_run(text), std::mem::take(&mut self.order_may_follow));
        let in_field = digits.iter().all(|&a| usize::from(a) < self.field.q());
        if in_field && digits.len() == self.n {
            Err(fault!(line, "this row is one more than its '?' line announces"))
        } else if !text.contains('*') && (in_field && !order_may_follow || text.trim().contains([' ', ','])) {
            Err(fault!(line, "this row has no '?' line above it"))
        } else {
            Ok(())
        }
    }
}
