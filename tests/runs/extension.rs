//! `--containing`, `--residual` and `--punctured`.

use super::*;

/// A problem, an option, and the codes for it.
const RUNS: [(&str, &str, &str); 4] = [
    ("-q 2 -d 3 -n ..10", "containing", "1000011\n0100101\n0010110\n0001111\n\n11111\n"),
    ("-q 3 -d 4 -n 8..9 -k ..4", "residual", "1011\n0112\n\n111\n"),
    ("-q 2 -d 4 -n 12..13 -k 5..6", "residual", "1001010\n0100110\n0010011\n0001101\n"),
    ("-q 4 -d 3 -n ..7 -k 2..3", "punctured", "1011\n0112\n"),
];

/// A directory with the file `codes.txt`, and a job file that names it.
fn home(problem: &str, option: &str, codes: &str) -> TempDir {
    let (home, words) = (TempDir::new().unwrap(), Vec::from_iter(problem.split_whitespace()));
    let line = |pair: &[&str]| match pair[0] {
        "-q" | "-d" => format!("{} = {}\n", &pair[0][1..], pair[1]),
        _ => format!("{} = '{}'\n", &pair[0][1..], pair[1]),
    };
    let job: String = words.chunks(2).map(line).collect();
    fs::write(home.path().join("job.toml"), format!("{job}{option} = 'codes.txt'")).unwrap();
    fs::write(home.path().join("codes.txt"), codes).unwrap();
    home
}

#[test]
fn each_mode_is_sharded_resumed_certified_and_audited() {
    for (problem, option, codes) in RUNS {
        let (home, place) = (home(problem, option, codes), Place::new());
        let at_home = |words: &str| {
            let mut command = place.command(words);
            command.current_dir(home.path()).env("LINCODE_SLICE", "0");
            command
        };
        let request = format!("{problem} --{option} codes.txt --certify --shards 3 --step-limit 20000 --out");
        let plan = exits(0, &mut at_home(&format!("plan {request}"))).0;
        assert!(plan.contains("route      from the given codes\n") && plan.contains(option), "{plan}");
        exits(0, &mut place.command("work --task 1/2"));
        exits(0, &mut at_home(&format!("classify {request}")));
        assert_eq!(place.json(0, "collect")["certificate_balances"], true);

        // `filter` takes the given codes from a job file, whose paths start from its own directory.
        let (whole, job) = (Place::after(&format!("classify {problem}")), home.path().join("job.toml"));
        let count = |command: &mut Command| exits(0, command).0.trim().parse::<u64>().unwrap();
        let kept = count(whole.command("filter --count").arg("--job").arg(&job));
        assert!(kept > 3 && kept < whole.counts().values().sum(), "{problem}: {kept}");
        assert_eq!(place.counts().values().sum::<u64>(), kept, "{problem}");
        assert_eq!(count(&mut place.command("dedup --count")), kept);
        assert_eq!(cells(&exits(0, lincode("classify --format tsv --job").arg(&job)).0), place.counts());

        // The run needs the file no more.
        drop(home);
        audit_fully(&place, "--replan");
    }
}

#[test]
fn what_does_not_go_with_given_codes_is_refused() {
    let home = home("-q 3 -n 6", "residual", "111\n");
    for (name, text) in [("empty.txt", ""), ("zero.txt", "111\n\n000\n"), ("other.txt", "121\n")] {
        fs::write(home.path().join(name), text).unwrap();
    }
    let run = |code: i32, words: &str| {
        exits(code, lincode(&format!("classify {words}")).current_dir(home.path())).1
    };
    run(0, "-q 3 -n 6 --containing codes.txt --out run");
    let refusals = [
        ("-q 3 -n 6 --containing codes.txt --residual codes.txt", "cannot be used with"),
        ("-q 3 -n 6 --containing codes.txt --from codes.txt --out new", "cannot be used with"),
        ("--job job.toml --from codes.txt --out new", "route of its own"),
        ("--job job.toml --punctured codes.txt", "has given codes already"),
        ("-q 3 -n 6 --punctured codes.txt --route points", "route of its own"),
        ("-q 3 -n 6 --punctured codes.txt --method reference", "reference method"),
        ("-q 3 -n 6 --punctured codes.txt --equivalence permutation", "every scalar"),
        ("-q 3 -n 6 --residual missing.txt", "missing.txt"),
        ("-q 3 -n 6 --residual empty.txt", "empty.txt"),
        ("-q 3 -n 6 --residual zero.txt", "zero.txt"),
        ("-q 2 -n 6 --residual other.txt", "other.txt"),
        ("-q 3 -n 60 -k 20 --residual codes.txt", "past the limit"),
        ("-q 3 -n 6 --residual codes.txt --out run", "another problem"),
        ("-q 3 -n 7 -k 4 --from run --out new", "given ones"),
    ];
    for (request, cause) in refusals {
        let log = run(2, request);
        assert!(log.contains(cause), "{request}: {log}");
    }
    assert!(!home.path().join("new").exists());
}
