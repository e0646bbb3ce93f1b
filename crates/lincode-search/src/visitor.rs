//! Who a search reports to.

use std::ops::ControlFlow;

use lincode_tree::{Family, Node};

/// Receives the codes of a depth-first search. The calls and their order depend only on the problem, the
/// strategy, the first node, its [`Part`](lincode_tree::Part) and the answers given here.
pub trait Visitor {
    /// Takes a family, before any of its members is grown. `Break` ends the search.
    fn family(&mut self, family: &Family) -> ControlFlow<()>;

    /// Whether to grow `node`, a member of a family, now. It is asked only of codes whose parameters leave
    /// room for wanted descendants. A visitor that declines may pass the node to
    /// [`Search::grow`](crate::Search::grow) later, which finds the same subtree. So one that declines from some
    /// moment on is handed all that is left.
    fn descend(&mut self, _node: &Node) -> bool {
        true
    }

    /// Asked every few milliseconds during a long step; `true` ends the search.
    fn interrupted(&mut self) -> bool {
        false
    }
}
