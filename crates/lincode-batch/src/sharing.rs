//! Sharing one depth-first search among threads.
//!
//! When the queue runs low, a thread hands over all that it has not begun: it declines every descent,
//! which unwinds its stack into the queue. The shallowest codes, whose subtrees are the largest, are
//! taken first, so this happens seldom. While a thread is idle, a long step pauses and is handed over too.

use std::collections::BTreeMap;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use lincode_tree::{Node, Part, Span};

pub(crate) struct Queue {
    state: Mutex<State>,
    changed: Condvar,
    low: AtomicBool,
    closed: AtomicBool,
    threads: usize,
}

#[derive(Default)]
struct State {
    /// By dimension, length and arrival.
    waiting: BTreeMap<(usize, usize, u64), (Node, Part, Span)>,
    arrivals: u64,
    /// The threads that hold a parent.
    busy: usize,
}

impl State {
    fn push(&mut self, parent: Node, part: Part, span: Span) {
        self.arrivals += 1;
        self.waiting.insert((parent.code.k(), parent.code.n(), self.arrivals), (parent, part, span));
    }
}

impl Queue {
    pub fn new(roots: Vec<Node>, threads: usize) -> Self {
        let mut state = State::default();
        roots.into_iter().for_each(|root| state.push(root, Part::WHOLE, Span::WHOLE));
        Queue {
            state: Mutex::new(state),
            changed: Condvar::new(),
            low: false.into(),
            closed: false.into(),
            threads,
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

    /// Whether some thread has nothing to do.
    pub fn is_dry(&self) -> bool {
        let state = self.lock();
        state.busy + state.waiting.len() < self.threads
    }

    pub fn push(&self, parent: Node, part: Part, span: Span) {
        let mut state = self.lock();
        state.push(parent, part, span);
        self.low.store(state.waiting.len() + 1 < self.threads, Relaxed);
        if state.busy < self.threads {
            self.changed.notify_one();
        }
    }

    /// Waits for a parent; `None` means that the search is over. `finished` gives back the last one.
    pub fn take(&self, finished: bool) -> Option<(Node, Part, Span)> {
        let mut state = self.lock();
        state.busy -= usize::from(finished);
        let must_wait = |state: &mut State| state.waiting.is_empty() && state.busy > 0 && !self.is_closed();
        state = self.changed.wait_while(state, must_wait).unwrap_or_else(PoisonError::into_inner);
        let Some((_, (parent, mut part, span))) = state.waiting.pop_first().filter(|_| !self.is_closed())
        else {
            self.changed.notify_all();
            return None;
        };
        state.busy += 1;
        // Where the tree is this narrow, the threads that would idle share the step itself.
        let idle = (self.threads - state.busy).saturating_sub(state.waiting.len()) as u32;
        if idle > 0 && part == Part::WHOLE && span == Span::WHOLE {
            part.count += idle;
            (1..part.count).for_each(|index| state.push(parent.clone(), Part { index, ..part }, Span::WHOLE));
            self.changed.notify_all();
        }
        self.low.store(state.waiting.len() + 1 < self.threads, Relaxed);
        Some((parent, part, span))
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
