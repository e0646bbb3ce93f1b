//! Frames: `length, compressed length, zstd frame`, each bounded and decoded by itself.

use zstd::bulk::{Compressor, Decompressor};

use crate::sealed::Body;
use crate::{Defect, Result};

const LEVEL: i32 = 1;

pub(crate) struct Packer(Compressor<'static>);

impl Packer {
    pub fn new() -> Self {
        let mut compressor = Compressor::new(LEVEL).expect("zstd has this level");
        compressor.include_checksum(true).expect("zstd has checksums");
        Packer(compressor)
    }

    pub fn append_frame(&mut self, bytes: &[u8], frames: &mut Vec<u8>) {
        let packed = self.0.compress(bytes).expect("the buffer has room for any input");
        frames.extend((bytes.len() as u32).to_le_bytes());
        frames.extend((packed.len() as u32).to_le_bytes());
        frames.extend(packed);
    }
}

#[derive(Default)]
pub(crate) struct Unpacker {
    decompressor: Decompressor<'static>,
    packed: Vec<u8>,
}

impl Unpacker {
    /// Replaces `bytes` by the contents of the next frame, which may hold up to `limit` bytes.
    pub fn read_frame(&mut self, body: &mut Body, limit: usize, bytes: &mut Vec<u8>) -> Result<()> {
        body.read(8, &mut self.packed)?;
        let [length, packed] =
            [0, 4].map(|at| u32::from_le_bytes(std::array::from_fn(|i| self.packed[at + i])) as usize);
        if length > limit || packed > zstd::zstd_safe::compress_bound(length) {
            return Err(Defect::corrupt("a frame is longer than the format allows").at(&body.path));
        }
        body.read(packed, &mut self.packed)?;
        // zstd writes into this slice and nowhere else, whatever size the frame claims.
        bytes.resize(length, 0);
        match self.decompressor.decompress_to_buffer(&self.packed, &mut bytes[..]) {
            Ok(written) if written == length => Ok(()),
            Ok(_) => Err(Defect::corrupt("a frame is shorter than it says").at(&body.path)),
            Err(error) => {
                Err(Defect::corrupt(format!("a frame cannot be unpacked ({error})")).at(&body.path))
            }
        }
    }
}
