//! Codes with more than 2^24 words on both sides, large fields, and new codes from old.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use lincode_core::{Code, Equivalence, Field};
use lincode_formats::read_all;
use serde_json::Value;

use super::groups::image;
use super::{Desk, fixture, random_code, scrambled};
use crate::support::lincode;

fn power(field: Field, a: u8, exponent: usize) -> u8 {
    (0..exponent).fold(1, |product, _| field.mul(product, a))
}

/// The given powers of the non-zero elements.
fn evaluations(q: usize, exponents: impl IntoIterator<Item = usize>) -> Code {
    let field = Field::new(q).unwrap();
    let row = |exponent| Vec::from_iter(field.units().map(|x| power(field, x, exponent)));
    Code::new(field, q - 1, exponents.into_iter().map(row)).unwrap()
}

fn binary(n: usize, rows: impl IntoIterator<Item = Vec<u8>>) -> Code {
    Code::new(Field::new(2).unwrap(), n, rows).unwrap()
}

fn bch(q: usize, distance: usize) -> Code {
    let checks = evaluations(q, 1..distance);
    let bits = |row: &[u8]| Vec::from_iter((0..q.ilog2()).map(|i| row.iter().map(|a| a >> i & 1).collect()));
    binary(q - 1, checks.rows().flat_map(bits)).dual()
}

/// For a prime that is 7 modulo 8.
fn quadratic_residue(p: usize) -> Code {
    let row = |shift| (0..p).map(|j| u8::from((1..p).any(|x| (x * x + shift) % p == j))).collect();
    binary(p, (0..p).map(row))
}

fn reed_muller(order: u32, m: u32) -> Code {
    let monomials = (0..1u32 << m).filter(|set| set.count_ones() <= order);
    binary(1 << m, monomials.map(|set| (0..1 << m).map(|x| u8::from(x & set == set)).collect()))
}

#[test]
fn well_known_codes_have_their_distances_and_groups_in_any_disguise() {
    // The groups: shifts and multipliers; PSL(2,71); AGL(7,2); for the rest, scalars times the maps
    // x -> a x^(p^i), and x -> 1 / x where that keeps the code.
    let known = [
        (bch(64, 11), "63\t36\t11\t378"),
        (bch(128, 9), "127\t99\t9\t889"),
        (quadratic_residue(71).extended(), "72\t36\t12\t178920"),
        (reed_muller(2, 7), "128\t29\t32\t20972799094947840"),
        (evaluations(16, 0..7), "15\t7\t9\t1800"),
        (evaluations(23, 0..5), "22\t5\t18\t968"),
        (evaluations(47, 0..20), "46\t20\t27\t4232"),
        (evaluations(81, 0..70), "80\t70\t11\t51200"),
        (evaluations(256, 0..9), "255\t9\t247\t1040400"),
        (evaluations(64, [0, 1, 32]), "63\t3\t61\t47628"),
    ];
    let (desk, mut rng) = (Desk::new(), fastrand::Rng::with_seed(1));
    for (code, parameters) in known {
        let other = scrambled(&code, Equivalence::Semilinear, &mut rng);
        desk.write_codes("both", [&code, &other]);
        assert_eq!(desk.run("info both --format tsv"), format!("n\tk\td\taut\n{parameters}\n{parameters}\n"));
        assert_eq!(desk.run("dedup both --count"), "1\n", "{parameters}");
    }
}

#[test]
fn the_printed_map_leads_to_a_form_that_tells_classes_apart() {
    let (desk, mut rng) = (Desk::new(), fastrand::Rng::with_seed(2));
    for (q, n, k) in [
        (2, 64, 32),
        (2, 90, 60),
        (3, 36, 18),
        (4, 28, 14),
        (47, 14, 7),
        (256, 9, 4),
        (256, 60, 2),
        (9, 7, 3),
    ] {
        let [a, b] = [(); 2].map(|()| random_code(q, n, k, &mut rng));
        let codes = [scrambled(&a, Equivalence::Semilinear, &mut rng), a, b];
        desk.write_codes("codes", &codes);
        desk.write("forms", desk.run("canon codes --format json"));
        let forms = read_all(&desk.path().join("forms"), None).unwrap();
        assert!(forms[0] == forms[1] && forms[1] != forms[2], "[{n},{k}] over GF({q})");
        let maps = desk.run("canon codes --map");
        let maps = maps.lines().map(|map| serde_json::from_str::<Value>(map).unwrap());
        assert!(codes.iter().zip(maps).map(|(code, map)| image(code, &map).echelon()).eq(forms));
    }
}

#[test]
fn the_canonical_forms_of_the_first_release_stay() {
    let (desk, mut rng, path) = (Desk::new(), fastrand::Rng::with_seed(3), fixture("canonical-0.1.json"));
    let forms = read_all(&path, None).unwrap();
    let codes: Vec<Code> =
        forms.iter().map(|form| scrambled(form, Equivalence::Semilinear, &mut rng)).collect();
    desk.write_codes("codes", &codes);
    assert_eq!(desk.run("canon codes --format json"), std::fs::read_to_string(path).unwrap());
}

#[test]
fn derived_golay_codes_have_their_known_parameters() {
    let desk = Desk::new();
    desk.write_codes("given", [&quadratic_residue(23)]);
    for (operation, expected) in [
        ("convert", "23 12 7 253 3"),
        ("dual", "23 11 8 506 7"),
        ("extend", "24 12 8 759 4"),
        ("puncture", "22 12 6 77 3"),
        ("shorten --at 1..2,9", "20 9 7 80 6"),
        ("residual", "16 11 4 140 2"),
    ] {
        desk.write("derived", desk.run(&format!("{operation} given --format json")));
        let table = desk.run("info derived --format tsv --columns n,k,d,lightest_words,covering_radius");
        assert_eq!(table.lines().last().unwrap().replace('\t', " "), expected, "{operation}");
    }
    desk.write("hexacode", "100122\n010212\n001221\n");
    desk.write("dual", desk.run("dual -q 4 hexacode --hermitian"));
    assert_eq!(desk.run("convert -q 4 dual --echelon"), desk.run("convert -q 4 hexacode"));
    assert_eq!(
        desk.run("residual -q 4 hexacode --row 1"),
        desk.run("residual -q 4 hexacode --word 1,0,0,1,2,2")
    );
    for (words, cause) in [
        ("puncture given --at 24", "no column 24"),
        ("shorten given --at 0", "no column 0"),
        ("shorten given --at 1..23", "no column would be left"),
        ("residual given --row 13", "no row 13"),
        ("residual -q 4 hexacode --word 1,0,0,0,0,0", "not in the code"),
        ("dual given --hermitian", "no Hermitian form"),
    ] {
        assert!(desk.exits(2, words).1.contains(cause), "{words}");
    }
}

#[test]
fn filter_needs_no_list_of_words_for_the_distance() {
    let desk = Desk::new();
    desk.write_codes("codes", [&bch(64, 11), &quadratic_residue(71).extended(), &evaluations(64, 0..53)]);
    for (condition, count) in
        [("-d 11", "3\n"), ("-d 12", "1\n"), ("--where d=11", "2\n"), ("--where divisor=4", "1\n")]
    {
        assert_eq!(desk.run(&format!("filter codes --count {condition}")), count, "{condition}");
    }
}

#[test]
fn info_marks_what_is_out_of_reach_and_prints_the_rest() {
    let desk = Desk::new();
    desk.write_codes("codes", [&random_code(2, 400, 200, &mut fastrand::Rng::with_seed(4))]);
    let (text, log) = desk.exits(0, "info codes --format json --time-limit 0.2");
    let info = &serde_json::from_str::<Value>(&text).unwrap()[0];
    assert!(
        info["k"] == 200 && info["hull"].is_u64() && info["d"].is_null() && info["aut"].is_null(),
        "{text}"
    );
    let missing = info["out_of_reach"].as_object().unwrap();
    assert!(missing["d"][0].as_u64() < missing["d"][1].as_u64() && missing.contains_key("aut"), "{text}");
    assert!(log.contains("weight_enumerator is out of reach"), "{log}");
    let (table, _) = desk.exits(3, "info codes --format tsv --columns n,weights,covering_radius,k");
    assert!(table.ends_with("\n400\t?\t?\t200\n"), "{table}");
}

#[test]
fn an_interrupted_search_prints_its_bounds() {
    let desk = Desk::new();
    desk.write_codes("codes", [&random_code(2, 400, 200, &mut fastrand::Rng::with_seed(5))]);
    let mut command = lincode("info codes --format tsv --columns n,d --threads 1 --time-limit 600");
    let mut child =
        command.current_dir(desk.path()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut log = BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(log.next().unwrap().unwrap().contains(" <= d <= "));
    assert!(
        Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success()
    );
    let output = child.wait_with_output().unwrap();
    let table = String::from_utf8(output.stdout).unwrap();
    let (lower, upper) = table.strip_prefix("n\td\n400\t").unwrap().trim().split_once("..").unwrap();
    assert!(lower.parse::<usize>().unwrap() < upper.parse().unwrap());
    assert_eq!(output.status.code(), Some(3));
}
