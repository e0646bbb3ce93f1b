//! The pieces that wait for a thread.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use lincode_store::{Piece, Run};

/// Hands out pieces, and takes back what their cuts leave.
pub(crate) trait Source: Sync {
    /// Waits for a piece. `None` means that no more will come.
    fn next(&self) -> Option<Piece>;

    /// Ends a piece from [`Source::next`].
    fn done(&self, rest: Vec<Piece>);

    /// Hands out nothing more.
    fn close(&self);

    /// How many threads wait for work.
    fn idle(&self) -> usize {
        0
    }
}

pub(crate) struct Pool<'a> {
    run: &'a Run,
    state: Mutex<State>,
    changed: Condvar,
    idle: AtomicUsize,
}

#[derive(Default)]
pub(crate) struct State {
    /// What cuts have left goes first, as it has proved to be more than was thought. Then the costliest.
    waiting: BinaryHeap<(bool, u64, Reverse<Piece>)>,
    /// The pieces that are handed out.
    busy: usize,
    pub is_closed: bool,
}

impl State {
    /// Whether no piece is there now, but a cut may yet leave one.
    pub fn must_wait(&self) -> bool {
        self.waiting.is_empty() && self.busy > 0 && !self.is_closed
    }

    pub fn take(&mut self) -> Option<Piece> {
        let (.., Reverse(piece)) = if self.is_closed { None } else { self.waiting.pop() }?;
        self.busy += 1;
        Some(piece)
    }
}

impl<'a> Pool<'a> {
    pub fn new(run: &'a Run, pieces: &[Piece]) -> Self {
        let pool = Pool { run, state: Mutex::default(), changed: Condvar::new(), idle: AtomicUsize::new(0) };
        pool.add(&mut pool.lock(), pieces);
        pool
    }

    fn add(&self, state: &mut State, pieces: &[Piece]) {
        let rank = |&piece: &Piece| (piece.remnant.is_some(), self.run.entry(piece).cost, Reverse(piece));
        state.waiting.extend(pieces.iter().map(rank));
    }

    /// As [`Source::next`], but only while more than `kept` pieces wait.
    pub fn spare(&self, kept: usize) -> Option<Piece> {
        Some(self.lock()).filter(|state| state.waiting.len() > kept)?.take()
    }

    pub fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Source for Pool<'_> {
    fn next(&self) -> Option<Piece> {
        let mut state = self.lock();
        while state.must_wait() {
            self.idle.fetch_add(1, Relaxed);
            state = self.changed.wait(state).unwrap_or_else(PoisonError::into_inner);
            self.idle.fetch_sub(1, Relaxed);
        }
        state.take()
    }

    fn done(&self, rest: Vec<Piece>) {
        let mut state = self.lock();
        self.add(&mut state, &rest);
        state.busy -= 1;
        if !state.must_wait() {
            self.changed.notify_all();
        }
    }

    fn close(&self) {
        self.lock().is_closed = true;
        self.changed.notify_all();
    }

    fn idle(&self) -> usize {
        self.idle.load(Relaxed)
    }
}
