//! Taking the turns of the agenda on threads, until every goal is closed or the work is stopped.

use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use lincode_bounds::Table;
use lincode_core::{Error, Watch, mix};
use lincode_store::Result;

use crate::agenda::{Agenda, EXHAUSTED, Task, Turn};
use crate::answer::{self, Entry};
use crate::knowledge::Knowledge;
use crate::methods::{self, Method, Outcome};
use crate::published::Published;
use crate::question::Question;
use crate::store::{Contents, Store};

/// How long a thread without a turn waits before it looks whether the work is stopped.
const PAUSE: Duration = Duration::from_millis(50);

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// At least one is used. With one, a seed always gives the same turns.
    pub threads: usize,
    pub seed: u64,
    /// It keeps what is proved.
    pub directory: Option<PathBuf>,
    /// A published table whose refutations are taken as true.
    pub trusted: Option<PathBuf>,
    /// A published table that only stands beside the result.
    pub compared: Option<PathBuf>,
}

/// What a watcher and the work tell each other.
#[derive(Debug, Default)]
pub struct Status {
    /// Setting it ends the work, which then returns the bounds that it has.
    pub stop: Arc<AtomicBool>,
    /// The number of goals that are still open.
    pub open: AtomicUsize,
}

struct State {
    knowledge: Knowledge,
    agenda: Agenda,
    store: Option<Store>,
    /// The turns under way, each with a flag that ends it.
    running: Vec<(Task, Arc<AtomicBool>)>,
    /// The first failure ends all threads.
    result: Result<()>,
    is_over: bool,
}

struct Shared<'a> {
    state: Mutex<State>,
    turn_ended: Condvar,
    seed: u64,
    status: &'a Status,
}

/// Narrows the bounds of `question` until they meet, no method can go on, or `status` is stopped.
pub fn best(question: &Question, options: &Options, status: &Status) -> Result<Vec<Entry>> {
    let read =
        |path: &Option<PathBuf>| path.as_deref().map(|path| Published::read(path, question)).transpose();
    let (trusted, compared) = (read(&options.trusted)?, read(&options.compared)?);
    let compared = compared.map(|published| published.bounds(question)).transpose()?;
    let opened = options.directory.as_deref().map(|directory| Store::open(directory, question.field));
    let (store, Contents { mut table, found, spent }) = match opened.transpose()? {
        Some((store, contents)) => (Some(store), contents),
        None => (None, Contents::empty(question.field)),
    };
    trusted.inspect(|published| published.assume(&mut table));
    let knowledge = Knowledge::new(question, table, found);
    knowledge.check()?;
    let threads = options.threads.max(1);
    let mut agenda = Agenda::new(question.goals.clone(), spent, threads);
    status.open.store(agenda.open(&knowledge), Relaxed);
    let state = State { knowledge, agenda, store, running: Vec::new(), result: Ok(()), is_over: false };
    let shared = Shared { state: Mutex::new(state), turn_ended: Condvar::new(), seed: options.seed, status };
    thread::scope(|scope| {
        // Fewer threads do as well.
        (1..threads).for_each(|_| _ = thread::Builder::new().spawn_scoped(scope, || shared.work()));
        shared.work();
    });
    let mut state = shared.state.into_inner().unwrap_or_else(PoisonError::into_inner);
    std::mem::replace(&mut state.result, Ok(()))?;
    // A wrong table that was trusted has no part in what is stored.
    state.store.as_mut().map(|store| store.save(&state.knowledge, &state.agenda.spent)).transpose()?;
    state.knowledge.check()?;
    Ok(answer::entries(question, state.knowledge, compared))
}

/// The bounds that follow from what `directory` holds, with no further work.
pub fn consult(question: &Question, directory: &Path) -> Result<Vec<Entry>> {
    let Contents { table, found, .. } = Contents::existing(directory, question.field)?;
    let knowledge = Knowledge::new(question, table, found);
    knowledge.check()?;
    Ok(answer::entries(question, knowledge, None))
}

/// Ends the work of all threads when one of them ends, even by a panic.
struct End<'a>(&'a Shared<'a>);

impl Drop for End<'_> {
    fn drop(&mut self) {
        let mut state = self.0.lock();
        state.is_over = true;
        state.running.iter().for_each(|(_, is_needless)| is_needless.store(true, Relaxed));
        self.0.turn_ended.notify_all();
    }
}

impl Shared<'_> {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn work(&self) {
        let _end = End(self);
        let mut state = self.lock();
        while !state.is_over && !self.status.stop.load(Relaxed) && self.status.open.load(Relaxed) > 0 {
            let State { knowledge, agenda, running, .. } = &mut *state;
            let Some(turn) = agenda.next(knowledge, &Vec::from_iter(running.iter().map(|own| own.0))) else {
                if running.is_empty() {
                    break;
                }
                state = self.turn_ended.wait_timeout(state, PAUSE).unwrap_or_else(PoisonError::into_inner).0;
                continue;
            };
            let ((method, code), field, is_needless) =
                (turn.task, knowledge.field, Arc::<AtomicBool>::default());
            let mut table = (method == Method::Bounds).then(|| knowledge.lend_table()).flatten();
            let divisibility = knowledge.table().and_then(|table| table.divisibility(code)).cloned();
            running.push((turn.task, is_needless.clone()));
            drop(state);
            let take = || match (method, &mut table) {
                (_, Some(table)) => Ok(methods::by_bounds(table, code, turn.work)),
                (Method::Search, _) => {
                    methods::by_search(field, code, divisibility, methods::with_race(turn.work))
                }
                _ => methods::by_finder(field, code, turn.work, mix(self.seed).wrapping_add(turn.spent)),
            };
            let watched = || Watch::until(is_needless.clone(), || lincode_distance::alone(take));
            let outcome = Watch::until(self.status.stop.clone(), watched);
            let was_ended = is_needless.load(Relaxed) || self.status.stop.load(Relaxed);
            state = self.lock();
            state.running.retain(|(_, flag)| !Arc::ptr_eq(flag, &is_needless));
            if let Err(error) = state.record(&turn, outcome, table, was_ended) {
                (state.result, state.is_over) = (Err(error), true);
            }
            let State { knowledge, agenda, .. } = &mut *state;
            self.status.open.store(agenda.open(knowledge), Relaxed);
            self.turn_ended.notify_all();
        }
    }
}

impl State {
    fn record(
        &mut self,
        turn: &Turn,
        outcome: lincode_core::Result<Outcome>,
        table: Option<Table>,
        was_ended: bool,
    ) -> Result<()> {
        let State { knowledge, agenda, store, running, .. } = self;
        let (method, code) = turn.task;
        table.into_iter().for_each(|table| knowledge.return_table(table));
        if method == Method::Finder {
            agenda.adapt_stride(turn.goal, matches!(outcome, Ok(Outcome::Found(_))));
        }
        match outcome {
            Ok(Outcome::Found(witness)) => {
                tracing::info!("found a {} code", witness.code);
                knowledge.codes.add([witness]);
            }
            Ok(Outcome::Refuted(refutation)) => {
                tracing::info!("the exhaustive search finds no {code} code");
                knowledge.add_refutation(refutation);
                agenda.revive_bounds(code);
            }
            Ok(Outcome::Tabled) => tracing::info!("the bounds leave no {code} code"),
            _ if was_ended => _ = agenda.spent.insert(turn.task, turn.spent),
            Ok(Outcome::Unfinished) => {}
            Ok(Outcome::Exhausted) | Err(Error::TooLarge(_)) => _ = agenda.spent.insert(turn.task, EXHAUSTED),
            Err(error) => return Err(error.into()),
        }
        for ((_, code), is_needless) in running {
            is_needless.fetch_or(knowledge.is_decided(*code), Relaxed);
        }
        store
            .as_mut()
            .filter(|store| store.is_due())
            .map_or(Ok(()), |store| store.save(knowledge, &agenda.spent))
    }
}
