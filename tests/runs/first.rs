//! `classify --first`.

use std::io::{BufRead, BufReader, Read};
use std::process::Stdio;

use super::*;

#[test]
fn every_route_finds_a_code_just_if_there_is_one() {
    let requests = [
        ("-q 2 -n 24 -k 12 -d 8", "", true),
        ("-q 2 -n 64 -k 10 -d 20", "", true),
        ("-q 9 -n 60 -k 3 -d 47", "", true),
        ("-q 2 -n 16 -k 9 -d 5", "", false),
        ("-q 3 -n 56 -k 6 --weights 36,45", "", true),
        ("-q 4 -n 13 -k 6 -d 7", "--route lengthening", false),
        ("-q 13 -k 3 -n 12 --arc 2 --complete", "", true),
        ("-q 13 -k 3 -n 11 --arc 2 --complete", "", false),
        ("-q 8 -n 10 -k 7 -d 4", "--route points --side dual", true),
        ("-q 7 -n 9 -k 6 -d 4", "--route points --side dual", false),
        ("-q 2 -n 12 -k 4 --dual-distance 3", "--route lengthening --side dual", true),
        ("-q 2 -n 22 --self-dual -d 6", "", true),
        ("-q 2 -n 20 --self-dual -d 6", "", false),
        ("-q 2 -n 9 -k 4 -d 4 --lcd", "", true),
        ("-q 2 -n 8 -k 4 -d 4 --lcd", "", false),
    ];
    let home = TempDir::new().unwrap();
    for (problem, route, exists) in requests {
        for options in ["--threads 1", "--threads 3 --certify"] {
            let mut command =
                lincode(&format!("classify {problem} {route} {options} --first --format magma"));
            let (code, log) = exits(i32::from(!exists), &mut command);
            if exists {
                let file = home.path().join("code");
                fs::write(&file, code).unwrap();
                assert_eq!(
                    exits(0, lincode(&format!("filter {problem} --count")).arg(file)).0,
                    "1\n",
                    "{problem}"
                );
            } else {
                assert!(code.is_empty() && log.contains("there is no code"), "{problem}: {log}");
                assert_eq!(
                    log.contains("the certificate balances"),
                    options.contains("certify"),
                    "{problem}"
                );
            }
        }
    }
}

#[test]
fn it_finds_a_code_where_a_classification_is_out_of_reach() {
    let seek = || exits(0, &mut lincode("classify -q 2 -n 22 -k 12 -d 5 --first --threads 1")).0;
    let code = seek();
    assert_eq!(code.split_whitespace().collect::<String>().len(), 22 * 12);
    assert_eq!(code, seek());
}

#[test]
fn an_interrupted_search_is_undecided() {
    let mut command = lincode("classify -v -q 29 -k 3 -n 29 --arc 2 --complete --route points --first");
    let mut seeker =
        command.env_remove("RUST_LOG").stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let (mut stderr, mut log) = (BufReader::new(seeker.stderr.take().unwrap()), String::new());
    while !log.contains("seeking a code") {
        assert!(stderr.read_line(&mut log).unwrap() > 0, "{log}");
    }
    signal("TERM", seeker.id());
    stderr.read_to_string(&mut log).unwrap();
    let output = seeker.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stdout.len()), (Some(3), 0));
    assert!(log.contains("undecided"), "{log}");
}

#[test]
fn options_for_a_table_are_refused() {
    let refusals = [
        ("--first --out run", "cannot be used with"),
        ("--first --statistic aut", "cannot be used with"),
        ("--first --format tsv", "is for tables"),
        ("--format magma", "add --first"),
    ];
    for (options, cause) in refusals {
        let log = exits(2, &mut lincode(&format!("classify {SMALL} {options}"))).1;
        assert!(log.contains(cause), "{options}: {log}");
    }
}
