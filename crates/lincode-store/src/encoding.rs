//! The bytes of a header or of a record.

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::Defect;

/// The most bytes that a header, or a shard's list of tasks, takes on disk or when decoded.
pub(crate) const MAX_RECORD: usize = 64 << 20;

pub(crate) fn encode(value: &impl Serialize) -> Vec<u8> {
    bincode::serde::encode_to_vec(value, bincode::config::standard()).expect("records have a bincode form")
}

pub(crate) fn decode<T: DeserializeOwned>(bytes: &[u8]) -> std::result::Result<T, Defect> {
    match bincode::serde::decode_from_slice(bytes, bincode::config::standard().with_limit::<MAX_RECORD>()) {
        Ok((value, length)) if length == bytes.len() => Ok(value),
        Ok(_) => Err(Defect::corrupt("bytes follow its header")),
        Err(error) => Err(Defect::corrupt(format!("its header cannot be decoded ({error})"))),
    }
}
