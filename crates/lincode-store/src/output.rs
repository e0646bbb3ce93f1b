//! Outputs: what a worker found in one piece of a shard.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::time::Duration;

use lincode_core::MAX_LENGTH;
use lincode_core::statistic::{Property, Statistics};
use lincode_tree::{Certificate, Family, Position};
use serde::{Deserialize, Serialize};

use crate::blocks::Packer;
use crate::codec::{Block, Encoder};
use crate::digest::Hasher;
use crate::fields::{CODES_MET, COVERAGE_CHECKSUMS, CUT, Fields, LEVELS, MASSES, NANOS, SOLVERS, SUM};
use crate::sealed::{Kind, Sealed, SealedWriter};
use crate::{
    Counts, Cut, Defect, Digest, PackedNode, Piece, Remnant, Result, Run, ShardId, Tally, Task, piece, sum,
};

/// No honest sum of a certificate comes near this size, and reducing larger fractions would be slow.
const MAX_FRACTION_BITS: u64 = 1 << 16;

/// The part of an output that depends on its piece and the place of its cut alone, so that a rerun must give it again.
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
    /// The sum of the codes' hashes. Format 1 has none.
    #[serde(skip)]
    pub sum: Option<u64>,
    /// `None` if the piece is done to its end.
    #[serde(skip)]
    pub cut: Option<Cut>,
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
    /// Format 1 has none.
    #[serde(skip)]
    pub finished_nanos: u32,
    /// The names of the solvers that took its steps, if the run records its levels. A rerun may choose others.
    #[serde(skip)]
    pub solvers: BTreeSet<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Header {
    pub id: ShardId,
    /// The seal of the plan of stage 0.
    pub run: Digest,
    /// The seal of the plan of this stage.
    pub plan: Digest,
    /// The seal of the shard file, or the digest of a piece that a cut has left.
    pub shard: Digest,
    pub findings: Findings,
    pub provenance: Provenance,
    /// Which piece of the shard it answers.
    #[serde(skip)]
    pub remnant: Option<Remnant>,
    /// For each piece that the cut leaves: where its tasks begin in the body, and its cost.
    #[serde(skip)]
    pub places: Vec<(u64, u64)>,
}

impl Header {
    pub fn piece(&self) -> Piece {
        Piece { shard: self.id, remnant: self.remnant }
    }

    /// The pieces that its cut leaves.
    pub fn rest(&self) -> Vec<Piece> {
        let digests = self.findings.cut.iter().flat_map(|cut| &cut.rest);
        let remnants = (0..).zip(digests).zip(&self.places);
        let remnants =
            remnants.map(|((index, &tasks), &place)| Remnant::new(self.shard, index, tasks, place));
        remnants.map(|remnant| Piece { shard: self.id, remnant: Some(remnant) }).collect()
    }

    fn write_fields(&self, fields: &mut Fields) {
        fields.set(NANOS, &self.provenance.finished_nanos);
        let Certificate { masses, levels, coverage_checksums, codes_met, .. } = &self.findings.certificate;
        if !codes_met.is_empty() {
            fields.set(CODES_MET, codes_met);
        }
        if !self.provenance.solvers.is_empty() {
            fields.set(SOLVERS, &self.provenance.solvers);
        }
        if !levels.is_empty() {
            fields.set(LEVELS, levels);
        }
        if !coverage_checksums.is_empty() {
            fields.set(COVERAGE_CHECKSUMS, coverage_checksums);
        }
        if !masses.is_empty() {
            fields.set(MASSES, masses);
        }
        self.findings.sum.inspect(|sum| fields.set(SUM, sum));
        self.findings.cut.as_ref().inspect(|cut| fields.set(CUT, &(cut, &self.places)));
    }

    fn read_fields(&mut self, fields: &Fields) -> std::result::Result<(), Defect> {
        self.provenance.finished_nanos = fields.get(NANOS)?.unwrap_or_default();
        self.provenance.solvers = fields.get(SOLVERS)?.unwrap_or_default();
        self.findings.sum = fields.get(SUM)?;
        self.findings.certificate.codes_met = fields.get(CODES_MET)?.unwrap_or_default();
        self.findings.certificate.masses = fields.get(MASSES)?.unwrap_or_default();
        self.findings.certificate.levels = fields.get(LEVELS)?.unwrap_or_default();
        self.findings.certificate.coverage_checksums = fields.get(COVERAGE_CHECKSUMS)?.unwrap_or_default();
        if let Some((cut, places)) = fields.get::<(Cut, Vec<(u64, u64)>)>(CUT)? {
            if cut.path.is_empty() || cut.rest.is_empty() || cut.rest.len() != places.len() {
                return Err(Defect::corrupt("its cut is malformed"));
            }
            (self.findings.cut, self.places) = (Some(cut), places);
        }
        Ok(())
    }
}

/// Where an output goes.
#[derive(Clone, Copy, Debug)]
pub enum Destination<'a> {
    /// Its place in the run, replacing what is there.
    InPlace,
    /// Its place in the run, unless another worker's is there by then.
    IfFirst,
    File(&'a Path),
    /// Only the header is wanted.
    Nowhere,
}

/// Streams families into an output, in constant memory. Dropping it leaves no file.
pub struct OutputWriter {
    header: Header,
    replaces: bool,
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

pub(crate) fn hash_block(hasher: &mut Hasher, block: &Block) {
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
        if let Some(sum) = &mut self.header.findings.sum {
            *sum = sum.wrapping_add(sum::of(family));
        }
        self.encoder.push(family, |block| self.sink.take(block))
    }

    /// Stores `family` as codes on the way. A wanted one must be pushed as well.
    pub fn keep(&mut self, family: &Family) -> Result<()> {
        self.encoder.push(&Family { wanted: false, ..*family }, |block| self.sink.take(block))
    }

    /// After the last family: records a cut, and the tasks and the cost of each piece that it leaves.
    pub fn cut(&mut self, path: Vec<u64>, marks: Vec<Position>, rest: &[(Vec<Task>, u64)]) -> Result<()> {
        self.encoder.flush(|block| self.sink.take(block))?;
        let (mut cut, mut packer) = (Cut { path, marks, rest: Vec::new() }, Packer::new());
        for (tasks, cost) in rest {
            let (bytes, mut frame) = (piece::pack(tasks), Vec::new());
            cut.rest.push(Digest::of([&bytes]));
            self.header.places.push((self.sink.file.as_ref().map_or(0, |file| file.length), *cost));
            if let Some(file) = &mut self.sink.file {
                packer.append_frame(&bytes, &mut frame);
                file.write(&frame)?;
            }
        }
        self.header.findings.cut = Some(cut);
        Ok(())
    }

    /// Fills in the counts and the payload's digest, lets `complete` add the rest, and commits the file.
    pub fn finish(mut self, complete: impl FnOnce(&mut Header)) -> Result<Header> {
        self.encoder.flush(|block| self.sink.take(block))?;
        self.header.findings.payload = self.sink.hasher.digest();
        self.header.findings.counts = self.tally.counts();
        complete(&mut self.header);
        if let Some(mut file) = self.sink.file {
            self.header.write_fields(&mut file.envelope.fields);
            let file = file.finish(&self.header)?;
            if self.replaces { file.commit() } else { file.commit_if_first() }?;
        }
        Ok(self.header)
    }
}

impl Run {
    pub fn output_writer(&self, piece: impl Into<Piece>, destination: Destination) -> Result<OutputWriter> {
        let piece @ Piece { shard: id, remnant } = piece.into();
        let envelope = Kind::Output.of_version(self.format_version());
        let file = match destination {
            Destination::InPlace | Destination::IfFirst => {
                Some(SealedWriter::create(envelope, &self.output_path(piece))?)
            }
            Destination::File(path) => Some(SealedWriter::create(envelope, path)?),
            Destination::Nowhere => None,
        };
        let packer = (file.is_some() && !self.settings().count_only).then(Packer::new);
        let header = Header {
            id,
            run: self.stages()[0].digest,
            plan: self.stages()[id.stage as usize].digest,
            shard: self.entry(piece).digest,
            findings: Findings { sum: (self.format_version() > 1).then_some(0), ..Findings::default() },
            provenance: Provenance::default(),
            remnant,
            places: Vec::new(),
        };
        let sink = Sink { hasher: Hasher::default(), file, packer };
        let replaces = !matches!(destination, Destination::IfFirst);
        Ok(OutputWriter { header, replaces, tally: Tally::default(), encoder: Encoder::default(), sink })
    }

    /// Checks an output's header and length, and that it answers this piece of this plan. Reads no codes.
    pub fn read_header(&self, piece: impl Into<Piece>) -> Result<Header> {
        let piece = piece.into();
        Ok(self.open_output(piece, &self.output_path(piece))?.header)
    }

    /// As [`Run::read_header`], and checks every byte of the file against its digest.
    pub fn check_output(&self, piece: impl Into<Piece>) -> Result<Header> {
        let piece = piece.into();
        self.check_output_at(piece, &self.output_path(piece))
    }

    /// As [`Run::check_output`], for a file that is kept elsewhere.
    pub fn check_output_at(&self, piece: impl Into<Piece>, path: &Path) -> Result<Header> {
        let mut output = self.open_output(piece.into(), path)?;
        output.body.check()?;
        Ok(output.header)
    }

    pub(crate) fn open_output(&self, piece: Piece, path: &Path) -> Result<Sealed<Header>> {
        let mut output = Sealed::<Header>::open(Kind::Output, path)?;
        let Sealed { header, fields, .. } = &mut output;
        header.remnant = piece.remnant;
        header
            .read_fields(fields)
            .and_then(|()| self.judge(piece, header))
            .map_err(|defect| defect.at(path))?;
        Ok(output)
    }

    fn judge(&self, piece: Piece, header: &Header) -> std::result::Result<(), Defect> {
        let id = piece.shard;
        if header.run != self.stages()[0].digest {
            return Err(Defect::Foreign);
        }
        if header.id != id {
            return Err(Defect::Swapped(header.id));
        }
        if header.plan != self.stages()[id.stage as usize].digest {
            return Err(Defect::Stale);
        }
        if header.shard != self.entry(piece).digest {
            return Err(Defect::OtherPiece);
        }
        if header.findings.sum.is_some() != (self.format_version() > 1)
            || header.findings.cut.is_some() && !self.allows_cuts()
        {
            return Err(Defect::corrupt("its fields are not those of its run"));
        }
        let Findings { counts, certificate, frontier, .. } = &header.findings;
        if counts.iter().any(|(&(n, k), &count)| count == 0 || k > n || !self.problem().has_cell(n, k)) {
            return Err(Defect::corrupt("it counts codes that the problem does not ask for"));
        }
        if certificate.masses.keys().any(|&(n, k)| !self.problem().has_cell(n, k)) {
            return Err(Defect::corrupt("it weighs codes that the problem does not ask for"));
        }
        let sums = certificate.cells.values().chain(certificate.levels.values());
        if sums
            .flat_map(|balance| [&balance.children, &balance.parents])
            .chain(certificate.masses.values())
            .any(|sum| sum.numer().bits().max(sum.denom().bits()) > MAX_FRACTION_BITS)
        {
            return Err(Defect::corrupt("its certificate has an impossible sum"));
        }
        let is_level = |&(subsearch, (n, k)): &(usize, (usize, usize))| {
            self.records_levels()
                && subsearch < self.strategy().subsearches.len()
                && k <= n
                && n <= MAX_LENGTH
        };
        if !certificate.codes_met.keys().all(is_level) {
            return Err(Defect::corrupt("it counts codes on a level that its run does not have"));
        }
        frontier.iter().try_for_each(|code| self.unpack(code).map(drop))
    }
}
