//! Sharing one depth-first search among threads.
//!
//! When the queue runs low, a thread hands over all that it has not begun: it declines every descent,
//! which unwinds its stack into the queue. The shallowest codes, whose subtrees are the largest, are
//! taken first, so this happens seldom. While a thread is idle, a long step pauses and is handed over too.

use std::collections::BTreeMap;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;

use lincode_search::Search;
use lincode_tree::{Node, Part, Span};

/// A step is worth sharing once it has asked this often whether to halt, which takes some 50 ms.
pub(crate) const LONG_STEP: u32 = 12;

/// What is left of one parent, with what an [`Order`] needs to know of it.
pub(crate) struct Piece<T = ()> {
    pub node: Node,
    pub part: Part,
    pub span: Span,
    pub tag: T,
}

impl<T: Default> Piece<T> {
    pub fn whole(node: Node) -> Self {
        Piece { node, part: Part::WHOLE, span: Span::WHOLE, tag: T::default() }
    }
}

/// Keeps the pieces that wait, and says which is next.
pub(crate) trait Order: Default {
    type Tag: Copy + Default;

    fn push(&mut self, piece: Piece<Self::Tag>);
    fn pop(&mut self) -> Option<Piece<Self::Tag>>;
    fn count(&self) -> usize;
}

#[derive(Default)]
pub(crate) struct Shallowest {
    /// By dimension, length and arrival.
    waiting: BTreeMap<(usize, usize, u64), Piece>,
    arrivals: u64,
}

impl Order for Shallowest {
    type Tag = ();

    fn push(&mut self, piece: Piece) {
        self.arrivals += 1;
        self.waiting.insert((piece.node.code.k(), piece.node.code.n(), self.arrivals), piece);
    }

    fn pop(&mut self) -> Option<Piece> {
        self.waiting.pop_first().map(|(_, piece)| piece)
    }

    fn count(&self) -> usize {
        self.waiting.len()
    }
}

pub(crate) struct Queue<O = Shallowest> {
    state: Mutex<State<O>>,
    changed: Condvar,
    low: AtomicBool,
    closed: AtomicBool,
    threads: usize,
}

struct State<O> {
    waiting: O,
    /// The threads that hold a parent.
    busy: usize,
}

impl<O: Order> Queue<O> {
    pub fn new(roots: Vec<Node>, threads: usize) -> Self {
        let mut waiting = O::default();
        roots.into_iter().for_each(|root| waiting.push(Piece::whole(root)));
        Queue {
            state: Mutex::new(State { waiting, busy: 0 }),
            changed: Condvar::new(),
            low: false.into(),
            closed: false.into(),
            threads: threads.max(1),
        }
    }

    /// Whether other threads are about to run out of work. With one thread, never.
    #[inline]
    pub fn is_low(&self) -> bool {
        self.low.load(Relaxed)
    }

    #[inline]
    pub fn is_closed(&self) -> bool {
        self.closed.load(Relaxed)
    }

    /// Ends the search on every thread.
    pub fn close(&self) {
        let _state = self.lock();
        self.closed.store(true, Relaxed);
        self.changed.notify_all();
    }

    /// However a thread leaves the search, by a sink's panic too, the others must not wait for it.
    pub fn close_on_exit(&self) -> impl Drop {
        struct Guard<'a, O: Order>(&'a Queue<O>);
        impl<O: Order> Drop for Guard<'_, O> {
            fn drop(&mut self) {
                self.0.close();
            }
        }
        Guard(self)
    }

    /// Whether some thread has nothing to do.
    pub fn is_dry(&self) -> bool {
        let state = self.lock();
        state.busy + state.waiting.count() < self.threads
    }

    pub fn push(&self, piece: Piece<O::Tag>) {
        let mut state = self.lock();
        state.waiting.push(piece);
        self.low.store(state.waiting.count() + 1 < self.threads, Relaxed);
        if state.busy < self.threads {
            self.changed.notify_one();
        }
    }

    /// Changes the order of the pieces, but not their number.
    pub fn adjust(&self, change: impl FnOnce(&mut O)) {
        change(&mut self.lock().waiting);
    }

    /// Waits for a piece; `None` means that the search is over. `finished` gives back the last one.
    pub fn take(&self, finished: bool) -> Option<Piece<O::Tag>> {
        let mut state = self.lock();
        state.busy -= usize::from(finished);
        let must_wait =
            |state: &mut State<O>| state.waiting.count() == 0 && state.busy > 0 && !self.is_closed();
        state = self.changed.wait_while(state, must_wait).unwrap_or_else(PoisonError::into_inner);
        let Some(piece) = state.waiting.pop().filter(|_| !self.is_closed()) else {
            self.changed.notify_all();
            return None;
        };
        state.busy += 1;
        self.low.store(state.waiting.count() + 1 < self.threads, Relaxed);
        Some(piece)
    }

    fn lock(&self) -> MutexGuard<'_, State<O>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Gives `work` a copy of `search` on each of `threads` threads, of which the caller's is one.
pub(crate) fn on_threads<T: Send>(
    search: Search,
    threads: usize,
    work: impl Fn(Search) -> T + Sync,
) -> Vec<T> {
    thread::scope(|scope| {
        let spawn = |search| thread::Builder::new().spawn_scoped(scope, || work(search)).ok();
        let others: Vec<_> = (1..threads).map(|_| search.clone()).map_while(spawn).collect();
        let own = work(search);
        let joined = others.into_iter().map(|other| other.join());
        joined
            .map(|other| other.unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            .chain([own])
            .collect()
    })
}
