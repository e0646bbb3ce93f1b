//! Projective points such as `(1:0:2)`, which are the columns of a matrix.

use super::Reader;
use crate::error::Result;
use crate::row::{entry_count, is_row};

impl Reader {
    /// Takes `text` if it lists points, perhaps with names and within the brackets of a set.
    pub(super) fn take_points(&mut self, text: &str) -> Result<bool> {
        let point = regex!(r"[(\[]((?:Z\([\d^]+\)|[^():\[\]])+(?::(?:Z\([\d^]+\)|[^():\[\]])+)+)[)\]]");
        if matches!(text, "[" | "{") {
            let next = self.lines.peek(0)?.unwrap_or("");
            return Ok(next.trim().starts_with('(') && point.is_match(next));
        }
        if !text.contains(':') || self.script.mentioned(text).is_some() {
            return Ok(false);
        }
        let points: Vec<&str> = point.captures_iter(text).map(|found| found.extract::<1>().1[0]).collect();
        let is_point = |point: &&str| point.split(':').all(|entry| is_row(entry) && entry_count(entry) == 1);
        let are_ranges = text.contains('=')
            && !text.contains("),")
            && (text.ends_with(';') || text.contains("= [") && !text.contains("[("));
        if points.is_empty() || are_ranges && !text.starts_with('P') || !points.iter().all(is_point) {
            return Ok(false);
        }
        let (number, gaps) = (self.lines.number, Vec::from_iter(point.split(text)));
        // Between points stand punctuation, and labels such as `P1 =` or `2.`.
        let is_gap = |gap: &&str| {
            let rest = gap.trim_matches(|c| " \t,;{}[]@$\\".contains(c));
            regex!(r"^(?:\.?|.*[=:]|\(?[0-9]+[.)]+)$").is_match(rest)
        };
        let continues = self.codes.is_open() && self.codes.matrix.notes.transposed;
        let among_others =
            points.len() > 1 || continues || self.lines.peek(0)?.is_some_and(|next| point.is_match(next));
        // On its own, `i = (1:3)` is a range, and `The conic through (1:0:0)` a title.
        if !among_others && !gaps.concat().trim().is_empty() {
            return Ok(false);
        }
        if !gaps.iter().all(is_gap) {
            bail!(number, "text and points share this line; part them, or put '#' before the text");
        }
        self.codes.take_prose(gaps[0], number)?;
        let opens_set =
            gaps[0].trim_end().ends_with(['{', '[', '@']) || points.len() > 1 && gaps[0].contains(':');
        if !continues || opens_set {
            self.codes.begin()?.notes.transposed = true;
        }
        points.iter().try_for_each(|point| self.codes.push(&point.replace(':', ","), number))?;
        Ok(true)
    }
}
