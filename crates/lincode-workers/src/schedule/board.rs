//! How processes that know nothing of each other, such as the tasks of an array, even out their work.
//!
//! A process that has run out of work says so in `board/`. The others then offer pieces there, as empty files,
//! and whoever removes one does that piece. These are hints and not locks: a piece that is taken twice is done
//! twice, one whose taker dies is missing like any other, and no error here is passed on.

use std::collections::HashSet;
use std::fs;
use std::path::PathBuf;
use std::sync::Mutex;
use std::thread::sleep;
use std::time::{Duration, Instant};

use lincode_coordinator::Monitor;
use lincode_store::{Piece, Run, disk};

use super::pool::{Pool, Source};

/// The most offers that one process has standing, and that one look takes in.
const STANDING: usize = 32;
const LISTED: usize = 256;
/// The most offers that one look tries in vain, as others were quicker.
const MISSES: usize = 4;

const OFFERS: &str = "offers";
/// Has a file for each process that is working.
const BUSY: &str = "busy";
/// Is there once a process has waited.
const WANTED: &str = "wanted";

pub(super) struct Board<'a> {
    run: &'a Run,
    directory: PathBuf,
    /// This process's file among the busy ones.
    own_file: PathBuf,
    standing: Mutex<Vec<PathBuf>>,
}

/// Removes what killed processes have left on the board. Call it while none is working.
pub fn clear_board(run: &Run) {
    let _ = disk::remove_all(&run.directory().join("board"));
}

impl<'a> Board<'a> {
    /// A process that is started again should have the same `name`.
    pub fn new(run: &'a Run, name: &str) -> Self {
        let directory = run.directory().join("board");
        Board { run, own_file: directory.join(BUSY).join(name), directory, standing: Mutex::default() }
    }

    pub fn set_busy(&self, is_busy: bool) {
        let _ = match is_busy {
            true => disk::touch(&self.own_file),
            false => disk::remove(&self.own_file),
        };
    }

    fn list(&self, folder: &str) -> Vec<PathBuf> {
        disk::list(&self.directory.join(folder)).unwrap_or_default()
    }

    /// If some process is idle, offers what `pool` has beyond a piece for each of its `threads`.
    fn offer(&self, pool: &Pool, threads: usize) {
        let Ok(mut standing) = self.standing.try_lock() else { return };
        if !disk::exists(&self.directory.join(WANTED)) {
            return;
        }
        if !standing.is_empty() {
            // Asked for one file, NFS may not know that another host has removed it.
            let listed: HashSet<PathBuf> = self.list(OFFERS).into_iter().collect();
            standing.retain(|offer| listed.contains(offer));
        }
        while standing.len() < STANDING
            && let Ok(piece) = pool.try_take(threads)
        {
            let offer = self.directory.join(OFFERS).join(piece.ticket());
            if disk::touch(&offer).is_err() {
                return pool.done(vec![piece]);
            }
            pool.done(Vec::new());
            standing.push(offer);
        }
    }

    /// Takes up to `most` offers. `None` means that there were none to try.
    fn take(&self, most: usize) -> Option<Vec<Piece>> {
        let offer = |path: PathBuf| Some((self.run.piece_of_ticket(path.file_name()?.to_str()?)?, path));
        let listed = self.list(OFFERS).into_iter().filter_map(offer);
        let (mut offers, mut taken, mut misses) = (Vec::from_iter(listed.take(LISTED)), Vec::new(), 0);
        fastrand::shuffle(&mut offers);
        for (piece, path) in &offers {
            match disk::remove(path) {
                Ok(()) => taken.push(*piece),
                Err(_) => misses += 1,
            }
            if taken.len() == most || misses == MISSES {
                break;
            }
        }
        (!offers.is_empty()).then_some(taken)
    }

    /// Takes up to `most` offers, and waits for some while other processes are busy. They make theirs about once a
    /// `slice`, after setting up their search. One that makes none for far longer is taken to be dead. While none is
    /// busy, it waits only if one `is_expected` to start.
    pub fn wait(
        &self,
        most: usize,
        slice: Duration,
        is_expected: &dyn Fn() -> bool,
        monitor: &Monitor,
    ) -> Vec<Piece> {
        let patience = slice.saturating_mul(4).clamp(Duration::from_secs(10), Duration::from_secs(60));
        let (start, mut pause, wanted) =
            (Instant::now(), Duration::from_millis(10), self.directory.join(WANTED));
        let mut is_idle = false;
        while start.elapsed() < patience && !monitor.is_stopped() {
            match self.take(most) {
                Some(taken) if !taken.is_empty() => return taken,
                Some(_) => {}
                None => {
                    if !std::mem::replace(&mut is_idle, true) {
                        self.set_busy(false);
                    }
                    if self.list(BUSY).is_empty() && !is_expected() {
                        self.tidy();
                        break;
                    }
                    if !disk::exists(&wanted) {
                        let _ = disk::touch(&wanted);
                    }
                }
            }
            sleep(pause);
            pause =
                (pause * 2).min((slice / 4).max(start.elapsed() / 16).clamp(pause, Duration::from_secs(2)));
        }
        Vec::new()
    }

    /// The last process takes the board down. A directory that is in use again stays.
    fn tidy(&self) {
        let _ = disk::remove(&self.directory.join(WANTED));
        for folder in [OFFERS, BUSY, ""] {
            let _ = fs::remove_dir(self.directory.join(folder));
        }
    }
}

/// A pool that passes its surplus to a board.
pub(super) struct Offering<'a> {
    pub pool: Pool<'a>,
    pub board: &'a Board<'a>,
    pub threads: usize,
}

impl Source for Offering<'_> {
    fn next(&self) -> Option<Piece> {
        self.board.offer(&self.pool, self.threads);
        self.pool.next()
    }

    fn done(&self, rest: Vec<Piece>) {
        self.pool.done(rest);
    }

    fn close(&self) {
        self.pool.close();
    }

    fn idle(&self) -> usize {
        self.pool.idle()
    }
}
