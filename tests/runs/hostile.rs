//! Files that are made to exhaust their reader, with valid checksums, under a cap of 1 GB of memory.

use lincode_store::Digest;

use super::*;

/// A file in the envelope of `docs/run-format.md`.
pub struct Envelope {
    opening: Vec<u8>,
    body: Vec<u8>,
    /// Without the body's length and digest.
    pub header: Vec<u8>,
}

impl Envelope {
    pub fn read(path: &Path) -> Self {
        let file = fs::read(path).unwrap();
        let (rest, closing) = file.split_at(file.len() - 36);
        let (front, header) =
            rest.split_at(rest.len() - u32::from_le_bytes(*closing.first_chunk().unwrap()) as usize);
        let skipped = 32 + if header[0] < 251 { 1 } else { 1 + (2 << (header[0] - 251)) };
        Envelope { opening: front[..12].into(), body: front[12..].into(), header: header[skipped..].into() }
    }

    pub fn write(&self, path: &Path) {
        let mut header =
            [&number(self.body.len() as u64)[..], &Digest::of([&self.body]).0, &self.header].concat();
        header.extend((header.len() as u32).to_le_bytes());
        let seal = Digest::of([&self.opening, &header]);
        fs::write(path, [&self.opening[..], &self.body, &header, &seal.0].concat()).unwrap();
    }
}

/// As bincode writes a large number.
fn number(value: u64) -> Vec<u8> {
    [&[253][..], &value.to_le_bytes()].concat()
}

/// A zstd frame of 128 kB that unpacks to 4 GB.
fn bomb() -> Vec<u8> {
    let block = |last: bool| (128 << 10 << 3 | 1 << 1 | u32::from(last)).to_le_bytes();
    let blocks = (0..1 << 15).rev().flat_map(|left| block(left == 0));
    [0x28, 0xb5, 0x2f, 0xfd, 0, 0x38].into_iter().chain(blocks).collect()
}

#[track_caller]
fn is_damaged(place: &Place, command: &str, cause: &str) {
    let (stdout, log) = exits(1, &mut limited("-v 1000000", &place.command(command)));
    assert!(stdout.is_empty() && log.contains(cause), "{log}");
}

#[test]
fn zstd_bombs_and_huge_frames_are_refused() {
    let place = Place::after("classify -q 2 -n ..6 --shards 1");
    let (path, bomb) = (&place.outputs()[0], bomb());
    let mut output = Envelope::read(path);
    for (length, packed, cause) in [
        (1 << 20, bomb.len() as u32, "cannot be unpacked"),
        (u32::MAX, bomb.len() as u32, "longer than the format allows"),
        (10, u32::MAX, "longer than the format allows"),
    ] {
        output.body = [&length.to_le_bytes()[..], &packed.to_le_bytes(), &bomb].concat();
        output.write(path);
        is_damaged(&place, "export", cause);
    }
}

#[test]
fn huge_lengths_in_headers_are_refused() {
    let place = Place::after("classify -q 2 -n ..6 --shards 1");
    let path = &place.outputs()[0];
    let mut output = Envelope::read(path);
    // The number of counts follows the shard's name and four digests.
    output.header.splice(130..131, number(1 << 60));
    output.write(path);
    is_damaged(&place, "collect", "cannot be decoded");

    let mut bytes = fs::read(path).unwrap();
    let end = bytes.len() - 32;
    bytes[end - 4..end].fill(0xff);
    fs::write(path, bytes).unwrap();
    is_damaged(&place, "collect", "truncated");

    // The length of the problem's text follows the version of the rule.
    let mut plan = Envelope::read(&place.path.join("plan-0"));
    plan.header.splice(1..2, number(1 << 40));
    ["plan-0", "plan-0.copy"].iter().for_each(|name| plan.write(&place.path.join(name)));
    is_damaged(&place, "work", "cannot be decoded");
}
