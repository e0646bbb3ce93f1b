//! How processes that know nothing of each other, such as the tasks of an array, even out their work.
//!
//! A process that has run out of work says so in `board/`. The others then offer pieces there, as empty files,
//! and whoever removes one does that piece. These are hints and not locks: a piece that is taken twice is done
//! twice, one whose taker dies is missing like any other, and no error here is passed on.

use std::fs::{self, File};
use std::path::PathBuf;
use std::sync::Mutex;
use std::thread::sleep;
use std::time::{Duration, Instant};

use lincode_store::{Piece, Run};

use super::pool::{Pool, Source};
use crate::Monitor;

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
    badge: PathBuf,
    standing: Mutex<Vec<PathBuf>>,
}

/// Removes what killed processes have left on the board. Call it while none is working.
pub fn clear_board(run: &Run) {
    let _ = fs::remove_dir_all(run.directory().join("board"));
}

impl<'a> Board<'a> {
    /// A process that is started again should have the same `name`.
    pub fn new(run: &'a Run, name: &str) -> Self {
        let directory = run.directory().join("board");
        Board { run, badge: directory.join(BUSY).join(name), directory, standing: Mutex::default() }
    }

    pub fn set_busy(&self, is_busy: bool) {
        let _ = match is_busy {
            true => self.post(&self.badge),
            false => fs::remove_file(&self.badge),
        };
    }

    fn post(&self, path: &PathBuf) -> std::io::Result<()> {
        let again = |_| fs::create_dir_all(path.parent().unwrap_or(path)).and_then(|()| File::create(path));
        File::create(path).or_else(again).map(drop)
    }

    fn list(&self, folder: &str) -> impl Iterator<Item = fs::DirEntry> + use<> {
        fs::read_dir(self.directory.join(folder)).into_iter().flatten().flatten()
    }

    /// If some process is idle, offers what `pool` has beyond a piece for each of its `threads`.
    fn offer(&self, pool: &Pool, threads: usize) {
        let Ok(mut standing) = self.standing.try_lock() else { return };
        if !self.directory.join(WANTED).exists() {
            return;
        }
        standing.retain(|offer| offer.exists());
        while standing.len() < STANDING
            && let Some(piece) = pool.spare(threads)
        {
            let offer = self.directory.join(OFFERS).join(piece.ticket());
            if self.post(&offer).is_err() {
                return pool.done(vec![piece]);
            }
            pool.done(Vec::new());
            standing.push(offer);
        }
    }

    /// Takes up to `most` offers. `None` means that there were none to try.
    fn take(&self, most: usize) -> Option<Vec<Piece>> {
        let piece = |entry: &fs::DirEntry| Piece::from_ticket(self.run, entry.file_name().to_str()?);
        let listed = self.list(OFFERS).filter_map(|entry| Some((piece(&entry)?, entry.path())));
        let (mut offers, mut taken, mut misses) = (Vec::from_iter(listed.take(LISTED)), Vec::new(), 0);
        fastrand::shuffle(&mut offers);
        for (piece, path) in &offers {
            match fs::remove_file(path) {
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
    /// `slice`, after setting up their search. One that makes none for far longer is taken to be dead.
    pub fn wait(&self, most: usize, slice: Duration, monitor: &Monitor) -> Vec<Piece> {
        let patience = slice.saturating_mul(4).clamp(Duration::from_secs(10), Duration::from_secs(60));
        let (start, mut pause, mut has_asked) = (Instant::now(), Duration::from_millis(10), false);
        while start.elapsed() < patience && !monitor.is_stopped() {
            match self.take(most) {
                Some(taken) if !taken.is_empty() => return taken,
                Some(_) => {}
                None if has_asked && self.list(BUSY).next().is_some() => {}
                None => {
                    self.set_busy(false);
                    if self.list(BUSY).next().is_none() {
                        self.tidy();
                        break;
                    }
                    has_asked = true;
                    let _ = self.post(&self.directory.join(WANTED));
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
        let _ = fs::remove_file(self.directory.join(WANTED));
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
