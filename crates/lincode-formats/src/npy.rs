//! An array in numpy's `.npy` format: one row, one matrix, or a stack of matrices.

use std::io::{self, BufReader, Read};

use npyz::{NpyFile, NpyHeader};

use crate::MAX_ENTRIES;

/// The most bytes in the header. numpy has the same limit.
const MAX_HEADER: u64 = 10_000;

/// The matrices in `input` as lists of rows, one matrix on each line.
pub(crate) fn nested_lists(mut input: impl Read) -> io::Result<String> {
    let refusal = |cause: String| io::Error::other(format!("cannot read the numpy array: {cause}"));
    let header = NpyHeader::from_reader(input.by_ref().take(MAX_HEADER));
    let header = header.map_err(|_| refusal("its header is damaged".into()))?;
    let size = header.shape().iter().fold(1, |size: u64, &side| size.saturating_mul(side));
    if !(1..=3).contains(&header.shape().len()) || !(1..=MAX_ENTRIES as u64).contains(&size) {
        let shape = header.shape();
        return Err(refusal(format!(
            "its shape is {shape:?}; the limit is 1 to 3 axes and 1 to {MAX_ENTRIES} entries"
        )));
    }
    // The axes count matrices, rows and columns. Missing axes have length 1.
    let axes =
        |given: &[u64]| [&[1, 1], given].concat().last_chunk().map_or([1; 3], |all| all.map(|x| x as usize));
    let ([count, rows, columns], strides) = (axes(header.shape()), axes(header.strides()));
    let entries = numbers(NpyFile::with_header(header, BufReader::new(input)));
    let entries = entries.map_err(|error| match error.kind() {
        io::ErrorKind::UnexpectedEof => refusal("it lacks entries; is the file cut short?".into()),
        _ => refusal(error.to_string()),
    })?;
    let matrix = |m: usize| {
        let entry =
            |i: usize, j: usize| entries[m * strides[0] + i * strides[1] + j * strides[2]].to_string();
        let row = |i: usize| Vec::from_iter((0..columns).map(|j| entry(i, j))).join(",");
        format!("[[{}]]\n", Vec::from_iter((0..rows).map(row)).join("],["))
    };
    Ok((0..count).map(matrix).collect())
}

/// The entries of `file` in the order in which they are stored. Any number past a byte is in no field.
fn numbers(mut file: NpyFile<impl Read>) -> io::Result<Vec<i16>> {
    let whole = |x: f64| match x.fract() == 0.0 && x.abs() < 256.0 {
        true => Ok(x as i16),
        false => Err(io::Error::other(format!("{x:?} is not an element of a field up to GF(256)"))),
    };
    macro_rules! try_types {
        ($($type:ty),*) => {$(
            file = match file.try_data::<$type>() {
                Ok(data) => return data.map(|x| whole(x? as f64)).collect(),
                Err(file) => file,
            };
        )*};
    }
    try_types!(u8, u16, u32, u64, i8, i16, i32, i64, f32, f64);
    let data = file.data::<bool>().map_err(|_| io::Error::other("save it with a type of integers"))?;
    data.map(|x| x.map(i16::from)).collect()
}
