//! Outputs: what a worker found in one shard.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::path::Path;
use std::time::Duration;

use lincode_core::statistic::{Property, Statistics};
use lincode_tree::{Certificate, Family};
use serde::{Deserialize, Serialize};

use crate::blocks::{Packer, Unpacker};
use crate::codec::{self, Block, Encoder, MAX_STREAM};
use crate::digest::Hasher;
use crate::sealed::{Kind, Sealed, SealedWriter};
use crate::{Counts, Defect, Digest, PackedNode, Result, Run, ShardId, Tally};

/// No honest sum of a certificate comes near this size, and reducing larger fractions would be slow.
const MAX_FRACTION_BITS: u64 = 1 << 16;

/// The part of an output that depends on the shard alone, so that a rerun must give it again.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Findings {
    /// The digest of the encoded codes before compression, whether or not they are stored.
    pub payload: Digest,
    pub counts: Counts,
    /// Empty unless the run certifies.
    pub certificate: Certificate,
    pub statistics: BTreeMap<Property, Statistics>,
    /// The parents that are left to the next stage.
    pub frontier: Vec<PackedNode>,
}

impl Findings {
    pub fn codes(&self) -> u64 {
        self.counts.values().fold(0, |sum, &count| sum.saturating_add(count))
    }
}

/// Who made an output, and at what cost.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Provenance {
    pub host: String,
    pub build: String,
    pub cpu: Duration,
    pub wall: Duration,
    /// In seconds since 1970.
    pub finished: u64,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Header {
    pub id: ShardId,
    /// The seal of the plan of stage 0.
    pub run: Digest,
    /// The seal of the plan of this stage.
    pub plan: Digest,
    /// The seal of the shard file.
    pub shard: Digest,
    pub findings: Findings,
    pub provenance: Provenance,
}

/// Where an output goes.
#[derive(Clone, Copy, Debug)]
pub enum Destination<'a> {
    /// Its place in the run, replacing what is there.
    InPlace,
    File(&'a Path),
    /// Only the header is wanted.
    Nowhere,
}

/// Streams families into an output, in constant memory. Dropping it leaves no file.
pub struct OutputWriter {
    header: Header,
    tally: Tally,
    encoder: Encoder,
    sink: Sink,
}

struct Sink {
    hasher: Hasher,
    file: Option<SealedWriter>,
    /// `None` if codes are not stored.
    packer: Option<Packer>,
}

impl Sink {
    fn take(&mut self, block: &Block) -> Result<()> {
        hash_block(&mut self.hasher, block);
        let (Some(file), Some(packer)) = (&mut self.file, &mut self.packer) else { return Ok(()) };
        let mut frames = Vec::new();
        block.iter().for_each(|stream| packer.append_frame(stream, &mut frames));
        file.write(&frames)
    }
}

fn hash_block(hasher: &mut Hasher, block: &Block) {
    for stream in block {
        hasher.update(&(stream.len() as u32).to_le_bytes());
        hasher.update(stream);
    }
}

impl OutputWriter {
    /// Counts and stores `family`, if it is wanted.
    #[inline]
    pub fn push(&mut self, family: &Family) -> Result<()> {
        if !family.wanted {
            return Ok(());
        }
        self.tally.add(family.n(), family.k(), family.count() as u64);
        self.encoder.push(family, |block| self.sink.take(block))
    }

    /// Fills in the counts and the payload's digest, lets `complete` add the rest, and commits the file.
    pub fn finish(mut self, complete: impl FnOnce(&mut Header)) -> Result<Header> {
        self.encoder.flush(|block| self.sink.take(block))?;
        self.header.findings.payload = self.sink.hasher.digest();
        self.header.findings.counts = self.tally.counts();
        complete(&mut self.header);
        if let Some(file) = self.sink.file {
            file.finish(&self.header)?.commit()?;
        }
        Ok(self.header)
    }
}

impl Run {
    pub fn output_writer(&self, id: ShardId, destination: Destination) -> Result<OutputWriter> {
        let envelope = Kind::Output.of_version(self.format_version());
        let file = match destination {
            Destination::InPlace => Some(SealedWriter::create(envelope, &self.output_path(id))?),
            Destination::File(path) => Some(SealedWriter::create(envelope, path)?),
            Destination::Nowhere => None,
        };
        let packer = (file.is_some() && !self.settings().count_only).then(Packer::new);
        let header = Header {
            id,
            run: self.stages()[0].digest,
            plan: self.stages()[id.stage as usize].digest,
            shard: self.entry(id).digest,
            findings: Findings::default(),
            provenance: Provenance::default(),
        };
        let sink = Sink { hasher: Hasher::default(), file, packer };
        Ok(OutputWriter { header, tally: Tally::default(), encoder: Encoder::default(), sink })
    }

    /// Checks an output's header and length, and that it answers this shard of this plan. Reads no codes.
    pub fn read_header(&self, id: ShardId) -> Result<Header> {
        Ok(self.open_output(id, &self.output_path(id))?.header)
    }

    /// As [`Run::read_header`], and checks every byte of the file against its digest.
    pub fn check_output(&self, id: ShardId) -> Result<Header> {
        self.check_output_at(id, &self.output_path(id))
    }

    /// As [`Run::check_output`], for a file that is kept elsewhere.
    pub fn check_output_at(&self, id: ShardId, path: &Path) -> Result<Header> {
        let mut output = self.open_output(id, path)?;
        output.body.check()?;
        Ok(output.header)
    }

    /// As [`Run::check_output`], and then visits the stored families; a run that only counts has none.
    /// Unless `visit` breaks, they are checked against the header's counts and payload digest.
    pub fn read_output(
        &self,
        id: ShardId,
        visit: &mut dyn FnMut(&Family) -> ControlFlow<()>,
    ) -> Result<ControlFlow<()>> {
        let path = self.output_path(id);
        let Sealed { header: Header { findings, .. }, mut body, .. } = self.open_output(id, &path)?;
        body.check()?;
        if self.settings().count_only {
            return Ok(ControlFlow::Continue(()));
        }
        let (mut unpacker, mut block, mut hasher) =
            (Unpacker::default(), Block::default(), Hasher::default());
        let (mut unseen, mut miscounted) = (findings.counts, false);
        while !body.at_end() && !miscounted {
            for stream in &mut block {
                unpacker.read_frame(&mut body, MAX_STREAM, stream)?;
            }
            hash_block(&mut hasher, &block);
            let flow = codec::decode(self.problem().field(), &block, &mut |family| {
                match unseen.get_mut(&(family.n(), family.k())) {
                    Some(left) if *left >= family.count() as u64 => *left -= family.count() as u64,
                    _ => miscounted = true,
                }
                if miscounted { ControlFlow::Break(()) } else { visit(family) }
            });
            if flow.map_err(|defect| defect.at(&path))?.is_break() && !miscounted {
                return Ok(ControlFlow::Break(()));
            }
        }
        if miscounted || unseen.values().any(|&left| left != 0) {
            return Err(Defect::corrupt("its codes do not match the counts in its header").at(&path));
        }
        if hasher.digest() != findings.payload {
            return Err(Defect::corrupt("its codes do not match the digest in its header").at(&path));
        }
        Ok(ControlFlow::Continue(()))
    }

    fn open_output(&self, id: ShardId, path: &Path) -> Result<Sealed<Header>> {
        let output = Sealed::<Header>::open(Kind::Output, path)?;
        self.judge(id, &output.header).map_err(|defect| defect.at(path))?;
        Ok(output)
    }

    fn judge(&self, id: ShardId, header: &Header) -> std::result::Result<(), Defect> {
        if header.run != self.stages()[0].digest {
            return Err(Defect::Foreign);
        }
        if header.id != id {
            return Err(Defect::Swapped(header.id));
        }
        if header.plan != self.stages()[id.stage as usize].digest || header.shard != self.entry(id).digest {
            return Err(Defect::Stale);
        }
        let Findings { counts, certificate, frontier, .. } = &header.findings;
        if counts.iter().any(|(&(n, k), &count)| count == 0 || k > n || !self.problem().has_cell(n, k)) {
            return Err(Defect::corrupt("it counts codes that the problem does not ask for"));
        }
        let mut sums = certificate.cells.values().flat_map(|balance| [&balance.children, &balance.parents]);
        if sums.any(|sum| sum.numer().bits().max(sum.denom().bits()) > MAX_FRACTION_BITS) {
            return Err(Defect::corrupt("its certificate has an impossible sum"));
        }
        frontier.iter().try_for_each(|code| code.unpack(self).map(drop))
    }
}
