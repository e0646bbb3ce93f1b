//! `--parity-check`, `--polynomial`, `--exponents`, `--transpose` and `ReadOptions`, wherever codes are read.

use lincode::{ErrorKind, ReadOptions};

use super::Desk;

/// A desk with a generator and a parity-check matrix of the Hamming code, and of the repetition code.
fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("hamming", "1000011\n0100101\n0010110\n0001111\n");
    desk.write("hamming-checks", "0111100\n1011010\n1101001\n");
    desk.write("repetition", "1111\n");
    desk.write("repetition-checks", "1100\n0110\n0011\n");
    desk
}

#[test]
fn parents_may_be_given_by_their_checks() {
    let desk = desk();
    let table = |from: &str| desk.run(&format!("classify -q 2 -d 4 -n 6 -k 2 --format tsv --from {from}"));
    let expected = table("repetition --out first");
    assert_eq!(crate::support::cells(&expected), [((6, 2), 1)].into());
    assert_eq!(table("repetition-checks --parity-check --out second"), expected);
    assert!(desk.exits(2, "classify -q 2 -n 6 -k 2 --parity-check").1.contains("--from"));
}

#[test]
fn a_system_is_the_same_from_checks() {
    let desk = desk();
    let system = |code, file: &str| desk.exits(code, &format!("system -q 2 -d 4 -n 6 -k 2 {file}")).0;
    assert_eq!(system(0, "repetition-checks --parity-check"), system(0, "repetition"));
    system(2, "repetition-checks");
}

#[test]
fn equiv_takes_both_files_for_checks() {
    let desk = desk();
    desk.write("counting", "0001111\n0110011\n1010101\n");
    desk.run("equiv -q 2 --parity-check hamming-checks counting");
    desk.exits(1, "equiv -q 2 --parity-check hamming-checks hamming");
    // An alist holds checks with the flag or without it.
    desk.write("alist", desk.run("convert -q 2 hamming --format alist"));
    desk.run("equiv -q 2 --parity-check alist counting");
    desk.run("equiv -q 2 alist hamming");
    desk.exits(1, "equiv -q 2 alist counting");
}

#[test]
fn a_matrix_called_h_gets_a_warning_without_the_flag() {
    let desk = desk();
    for text in [
        "H =\n1 1 0\n0 1 1\n",
        "H = [1 1 0; 0 1 1];",
        "H := Matrix(GF(2), [[1,1,0],[0,1,1]]);",
        "$H = \\begin{pmatrix}1&1&0\\\\0&1&1\\end{pmatrix}$",
    ] {
        desk.write("file", text);
        let (rows, log) = desk.exits(0, "convert -q 2 file");
        assert_eq!(rows.trim(), "1 1 0\n0 1 1");
        assert!(log.contains("--parity-check"), "{text}\n{log}");
        let (rows, log) = desk.exits(0, "convert -q 2 file --parity-check --write generator");
        assert_eq!((rows.trim(), log.contains("parity")), ("1 1 1", false), "{text}\n{log}");
        desk.write("file", text.replace('H', "G"));
        assert!(!desk.exits(0, "convert -q 2 file").1.contains("parity"), "{text}");
    }
}

#[test]
fn read_options_say_what_the_flags_say() {
    let desk = desk();
    let read = |options: ReadOptions, name: &str| {
        options.read(desk.path().join(name))?.collect::<lincode::Result<Vec<_>>>()
    };
    let binary = ReadOptions::new().q(2);
    assert_eq!(
        read(binary.clone().parity_check(true), "hamming-checks").unwrap(),
        read(binary, "hamming").unwrap()
    );
    // With w^3 = w^2 + 1, the elements w and w^2 are x + 1 and x^2 + 1 modulo Conway's polynomial.
    desk.write("theirs", "1 2 4\n");
    desk.write("ours", "1 3 5\n");
    let ours = read(ReadOptions::new().q(8), "ours").unwrap();
    for polynomial in ["x^3+x^2+1", "13"] {
        assert_eq!(read(ReadOptions::new().q(8).polynomial(polynomial), "theirs").unwrap(), ours);
        assert_eq!(desk.run(&format!("convert -q 8 --polynomial {polynomial} theirs")).trim(), "1 3 5");
    }
    for (options, cause) in [
        (ReadOptions::new(), "does not name the field"),
        (ReadOptions::new().q(8).polynomial("x^3+1"), "reducible"),
        (ReadOptions::new().q(8).polynomial("?"), "not a polynomial"),
    ] {
        let error = read(options, "theirs").unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Invalid);
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn points_and_exponents_get_a_warning_without_their_flags() {
    let desk = desk();
    desk.write("points", "1 0\n0 1\n1 2\n");
    desk.write("alist", "2 1 8\n1 2\n1 1\n2\n1 1\n1 4\n1 1 2 4\n");
    for (file, flag, options, rows) in [
        ("points -q 3", "--transpose", ReadOptions::new().q(3).transpose(true), "1 0 1\n0 1 2"),
        ("alist", "--exponents", ReadOptions::new().exponents(true), "1 6"),
    ] {
        assert!(desk.exits(0, &format!("convert {file}")).1.contains(flag));
        let (written, log) = desk.exits(0, &format!("convert {file} {flag}"));
        assert_eq!((written.trim(), log.trim()), (rows, ""));
        let path = desk.path().join(file.split(' ').next().unwrap());
        let mut text = Vec::new();
        lincode::write_codes(
            &mut text,
            lincode::Format::Plain,
            options.read(path).unwrap().map(Result::unwrap),
        )
        .unwrap();
        assert_eq!(text, written.as_bytes());
    }
}
