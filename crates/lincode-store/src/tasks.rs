//! Finding the pieces of a run, and reading their tasks.

use std::path::{Path, PathBuf};

use lincode_tree::{Node, Part};

use crate::blocks::Unpacker;
use crate::encoding::MAX_RECORD;
use crate::packing::Decoded;
use crate::piece::{PackedTask, Piece, Remnant};
use crate::sealed::{Body, Kind, Sealed};
use crate::shard::{PlannedTask, ShardFile};
use crate::{Defect, Digest, PackedNode, Reach, Result, Run, ShardEntry, ShardId, Task, encoding};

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

    fn read_remnant(&self, shard: ShardId, remnant: Remnant) -> Result<Vec<Task>> {
        let Remnant { source, index, offset, cost, .. } = remnant;
        let (path, mut bytes) = (self.output_named(shard, source), Vec::new());
        Unpacker::default().read_frame(&mut Body::at(&path, offset)?, MAX_RECORD, &mut bytes)?;
        if Remnant::new(source, index, Digest::of([&bytes]), (offset, cost)) != remnant {
            return Err(Defect::corrupt("the tasks that it leaves do not match their digest").at(&path));
        }
        let unpack = |(parent, index, count, depth, reach, span): PackedTask| {
            Ok(Task { span, ..self.unpack_task(&parent, Part::from_stored(index, count, depth), reach)? })
        };
        let tasks = encoding::decode::<Vec<PackedTask>>(&bytes);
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

    /// The tasks of a piece: those of a shard file, or those that a cut has left. Either are checked.
    pub fn read_shard(&self, piece: impl Into<Piece>) -> Result<Vec<Task>> {
        let Piece { shard: id, remnant } = piece.into();
        if let Some(remnant) = remnant {
            return self.read_remnant(id, remnant);
        }
        let path = self.shard_path(id);
        let Sealed { header, fields, seal, .. } = Sealed::<ShardFile>::open(Kind::Shard, &path)?;
        if seal != self.entry(id).digest {
            return Err(if header.id == id { Defect::Foreign } else { Defect::Swapped(header.id) }.at(&path));
        }
        let unpack = |(parent, part, reach): PlannedTask| self.unpack_task(parent, part, reach);
        header
            .tasks(&fields)
            .and_then(|tasks| tasks.into_iter().map(unpack).collect())
            .map_err(|defect| defect.at(&path))
    }

    /// The piece that has this ticket.
    pub fn piece_of_ticket(&self, ticket: &str) -> Option<Piece> {
        let byte = |at: usize| u8::from_str_radix(ticket.get(at..at + 2)?, 16).ok();
        let bytes: Option<Vec<u8>> = (0..ticket.len()).step_by(2).map(byte).collect();
        let (shard, remnant) = encoding::decode(&bytes?).ok()?;
        self.has_shard(shard).then_some(Piece { shard, remnant })
    }

    fn unpack_task(&self, parent: &PackedNode, mut part: Part, reach: Reach) -> Decoded<Task> {
        if part.index >= part.count {
            return Err(Defect::corrupt("a task names a part that does not exist"));
        }
        let parent = self.unpack(parent)?;
        if self.format_version() == 1 && part.count > 1 {
            // The format has no place for the depth, so it is half of the parent's points.
            part.depth = parent.code.to_code().points().len().div_ceil(2) as u16;
        }
        Ok(Task::new(parent, part, reach))
    }

    /// A node that one of its headers holds.
    pub fn unpack(&self, node: &PackedNode) -> Decoded<Node> {
        node.unpack(self.problem().field(), self.strategy().subsearches.len())
    }
}
