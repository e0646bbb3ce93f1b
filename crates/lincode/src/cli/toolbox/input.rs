//! Codes from files, stdin and runs, worked on by all cores and delivered in their order.

use std::cell::RefCell;
use std::io::{self, IsTerminal};
use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{SyncSender, sync_channel};
use std::sync::{Arc, Mutex};
use std::{fmt, thread};

use anyhow::{Context, Result, bail, ensure};
use clap::Args;
use lincode_canon::Labeller;
use lincode_core::{Code, Equivalence, Field};
use lincode_formats::{Definition, Options, Reader};
use lincode_store::{Origin, Run, Selection};
use rayon::prelude::*;

use crate::cli::notation::Notation;
use crate::cli::problem::equivalence_parser;

/// A batch is sent on when it has this many codes, or entries. At most three exist at a time.
const BATCH_CODES: usize = 2048;
const BATCH_ENTRIES: usize = 1 << 22;

type BatchVisitor<'a> = dyn FnMut(&[Item], &rayon::ThreadPool) -> Result<ControlFlow<()>> + 'a;

/// Calls `work` with each index below `count` on the threads of `pool`, each of which has a labeller.
fn for_each_index(pool: &rayon::ThreadPool, count: usize, work: &(dyn Fn(usize, &mut Labeller) + Sync)) {
    thread_local!(static LABELLER: RefCell<Labeller> = RefCell::default());
    let work = |at: usize| LABELLER.with_borrow_mut(|labeller| work(at, labeller));
    pool.install(|| (0..count).into_par_iter().for_each(work));
}

#[derive(Args)]
pub struct Input {
    /// Files of generator matrices in any known format, or run directories [default: stdin]
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args, Default)]
#[group(id = "toolbox-reading")]
pub struct Reading {
    /// The order of the field, for files that do not name it
    #[arg(short)]
    pub q: Option<usize>,
    #[command(flatten)]
    pub notation: Notation,
    /// Which codes count as the same; monomial leaves out field automorphisms, permutation the scalars too, and a
    /// form has the scalars that keep it [default: a run's own, or semilinear]
    #[arg(long, value_parser = equivalence_parser())]
    pub equivalence: Option<Equivalence>,
    /// The number of threads [default: all cores]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
}

enum Source {
    File(PathBuf),
    Run(Box<Run>),
}

/// A code, and where it comes from.
#[derive(Clone)]
pub struct Item {
    pub definition: Definition,
    pub place: Place,
}

impl Item {
    /// Fails if the code is too large for a generator matrix.
    pub fn code(&self) -> Result<&Code> {
        self.definition.code().map_err(anyhow::Error::msg)
    }

    /// How many entries its matrices have.
    fn size(&self) -> usize {
        let dense =
            if let Definition::Code(code) = &self.definition { code.n() * code.k().max(1) } else { 0 };
        dense + self.definition.checks().map_or(0, |checks| checks.height() + checks.entry_count())
    }
}

#[derive(Clone)]
pub enum Place {
    Line(Arc<str>, usize),
    /// Among the codes that are read from a run, counting from 1.
    InRun(Arc<str>, u64),
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Place::Line(file, line) => write!(f, "{file}:{line}"),
            Place::InRun(run, number) => write!(f, "{run}, code {number}"),
        }
    }
}

/// Codes that have yet to be read.
pub struct Stream {
    sources: Vec<Source>,
    options: Options,
    threads: usize,
    pub equivalence: Equivalence,
    /// What to read from runs; files are read whole.
    pub selection: Selection,
}

impl Input {
    pub fn open(&self) -> Result<Stream> {
        if !self.files.is_empty() {
            return self.reading.open(&self.files);
        }
        ensure!(!io::stdin().is_terminal(), "name a file or a run, or '-' to type a matrix");
        self.reading.open(&["-"])
    }
}

impl Reading {
    /// The code in the file or run at `path`, which must hold exactly one.
    pub fn only_code(&self, path: &Path) -> Result<Code> {
        let mut only = None;
        self.open(&[path])?.for_each(|item| {
            ensure!(only.is_none(), "{}: a second code; this file must hold one", item.place);
            only = Some(item.code().with_context(|| item.place.to_string())?.clone());
            Ok(ControlFlow::Continue(()))
        })?;
        only.with_context(|| format!("{} holds no code", path.display()))
    }

    pub fn open(&self, paths: &[impl AsRef<Path>]) -> Result<Stream> {
        let field = self.q.map(Field::new).transpose()?;
        let (mut sources, mut of_runs) = (Vec::new(), None);
        for path in paths.iter().map(AsRef::as_ref) {
            if !lincode_store::disk::is_directory(path) {
                ensure!(path == "-" || path.exists(), "{} does not exist", path.display());
                sources.push(Source::File(path.into()));
                continue;
            }
            let run = Run::open(path)?;
            let (own, equivalence) = (run.problem().field(), run.problem().equivalence());
            if let Some(given) = field.filter(|&given| given != own) {
                bail!("the run in {} is over {own:?}, but -q says {given:?}", path.display());
            }
            let agreed = *of_runs.get_or_insert(equivalence) == equivalence;
            ensure!(
                agreed || self.equivalence.is_some(),
                "the runs differ in their equivalence; give --equivalence"
            );
            if matches!(run.settings().origin, Origin::List { .. }) {
                tracing::warn!(
                    "{} holds only the descendants of given parents, not every class",
                    path.display()
                );
            }
            sources.push(Source::Run(Box::new(run)));
        }
        let threads = thread_count(self.threads)?;
        let equivalence = self.equivalence.or(of_runs).unwrap_or_default();
        Ok(Stream {
            sources,
            options: self.notation.options(field),
            threads,
            equivalence,
            selection: Selection::default(),
        })
    }
}

/// The number of threads that the user has `asked` for, or else that of the cores.
pub fn thread_count(asked: Option<NonZeroUsize>) -> Result<usize> {
    let threads = asked.or_else(|| thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
    ensure!(threads <= 4096, "{threads} threads are past the limit of 4096");
    Ok(threads)
}

impl Stream {
    pub fn has_run(&self) -> bool {
        self.sources.iter().any(|source| matches!(source, Source::Run(_)))
    }

    /// Reads only `selection` from runs. Fails if all sources are runs that did not keep those codes.
    pub fn select(&mut self, selection: Selection) -> Result<()> {
        self.selection = selection;
        let check =
            |source: &Source| if let Source::Run(run) = source { run.check_kept(selection) } else { Ok(()) };
        Ok(self.sources.iter().map(check).reduce(Result::or).unwrap_or(Ok(()))?)
    }

    /// Visits each code on this thread, until `visit` breaks.
    pub fn for_each(&self, mut visit: impl FnMut(Item) -> Result<ControlFlow<()>>) -> Result<()> {
        for source in &self.sources {
            let flow = match source {
                Source::File(path) => self.read_file(path, &mut visit)?,
                Source::Run(run) => self.read_run(run, &mut visit)?,
            };
            if flow.is_break() {
                break;
            }
        }
        Ok(())
    }

    fn read_file(
        &self,
        path: &Path,
        visit: &mut impl FnMut(Item) -> Result<ControlFlow<()>>,
    ) -> Result<ControlFlow<()>> {
        let mut reader = Reader::open(path, self.options.clone())?;
        let name: Arc<str> = reader.name().into();
        while let Some((definition, line)) = reader.next_definition().transpose()? {
            if visit(Item { definition, place: Place::Line(name.clone(), line) })?.is_break() {
                return Ok(ControlFlow::Break(()));
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    fn read_run(
        &self,
        run: &Run,
        visit: &mut impl FnMut(Item) -> Result<ControlFlow<()>>,
    ) -> Result<ControlFlow<()>> {
        let name: Arc<str> = run.directory().to_string_lossy().into();
        let (mut number, mut failure) = (0, Ok(()));
        let flow = lincode_workers::for_each_counted_family(run, self.selection, &mut |family| {
            family.children().try_for_each(|child| {
                number += 1;
                visit(Item {
                    definition: Definition::Code(child.to_code()),
                    place: Place::InRun(name.clone(), number),
                })
                .unwrap_or_else(|error| {
                    failure = Err(error);
                    ControlFlow::Break(())
                })
            })
        })?;
        failure.map(|()| flow)
    }

    /// Applies `work` to the codes on all threads, while another reads ahead, and gives the results to
    /// `take` in the order of the input.
    pub fn map<T: Send>(
        self,
        work: impl Fn(&Code, &mut Labeller) -> Result<T> + Sync,
        take: impl FnMut(&Item, T) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        self.map_items(|item, labeller| work(item.code()?, labeller), take)
    }

    /// As [`Stream::map`], for work that can do without a generator matrix.
    pub fn map_items<T: Send>(
        self,
        work: impl Fn(&Item, &mut Labeller) -> Result<T> + Sync,
        mut take: impl FnMut(&Item, T) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        self.for_each_batch(&mut |batch, pool| {
            let results = Vec::from_iter(batch.iter().map(|_| Mutex::new(None)));
            for_each_index(pool, batch.len(), &|at, labeller| {
                *results[at].lock().expect("one thread takes each item") = Some(work(&batch[at], labeller));
            });
            for (item, result) in batch.iter().zip(results) {
                let result = result.into_inner().ok().flatten().expect("every item has been worked on");
                if take(item, result.with_context(|| item.place.to_string())?)?.is_break() {
                    return Ok(ControlFlow::Break(()));
                }
            }
            Ok(ControlFlow::Continue(()))
        })
    }

    /// Gives `visit` each batch and the threads for it, while another thread reads ahead. It is not generic, so that the
    /// threads' code is compiled once.
    fn for_each_batch(self, visit: &mut BatchVisitor) -> Result<()> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads).build()?;
        let (sender, batches) = sync_channel(1);
        // The reader is joined only at the end of the input, as it may wait on stdin for ever.
        let reader = thread::spawn(move || self.send_batches(&sender));
        for batch in batches {
            if visit(&batch, &pool)?.is_break() {
                return Ok(());
            }
        }
        reader.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }

    fn send_batches(&self, sender: &SyncSender<Vec<Item>>) -> Result<()> {
        // The first batches are small, so that the first results come soon.
        let (mut batch, mut entries, mut size) = (Vec::new(), 0, self.threads);
        let read = self.for_each(|item| {
            entries += item.size();
            batch.push(item);
            if batch.len() >= size || entries >= BATCH_ENTRIES {
                (entries, size) = (0, BATCH_CODES.min(2 * size));
                if sender.send(std::mem::replace(&mut batch, Vec::with_capacity(size))).is_err() {
                    return Ok(ControlFlow::Break(()));
                }
            }
            Ok(ControlFlow::Continue(()))
        });
        // If nobody listens any more, the rest is not wanted.
        let _ = sender.send(batch);
        read
    }
}
