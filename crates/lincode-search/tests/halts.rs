//! A step that is halted and taken up again finds what it would have found at one go.

use std::ops::ControlFlow;

use lincode_core::{ProblemSpec, Systematic};
use lincode_search::{Halt, Options, Search, Solver, Visitor};
use lincode_tree::{Certificate, Family, Node, Part, Route, Span, Wish};

/// Halts whenever it is asked, and takes one step at a time. No step is dropped twice in a row.
struct Halter {
    halt: Halt,
    was_dropped: bool,
    span: Span,
    open: Vec<(Node, Part, Span, bool)>,
    members: Vec<Systematic>,
    halts: usize,
}

impl Visitor for Halter {
    fn family(&mut self, family: &Family) -> ControlFlow<()> {
        self.members.extend(family.members());
        ControlFlow::Continue(())
    }

    fn descend(&mut self, node: &Node) -> bool {
        self.open.push((node.clone(), Part::WHOLE, Span::WHOLE, false));
        false
    }

    fn span(&mut self) -> Span {
        self.span.clone()
    }

    fn halt(&mut self) -> Halt {
        if self.was_dropped { Halt::No } else { self.halt }
    }

    fn halted(&mut self, node: Node, part: Part, left: Vec<Span>) {
        let is_dropped = left[0] == self.span;
        self.halts += usize::from(is_dropped || left[0].from.len() > 1);
        self.open.extend(left.into_iter().map(|span| (node.clone(), part, span, is_dropped)));
    }
}

/// All members in order, the certificate, and how often a solver was halted.
fn search(
    job: &str,
    wish: Wish,
    solver: Option<Solver>,
    halt: Halt,
) -> (Vec<Systematic>, Certificate, usize) {
    let problem = ProblemSpec::from_toml(job).unwrap().build().unwrap();
    let options = Options { certify: true, solver };
    let mut search = Search::choose(&problem, wish, options).unwrap();
    let open = search.roots().into_iter().map(|root| (root, Part::WHOLE, Span::WHOLE, false)).collect();
    let mut halter =
        Halter { halt, was_dropped: false, span: Span::WHOLE, open, members: Vec::new(), halts: 0 };
    while let Some((node, part, span, was_dropped)) = halter.open.pop() {
        (halter.span, halter.was_dropped) = (span, was_dropped);
        assert!(search.grow(&node, part, &mut halter).unwrap().is_continue());
    }
    halter.members.sort_by(|a, b| (a.n(), a.k(), a.entries()).cmp(&(b.n(), b.k(), b.entries())));
    (halter.members, search.take_certificate(), halter.halts)
}

#[test]
fn paused_and_dropped_steps_lose_and_double_nothing() {
    let residual = Wish { route: Some(Route::RESIDUAL), side: None };
    for (job, wish, solver) in [
        ("q = 3\nn = 60\nk = 4\ndivisible = 9", Wish::PLAIN, Some(Solver::Congruence)),
        ("q = 13\nn = 7\nk = 3\nd = 4", Wish::PLAIN, Some(Solver::Congruence)),
        ("q = 11\nn = 7\nk = 3\nd = 4", Wish::PLAIN, Some(Solver::Syndrome)),
        ("q = 11\nn = 7\nk = 3\nd = 4", Wish::PLAIN, Some(Solver::Lattice)),
        ("q = 2\nn = 23\nk = 7\nd = 9", residual, None),
        ("q = 4\nn = 12\nk = 4\nd = 7", residual, None),
        ("q = 5\nn = 14\nself_dual = \"euclidean\"", Wish::default(), None),
    ] {
        let (members, certificate, _) = search(job, wish, solver, Halt::No);
        for halt in [Halt::Soon, Halt::Now] {
            let halted = search(job, wish, solver, halt);
            assert!(halted.2 > 0, "no step of {job:?} is long enough");
            assert!(halted.0 == members && halted.1 == certificate, "{job:?}, {halt:?}");
        }
    }
}
