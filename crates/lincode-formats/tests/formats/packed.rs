//! Compressed files, and numpy's arrays.

use std::io::{Read, Write};

use crate::{code, read};

/// `bytes` as gzip, xz and zstd pack them.
fn compressed(bytes: &[u8]) -> [Vec<u8>; 3] {
    let mut gzip = Vec::new();
    flate2::read::GzEncoder::new(bytes, flate2::Compression::fast()).read_to_end(&mut gzip).unwrap();
    let mut xz = lzma_rust2::XzWriter::new(Vec::new(), lzma_rust2::XzOptions::with_preset(0)).unwrap();
    xz.write_all(bytes).unwrap();
    [gzip, xz.finish().unwrap(), zstd::encode_all(bytes, 1).unwrap()]
}

fn npy(kind: &str, fortran_order: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let header = format!("{{'descr': '{kind}', 'fortran_order': {fortran_order}, 'shape': ({shape}), }}\n");
    [b"\x93NUMPY\x01\x00", &[header.len() as u8, 0][..], header.as_bytes(), data].concat()
}

#[test]
fn compressed_files_are_read_whole_or_refused() {
    for file in compressed(b"101\n012\n\n") {
        assert_eq!(read(file.repeat(2), Some(3)), Ok(vec![code(3, "101 012"); 2]));
        assert!(read(&file[..file.len() - 3], Some(3)).unwrap_err().contains("cut short"));
    }
}

#[test]
fn a_file_that_unpacks_past_the_limit_is_refused() {
    let megabyte = zstd::encode_all(&vec![b'\n'; 1 << 20][..], 1).unwrap();
    assert!(read(megabyte.repeat(1 << 14), Some(2)).unwrap_err().contains("limit of 256 MiB"));
}

#[test]
fn arrays_are_read_in_any_type_and_order() {
    let floats = [1.0, 0.0, -1.0, 0.0, 1.0, 1.0].map(f64::to_le_bytes).concat();
    let [gzip, ..] = compressed(&npy("|u1", "False", "2, 3", &[1, 0, 2, 0, 1, 1]));
    let by_columns = [1, 0, 0, 1, 2, 1].map(i32::to_be_bytes).concat();
    for file in [gzip, npy("<f8", "False", "2, 3", &floats), npy(">i4", "True", "2, 3", &by_columns)] {
        assert_eq!(read(file, Some(3)), Ok(vec![code(3, "102 011")]));
    }
    assert_eq!(read(npy("|b1", "False", "3,", &[1, 0, 1]), Some(2)), Ok(vec![code(2, "101")]));
    assert_eq!(
        read(npy("|i1", "True", "2, 1, 2", &[1, 1, 0, 1]), Some(2)),
        Ok(vec![code(2, "10"), code(2, "11")])
    );
}

#[test]
fn other_arrays_are_refused() {
    for (file, cause) in [
        (npy("<f4", "False", "1, 1", &0.5f32.to_le_bytes()), "0.5 is not"),
        (npy("|O", "False", "1, 1", &[0]), "integers"),
        (npy("|u1", "False", "2, 2", &[1]), "cut short"),
        (npy("|u1", "False", "100000, 100000", &[]), "limit"),
        (npy("|u1", "Maybe", "1, 1", &[1]), "header"),
    ] {
        let message = read(file, Some(2)).unwrap_err();
        assert!(message.contains(cause), "{message}");
    }
}
