//! The envelope of every file: `magic, version, body, header, header length, seal`.
//!
//! The header comes last, so that a body can be streamed out, and it begins with the body's length and
//! digest. The seal is the digest of everything but the body. So reading the header alone checks it and
//! notices truncation, and the seal names the whole file. From version 2 on, the header ends with named [`Fields`].

use std::io::{BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::atomic::Pending;
use crate::digest::Hasher;
use crate::disk::Reader;
use crate::encoding::{MAX_RECORD, decode, encode};
use crate::fields::Fields;
use crate::{Defect, Digest, Error, FORMAT_VERSION, Result};

const OPENING: u64 = 12;
const CLOSING: u64 = 36;

#[derive(Clone, Copy)]
pub(crate) enum Kind {
    Plan,
    Shard,
    Output,
}

/// All that a file says about itself, besides its body and the fixed part of its header.
#[derive(Clone)]
pub(crate) struct Envelope {
    pub kind: Kind,
    pub version: u32,
    /// Version 1 has none.
    pub fields: Fields,
}

impl Kind {
    pub fn of_version(self, version: u32) -> Envelope {
        Envelope { kind: self, version, fields: Fields::default() }
    }

    fn magic(self) -> &'static [u8; 8] {
        match self {
            Kind::Plan => b"lincodeP",
            Kind::Shard => b"lincodeS",
            Kind::Output => b"lincodeO",
        }
    }
}

impl Envelope {
    fn opening(&self) -> Vec<u8> {
        [&self.kind.magic()[..], &self.version.to_le_bytes()].concat()
    }
}

/// What follows a body: the header, its length and the seal.
fn closing(envelope: &Envelope, body: (u64, Digest), header: &impl Serialize) -> Result<Vec<u8>> {
    let mut bytes = encode(&(body, header));
    if envelope.version > 1 {
        bytes.extend(encode(&envelope.fields));
    }
    if bytes.len() > MAX_RECORD / 2 {
        return Err(Error::Refused("a file's header is past the limit of 32 MiB; use more shards".into()));
    }
    bytes.extend((bytes.len() as u32).to_le_bytes());
    bytes.extend(Digest::of([&envelope.opening(), &bytes]).0);
    Ok(bytes)
}

/// A whole file, and its seal.
pub(crate) fn seal(envelope: &Envelope, body: &[u8], header: &impl Serialize) -> Result<(Vec<u8>, Digest)> {
    let closing = closing(envelope, (body.len() as u64, Digest::of([body])), header)?;
    let seal = Digest(*closing.last_chunk().expect("it ends with the seal"));
    Ok(([&envelope.opening(), body, &closing].concat(), seal))
}

/// Streams a body to disk.
pub(crate) struct SealedWriter {
    pub envelope: Envelope,
    file: Pending,
    pub length: u64,
    hasher: Hasher,
}

impl SealedWriter {
    pub fn create(envelope: Envelope, path: &Path) -> Result<Self> {
        let mut file = Pending::create(path)?;
        file.write(&envelope.opening())?;
        Ok(SealedWriter { envelope, file, length: 0, hasher: Hasher::default() })
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.length += bytes.len() as u64;
        self.hasher.update(bytes);
        self.file.write(bytes)
    }

    pub fn finish(mut self, header: &impl Serialize) -> Result<Pending> {
        self.file.write(&closing(&self.envelope, (self.length, self.hasher.digest()), header)?)?;
        Ok(self.file)
    }
}

/// An open file whose header has passed its check.
pub(crate) struct Sealed<H> {
    pub header: H,
    pub version: u32,
    pub fields: Fields,
    pub seal: Digest,
    pub body: Body,
}

impl<H: DeserializeOwned> Sealed<H> {
    pub fn open(kind: Kind, path: &Path) -> Result<Self> {
        let failed = Error::reading(path);
        let mut file = Reader::open(path)?;
        let size = file.size;
        let room = size.checked_sub(OPENING + CLOSING).ok_or_else(|| Defect::Truncated.at(path))?;
        let mut read = |start: u64, length: u64| {
            let mut bytes = vec![0; length as usize];
            file.seek(SeekFrom::Start(start)).and_then(|_| file.read_exact(&mut bytes)).map_err(&failed)?;
            Ok::<_, Error>(bytes)
        };
        let (opening, closing) = (read(0, OPENING)?, read(size - CLOSING, CLOSING)?);
        if opening[..8] != kind.magic()[..] {
            return Err(Defect::corrupt("it does not begin as a file of its kind does").at(path));
        }
        let number = |bytes: &[u8]| u32::from_le_bytes(*bytes.first_chunk().expect("four bytes were read"));
        let length = u64::from(number(&closing));
        if length > room.min(MAX_RECORD as u64) {
            return Err(Defect::Truncated.at(path));
        }
        let header = read(size - CLOSING - length, length)?;
        let seal = Digest::of([&opening, &header, &closing[..4]]);
        if seal.0 != closing[4..] {
            return Err(Defect::corrupt("its header does not match its checksum").at(path));
        }
        let version = number(&opening[8..]);
        if !(1..=FORMAT_VERSION).contains(&version) {
            return Err(Error::Refused(format!(
                "{} has format version {version}, and this lincode reads up to version {FORMAT_VERSION}; use a newer one",
                path.display()
            )));
        }
        let record = match version {
            1 => decode(&header).map(|(body, header)| (body, header, Fields::default())),
            _ => decode::<((u64, Digest), H, Fields)>(&header),
        };
        let ((left, digest), header, fields) = record.map_err(|defect| defect.at(path))?;
        fields.check_known(path)?;
        if left != room - length {
            return Err(Defect::corrupt("its length is not the one in its header").at(path));
        }
        file.seek(SeekFrom::Start(OPENING)).map_err(&failed)?;
        let file = BufReader::new(file);
        let body = Body { file, path: path.into(), length: left, left, digest, hasher: Hasher::default() };
        Ok(Sealed { header, version, fields, seal, body })
    }
}

/// Reads a body from its start, and checks it at its end.
pub(crate) struct Body {
    file: BufReader<Reader>,
    pub path: PathBuf,
    length: u64,
    left: u64,
    digest: Digest,
    hasher: Hasher,
}

impl Body {
    /// The body of a file from `offset` on, with no look at its header. The caller checks what it reads.
    pub fn at(path: &Path, offset: u64) -> Result<Body> {
        let failed = Error::reading(path);
        let mut file = Reader::open(path)?;
        let size = file.size;
        let left = size.saturating_sub(OPENING + CLOSING).checked_sub(offset);
        let left = left.ok_or_else(|| Defect::Truncated.at(path))?;
        file.seek(SeekFrom::Start(OPENING + offset)).map_err(failed)?;
        let (file, (digest, hasher)) = (BufReader::new(file), Default::default());
        Ok(Body { file, path: path.into(), length: offset + left, left, digest, hasher })
    }

    pub fn offset(&self) -> u64 {
        self.length - self.left
    }

    pub fn at_end(&self) -> bool {
        self.left == 0
    }

    /// Replaces `bytes` by the next `length` bytes. The caller bounds `length`.
    pub fn read(&mut self, length: usize, bytes: &mut Vec<u8>) -> Result<()> {
        let overrun = || Defect::corrupt("a length in it runs past its end").at(&self.path);
        self.left = self.left.checked_sub(length as u64).ok_or_else(overrun)?;
        bytes.resize(length, 0);
        self.file.read_exact(bytes).map_err(Error::reading(&self.path))?;
        self.hasher.update(bytes);
        Ok(())
    }

    /// Reads what is left, compares the digest, and returns to the start.
    pub fn check(&mut self) -> Result<()> {
        let mut bytes = Vec::new();
        while !self.at_end() {
            self.read(self.left.min(1 << 16) as usize, &mut bytes)?;
        }
        if std::mem::take(&mut self.hasher).digest() != self.digest {
            return Err(Defect::corrupt("its contents do not match their checksum").at(&self.path));
        }
        self.left = self.length;
        self.file.seek(SeekFrom::Start(OPENING)).map(drop).map_err(Error::reading(&self.path))
    }
}
