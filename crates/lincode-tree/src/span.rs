//! Stretches of one step, so that a long step can be left and taken up again.

use serde::{Deserialize, Serialize};

/// A place among the children of one parent. Positions compare lexicographically. A child's depends on the
/// child and its parent alone, and never on the solver; on a route that defines none, it is empty.
pub type Position = Vec<u32>;

/// The children whose positions lie from `from` to below `to`, with all that descends from them.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Span {
    pub from: Position,
    pub to: Option<Position>,
}

/// How the positions that begin with some prefix lie to a span.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Overlap {
    None,
    Some,
    All,
}

impl Span {
    pub const WHOLE: Span = Span { from: Vec::new(), to: None };

    #[inline]
    pub fn holds(&self, position: &[u32]) -> bool {
        *self.from <= *position && self.to.as_deref().is_none_or(|to| position < to)
    }

    #[inline]
    pub fn overlap(&self, prefix: &[u32]) -> Overlap {
        let lies_among = |end: &[u32]| end.len() > prefix.len() && end.starts_with(prefix);
        if lies_among(&self.from) || self.to.as_deref().is_some_and(lies_among) {
            Overlap::Some
        } else if self.holds(prefix) {
            Overlap::All
        } else {
            Overlap::None
        }
    }

    /// The spans between the `marks`, in order. Whatever the marks, these are disjoint and cover this one.
    pub fn divided(&self, marks: &[Position]) -> Vec<Span> {
        let (mut spans, mut rest) = (Vec::new(), self.clone());
        for mark in marks {
            if *mark != rest.from && rest.holds(mark) {
                let from = std::mem::replace(&mut rest.from, mark.clone());
                spans.push(Span { from, to: Some(mark.clone()) });
            }
        }
        spans.push(rest);
        spans
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// All positions of up to three digits below 3.
    fn positions() -> Vec<Position> {
        let digits = |length: u32, number: u32| (0..length).map(|i| number / 3u32.pow(i) % 3).collect();
        (0..=3).flat_map(|length| (0..3u32.pow(length)).map(move |number| digits(length, number))).collect()
    }

    #[test]
    fn any_marks_divide_a_span_and_a_prefix_speaks_for_what_follows_it() {
        let (all, span) = (positions(), Span { from: vec![0, 1], to: Some(vec![2, 1, 1]) });
        for marks in all.iter().flat_map(|a| all.iter().map(move |b| [a.clone(), b.clone()])) {
            let spans = span.divided(&marks);
            for position in &all {
                let holders = spans.iter().filter(|part| part.holds(position)).count();
                assert_eq!(holders, usize::from(span.holds(position)));
                for (part, length) in
                    spans.iter().flat_map(|part| (0..=position.len()).map(move |i| (part, i)))
                {
                    let denial = if part.holds(position) { Overlap::None } else { Overlap::All };
                    assert_ne!(part.overlap(&position[..length]), denial);
                }
            }
        }
    }
}
