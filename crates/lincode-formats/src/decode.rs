//! From the bytes of a file to text: compression, numpy's arrays and encodings.

use std::io::{self, Cursor, Read};

use encoding_rs::{UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

/// The most bytes that a compressed file unpacks to, and the most memory that unpacking it may ask for.
const MAX_UNPACKED: u32 = 1 << 28;

pub(crate) type Input = Box<dyn Read + Send>;

/// The first four bytes of `input`, and all of it.
fn sniff(mut input: Input) -> io::Result<(Vec<u8>, Input)> {
    let mut start = Vec::new();
    input.by_ref().take(4).read_to_end(&mut start)?;
    Ok((start.clone(), Box::new(Cursor::new(start).chain(input))))
}

/// Unpacks `input` whole, so that a file that is too large or damaged is refused before any code is read.
fn unpack(input: Input) -> io::Result<Input> {
    let (start, input) = sniff(input)?;
    let unpacker: Input = match start[..] {
        [0x1f, 0x8b, ..] => Box::new(flate2::read::MultiGzDecoder::new(input)),
        [0x28, 0xb5, 0x2f, 0xfd] | [0x50..=0x5f, 0x2a, 0x4d, 0x18] => Box::new(zstd::Decoder::new(input)?),
        [0xfd, b'7', b'z', b'X'] => {
            Box::new(lzma_rust2::XzReader::new_mem_limit(io::BufReader::new(input), true, MAX_UNPACKED >> 10))
        }
        _ => return Ok(input),
    };
    let mut bytes = Vec::new();
    let cause = match unpacker.take(u64::from(MAX_UNPACKED) + 1).read_to_end(&mut bytes) {
        Ok(size) if size <= MAX_UNPACKED as usize => return Ok(Box::new(Cursor::new(bytes))),
        Ok(_) => format!("it is past the limit of {} MiB; unpack it, or pipe it in", MAX_UNPACKED >> 20),
        Err(error) => format!("{error}; is it damaged or cut short?"),
    };
    Err(io::Error::other(format!("cannot unpack the file: {cause}")))
}

/// The text of `input`, in UTF-8 unless it came in an 8-bit code page.
pub(crate) fn text(input: Input) -> io::Result<Input> {
    let (start, input) = sniff(unpack(input)?)?;
    let unmarked = match start[..] {
        [0x93, b'N', b'U', b'M'] => return Ok(Box::new(Cursor::new(crate::npy::nested_lists(input)?))),
        [0xff, 0xfe, 0, 0] | [0, 0, 0xfe, 0xff] => {
            return Err(io::Error::other("the file is in UTF-32; save it as UTF-8"));
        }
        [b'P', b'K', 3, 4] | [b'B', b'Z', b'h', b'1'..=b'9'] => {
            return Err(io::Error::other(
                "the file is compressed by zip or bzip2; unpack it, or save it as text",
            ));
        }
        [1..=127, 0, ..] => Some(UTF_16LE),
        [0, 1..=127, ..] => Some(UTF_16BE),
        _ => None,
    };
    Ok(Box::new(
        DecodeReaderBytesBuilder::new().encoding(unmarked).utf8_passthru(true).strip_bom(true).build(input),
    ))
}
