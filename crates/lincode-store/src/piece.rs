//! Pieces: a shard, or some of what a cut has left of one.
//!
//! A piece has one output. That holds either all its codes, or those before a cut together with the tasks that
//! are left, dealt into further pieces. So the pieces of a shard form a tree, and only that tree counts: a piece
//! is named by the one that left it and by its tasks, and is reached from there alone.

use std::fmt;
use std::path::{Path, PathBuf};

use lincode_tree::{Part, Position, Span};
use serde::{Deserialize, Serialize};

use crate::blocks::Unpacker;
use crate::sealed::{self, Body, MAX_RECORD};
use crate::{Defect, Digest, PackedNode, Reach, Result, Run, ShardEntry, ShardId, Task};

/// Work that has one output. Pieces are ordered by their shards first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Piece {
    #[serde(flatten)]
    pub shard: ShardId,
    /// `None` for the shard as it was planned.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub remnant: Option<Remnant>,
}

/// Where the tasks of a piece are, if a cut has left it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Remnant {
    pub(crate) digest: Digest,
    /// The digest of the piece that was cut, and which of its remnants this is.
    source: Digest,
    index: u32,
    /// In the body of that piece's output.
    pub(crate) offset: u64,
    /// In nanoseconds, as the worker that left it guessed.
    pub(crate) cost: u64,
}

/// Where a worker stopped. It has found all that comes before, in the order of the search.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Cut {
    /// The way to the first node that is not done: the number of a task, and then of a child on each level.
    pub path: Vec<u64>,
    /// Where that node's step was left, and where its rest is divided. With none, it was not begun.
    pub marks: Vec<Position>,
    /// The digests of the tasks that are left, piece by piece.
    pub rest: Vec<Digest>,
}

type PackedTask = (PackedNode, u32, u32, Option<u16>, Reach, Span);

pub(crate) fn pack(tasks: &[Task]) -> Vec<u8> {
    let pack = |Task { parent, part, reach, span }: &Task| -> PackedTask {
        (PackedNode::new(parent), part.index, part.count, part.stored_depth(), *reach, span.clone())
    };
    sealed::encode(&Vec::from_iter(tasks.iter().map(pack)))
}

impl Remnant {
    pub(crate) fn new(source: Digest, index: u32, tasks: Digest, (offset, cost): (u64, u64)) -> Self {
        let digest = Digest::of([&source.0[..], &index.to_le_bytes(), &tasks.0]);
        Remnant { digest, source, index, offset, cost }
    }
}

impl From<ShardId> for Piece {
    fn from(shard: ShardId) -> Self {
        Piece { shard, remnant: None }
    }
}

impl fmt::Display for Piece {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.remnant {
            Some(remnant) => write!(f, "piece {:.16} of {}", remnant.digest.to_string(), self.shard),
            None => self.shard.fmt(f),
        }
    }
}

impl Piece {
    /// All that another process needs to take the piece up, as a word that is fit to name a file.
    pub fn ticket(&self) -> String {
        sealed::encode(&(self.shard, self.remnant)).iter().map(|byte| format!("{byte:02x}")).collect()
    }

    /// The piece of `run` that has this ticket.
    pub fn from_ticket(run: &Run, ticket: &str) -> Option<Piece> {
        let byte = |at: usize| u8::from_str_radix(ticket.get(at..at + 2)?, 16).ok();
        let bytes: Option<Vec<u8>> = (0..ticket.len()).step_by(2).map(byte).collect();
        let (shard, remnant) = sealed::decode(&bytes?).ok()?;
        run.has_shard(shard).then_some(Piece { shard, remnant })
    }
}

impl Run {
    pub fn has_shard(&self, id: ShardId) -> bool {
        self.stages().get(id.stage as usize).is_some_and(|stage| (id.index as usize) < stage.shards.len())
    }

    /// Whether its workers may stop within a shard and keep their work. Format 1 has no place for that.
    pub fn allows_cuts(&self) -> bool {
        self.format_version() > 1 && self.settings().method == crate::Method::Fast
    }

    pub fn entry(&self, piece: impl Into<Piece>) -> ShardEntry {
        let Piece { shard, remnant } = piece.into();
        let planned = self.stages()[shard.stage as usize].shards[shard.index as usize];
        remnant.map_or(planned, |Remnant { digest, cost, .. }| ShardEntry { digest, cost, ..planned })
    }

    pub fn output_path(&self, piece: impl Into<Piece>) -> PathBuf {
        let piece = piece.into();
        self.output_named(piece.shard, self.entry(piece).digest)
    }

    fn output_named(&self, shard: ShardId, digest: Digest) -> PathBuf {
        match digest == self.entry(shard).digest {
            true => self.shard_path(shard).with_extension("out"),
            false => self.shard_path(shard).with_extension(format!("{:.16}.out", digest.to_string())),
        }
    }

    /// The shard file that `path` belongs to, if it is named as the output of a piece that a cut has left.
    pub fn shard_path_of_piece(path: &Path) -> Option<PathBuf> {
        let (shard, digest) = path.file_name()?.to_str()?.strip_suffix(".out")?.split_once('.')?;
        let is_digest = digest.len() == 16 && digest.bytes().all(|byte| byte.is_ascii_hexdigit());
        is_digest.then(|| path.with_file_name(format!("{shard}.shard")))
    }

    pub(crate) fn read_remnant(&self, shard: ShardId, remnant: Remnant) -> Result<Vec<Task>> {
        let Remnant { source, index, offset, cost, .. } = remnant;
        let (path, mut bytes) = (self.output_named(shard, source), Vec::new());
        Unpacker::default().read_frame(&mut Body::at(&path, offset)?, MAX_RECORD, &mut bytes)?;
        if Remnant::new(source, index, Digest::of([&bytes]), (offset, cost)) != remnant {
            return Err(Defect::corrupt("the tasks that it leaves do not match their digest").at(&path));
        }
        let unpack = |(parent, index, count, depth, reach, span): PackedTask| {
            Ok(Task { span, ..Task::unpack(self, &parent, Part::from_stored(index, count, depth), reach)? })
        };
        let tasks = sealed::decode::<Vec<PackedTask>>(&bytes);
        tasks.and_then(|tasks| tasks.into_iter().map(unpack).collect()).map_err(|defect| defect.at(&path))
    }

    /// Visits `pieces` in order, each followed by those that `visit` gives for it: what its cut has left.
    pub fn walk<E>(
        &self,
        pieces: impl IntoIterator<Item = impl Into<Piece>>,
        mut visit: impl FnMut(Piece) -> std::result::Result<Vec<Piece>, E>,
    ) -> std::result::Result<(), E> {
        for first in pieces {
            let mut open = vec![first.into()];
            while let Some(piece) = open.pop() {
                open.extend(visit(piece)?.into_iter().rev());
            }
        }
        Ok(())
    }
}
