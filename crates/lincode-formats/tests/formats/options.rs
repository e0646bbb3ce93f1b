//! Exponents, transposes, and files over several fields.

use lincode_core::Field;
use lincode_formats::Options;

use crate::{code, read, read_with};

fn over(q: usize) -> Options {
    Field::new(q).ok().into()
}

#[test]
fn exponents_are_powers_of_the_generator() {
    let powers = |text: &str| read_with(text, Options { exponents: true, ..over(8) });
    let array = "%%MatrixMarket matrix array integer general\n1 4\n0\n-1\n3\n6\n";
    for text in ["0 -1 3 6", "G = [[0, -1, 3, 6]]", "1 0 w^3 w^6", array] {
        assert_eq!(powers(text), Ok(vec![code(8, "1035")]), "{text}");
    }
    assert!(powers("0 7").unwrap_err().contains("0 to 6"));
    // The check (1, w^3) has the solution (1, w^4).
    let alist = "2 1 8\n1 2\n1 1\n2\n1 0\n1 3\n1 0 2 3\n";
    assert_eq!(powers(alist), Ok(vec![code(8, "16")]));
    assert_eq!(read(format!("% The entries are exponents.\n{alist}"), None), Ok(vec![code(8, "16")]));
}

#[test]
fn a_matrix_is_transposed_once() {
    for text in [
        "1 0\n0 1\n1 2\n",
        "3 2\n1 0\n0 1\n1 2\n",
        "[3, 2] code over GF(3)\n10\n01\n12\n",
        "(1:0)\n(0:1)\n(1:2)\n",
        "G = matrix(GF(3), [(1,0), (0,1), (1,2)])\nG = G.T\n",
        "{\"matrix\": [[1, 0], [0, 1], [1, 2]]}",
    ] {
        assert_eq!(
            read_with(text, Options { transpose: true, ..over(3) }),
            Ok(vec![code(3, "101 012")]),
            "{text}"
        );
    }
}

#[test]
fn each_title_gives_its_own_field() {
    let text = "# q = 5\n14\n\nA binary code\n11\nCode 3, over F_3\n12\n\nGF(4)\n13\n";
    assert_eq!(read(text, None), Ok(vec![code(5, "14"), code(2, "11"), code(3, "12"), code(4, "13")]));
}

#[test]
fn a_title_in_any_spelling_ends_the_field_of_the_title_before() {
    for title in ["Field: 3", "q: 3", "Code over IF_3", "Code mod 3", "Code over GF(3, x + 1)"] {
        let text = format!("Code over GF(5)\n14\n\n{title}\n12\n");
        assert_eq!(read(text, None), Ok(vec![code(5, "14"), code(3, "12")]), "{title}");
    }
}
