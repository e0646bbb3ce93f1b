//! Wrong outputs with valid checksums, as a faulty processor writes them.

use std::ops::ControlFlow;

use fastrand::Rng;
use lincode_canon::Labeller;
use lincode_core::{Code, Equivalence, Systematic, weights};
use lincode_store::{Destination, Header, Piece, Run, Task};
use lincode_tree::{Family, Growth, Vectors, View};
use num_bigint::{BigInt, BigUint};
use num_rational::BigRational;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slip {
    Lost,
    Doubled,
    Altered,
}

/// How much of the header agrees with the wrong codes. Each includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd)]
pub enum Disguise {
    Checksums,
    Counts,
    /// The children's side of the certificate.
    OneSide,
    BothSides,
}

/// The route whose outputs can be forged here.
pub const PLAIN: &str = "--route lengthening --side code";
pub const SLIPS: [Slip; 3] = [Slip::Lost, Slip::Doubled, Slip::Altered];
pub const DISGUISES: [Disguise; 4] =
    [Disguise::Checksums, Disguise::Counts, Disguise::OneSide, Disguise::BothSides];

struct Stored {
    parent: Systematic,
    r: usize,
    is_packed: bool,
    cosets: Vec<Vec<u8>>,
}

fn read(run: &Run, id: Piece) -> Vec<Stored> {
    let mut families = Vec::new();
    let _ = run.read_output(id, &mut |family| {
        let coset = |child: Systematic| child.row(family.parent.k())[..family.parent.redundancy()].to_vec();
        let (is_packed, cosets) =
            (matches!(family.vectors, Vectors::Numbers(_)), family.children().map(coset).collect());
        families.push(Stored {
            parent: family.parent.clone(),
            r: family.n() - family.parent.n(),
            is_packed,
            cosets,
        });
        ControlFlow::Continue(())
    });
    families
}

/// Writes an output, whose header `lie` gets with the old certificate and the new counts and digest.
fn write(run: &Run, id: Piece, families: &[Stored], rest: Vec<Vec<Task>>, lie: impl FnOnce(&mut Header)) {
    let old = run.read_header(id).unwrap();
    let mut writer = run.output_writer(id, Destination::InPlace).unwrap();
    for Stored { parent, r, is_packed, cosets } in families.iter().filter(|family| !family.cosets.is_empty())
    {
        let pack = |coset: &Vec<u8>| coset.iter().rfold(0, |bits, &a| bits << 1 | u32::from(a & 1));
        let (bits, digits): (Vec<u32>, _) = (cosets.iter().map(pack).collect(), cosets.concat());
        let vectors = if *is_packed {
            Vectors::Numbers(&bits)
        } else {
            Vectors::Digits { count: cosets.len(), digits: &digits }
        };
        writer
            .push(&Family {
                parent,
                growth: Growth::Row { r: *r },
                vectors,
                wanted: true,
                view: View::Itself,
            })
            .unwrap();
    }
    if let Some(cut) = old.findings.cut.clone().filter(|_| !rest.is_empty()) {
        let costs = old.places.iter().map(|&(_, cost)| cost);
        writer.cut(cut.path, cut.marks, &Vec::from_iter(rest.into_iter().zip(costs))).unwrap();
    }
    let complete = |header: &mut Header| {
        let Header { findings: new, places, .. } = std::mem::replace(header, old);
        let findings = &mut header.findings;
        (findings.payload, findings.counts, findings.sum) = (new.payload, new.counts, new.sum);
        (findings.cut, header.places) = (new.cut, places);
        lie(header);
    };
    writer.finish(complete).unwrap();
}

/// The tasks of each piece that the output leaves.
fn rest(run: &Run, id: Piece) -> Vec<Vec<Task>> {
    run.read_header(id).unwrap().rest().into_iter().map(|piece| run.read_shard(piece).unwrap()).collect()
}

/// Changes what a cut leaves. With nothing left, the output claims to be whole.
pub fn forge_rest(run: &Run, id: Piece, lie: impl FnOnce(&mut Vec<Vec<Task>>)) {
    let mut rest = rest(run, id);
    lie(&mut rest);
    write(run, id, &read(run, id), rest, |_| {});
}

/// Changes the header alone.
pub fn forge_header(run: &Run, id: impl Into<Piece>, lie: impl FnOnce(&mut Header)) {
    let id = id.into();
    let old = run.read_header(id).unwrap();
    write(run, id, &read(run, id), rest(run, id), |header| {
        *header = old;
        lie(header);
    });
}

/// The term t / |S| of `code` in the certificate.
fn term(code: &Code, equivalence: Equivalence) -> BigRational {
    let points = code.points();
    let mut keys: Vec<_> = points.iter().map(|point| (point.columns.len(), vec![0; code.n() + 1])).collect();
    weights::for_each_word(code, |word| {
        let weight = word.iter().filter(|&&a| a != 0).count();
        for (point, (_, enumerator)) in points.iter().zip(&mut keys) {
            enumerator[weight] += u32::from(word[point.columns[0]] == 0);
        }
    });
    let ties = keys.iter().filter(|&key| Some(key) == keys.iter().min()).count();
    let swaps: BigUint = points.iter().flat_map(|point| 1..=point.columns.len()).product();
    let order = Labeller::default().group_order(code, equivalence).unwrap();
    BigRational::new(BigInt::from(swaps * ties), order.into())
}

/// Makes one slip at a random code of a shard that holds some.
pub fn forge(run: &Run, id: impl Into<Piece>, slip: Slip, disguise: Disguise, rng: &mut Rng) {
    let id = id.into();
    let (old, mut families) = (run.read_header(id).unwrap(), read(run, id));
    let can_slip = |family: &&mut Stored| slip != Slip::Altered || family.parent.redundancy() > 0;
    let family =
        rng.choice(families.iter_mut().filter(can_slip).collect::<Vec<_>>()).expect("the shard has codes");
    let Stored { parent, r, cosets, .. } = family;
    let term = |coset: &[u8]| term(&parent.lengthened(*r, coset).to_code(), run.problem().equivalence());
    let (cell, i) = ((parent.n() + *r, parent.k() + 1), rng.usize(..cosets.len()));
    let change = match slip {
        Slip::Lost => -term(&cosets.remove(i)),
        Slip::Doubled => {
            cosets.insert(i, cosets[i].clone());
            term(&cosets[i])
        }
        Slip::Altered => {
            let (before, q, j) =
                (term(&cosets[i]), parent.field().q() as u8, rng.usize(..parent.redundancy()));
            cosets[i][j] = (cosets[i][j] + rng.u8(1..q)) % q;
            term(&cosets[i]) - before
        }
    };
    write(run, id, &families, rest(run, id), |header| {
        if disguise == Disguise::Checksums {
            *header = old;
        }
        if let Some(balance) = header.findings.certificate.cells.get_mut(&cell) {
            let sides =
                [(&mut balance.children, Disguise::OneSide), (&mut balance.parents, Disguise::BothSides)];
            sides.into_iter().filter(|(_, from)| disguise >= *from).for_each(|(side, _)| *side += &change);
        }
    });
}
