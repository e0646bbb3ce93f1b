//! Canonical forms of codes, from nauty's labelling of a graph of the code.
//!
//! The graph has a vertex (j,a) for each point j and each non-zero a, coloured by the multiplicity of
//! j, and a vertex for each word c of a spanning set, joined to every (j,c_j). A directed cycle through
//! (j,1), (j,g), (j,g^2), ... for a primitive g lets an isomorphism only scale a column. So isomorphisms
//! of graphs are monomial maps of codes. Field automorphisms are tried one by one. Where only some scalars are
//! allowed, no columns are merged, and (j,a) is coloured by the coset of a.

use lincode_core::{Code, Equivalence, MAX_LENGTH, Result};

use crate::multiset::{Multiset, Words};
use crate::nauty::{self, Graph};

/// The colours above the multiplicities. An arc x -> y is drawn as a path x, tail, head, y.
const TAIL: usize = MAX_LENGTH + 1;
const HEAD: usize = MAX_LENGTH + 2;
const WORD: usize = MAX_LENGTH + 3;

/// A code that is equivalent to `code` without its zero columns, and the same for all such codes.
pub fn canonical_form(code: &Code, equivalence: Equivalence) -> Result<Code> {
    nauty::require()?;
    equivalence.check(code.field())?;
    canonical(&Multiset::under(code, equivalence), equivalence)
}

pub(crate) fn canonical(code: &Multiset, equivalence: Equivalence) -> Result<Code> {
    let scalars: Vec<u8> = equivalence.scalars(code.field).collect();
    let mut least = monomial_form(code, &scalars)?;
    for twist in 1..equivalence.field_automorphisms(code.field) {
        let vectors = code.vectors.iter().map(|&a| code.field.frobenius(a, twist)).collect();
        let form = monomial_form(&Multiset { vectors, ..code.clone() }, &scalars)?;
        if form.rows().lt(least.rows()) {
            least = form;
        }
    }
    Ok(least)
}

/// Orders the points by their first vertices (j,a) with a among the `scalars`, in nauty's order, and scales each a
/// to 1. The result is an image of the code whatever the order is, so inequivalent codes never share a form.
fn monomial_form(code: &Multiset, scalars: &[u8]) -> Result<Code> {
    if code.k == 0 {
        return Ok(code.to_code());
    }
    let (field, units) = (code.field, code.field.q() - 1);
    let mut image = Multiset { k: code.k, ..Multiset::empty(field) };
    let mut placed = vec![false; code.points()];
    for vertex in graph(code, scalars)?.canonical_order() {
        let (point, a) = (vertex / units, (vertex % units + 1) as u8);
        if point < code.points() && scalars.contains(&a) && !std::mem::replace(&mut placed[point], true) {
            image.vectors.extend(code.vector(point).iter().map(|&x| field.mul(x, field.inv(a))));
            image.multiplicities.push(code.multiplicities[point]);
        }
    }
    Ok(image.to_code().echelon())
}

fn graph(code: &Multiset, scalars: &[u8]) -> Result<Graph> {
    let (field, units) = (code.field, code.field.q() - 1);
    let vertex = |point: usize, a: u8| point * units + usize::from(a) - 1;
    let mut graph = Graph::default();
    for (point, a) in (0..code.points()).flat_map(|point| field.units().map(move |a| (point, a))) {
        let coset = scalars.iter().map(|&s| field.mul(s, a)).min().unwrap_or(1);
        graph.add_vertex(code.multiplicities[point] * usize::from(coset));
    }
    for point in 0..code.points() {
        match units {
            1 => {}
            2 => graph.join(vertex(point, 1), vertex(point, 2)),
            _ => {
                for a in 1..=units as u8 {
                    let (tail, head) = (graph.add_vertex(TAIL), graph.add_vertex(HEAD));
                    graph.join(vertex(point, a), tail);
                    graph.join(tail, head);
                    graph.join(head, vertex(point, field.mul(a, field.primitive())));
                }
            }
        }
    }
    let words = code.words()?;
    for u in spanning_words(code, &words)? {
        let word = graph.add_vertex(WORD + usize::from(words.weights[u]));
        for point in (0..code.points()).filter(|&point| words.column(point)[u] != 0) {
            graph.join(word, vertex(point, words.column(point)[u]));
        }
    }
    Ok(graph)
}

/// All words of some weights, rarest first, that span the code. Equivalence keeps this choice.
fn spanning_words(code: &Multiset, words: &Words) -> Result<Vec<usize>> {
    let (q, counts) = (code.field.q(), words.enumerator(code.n()));
    let mut weights: Vec<usize> = (1..counts.len()).filter(|&w| counts[w] != 0).collect();
    weights.sort_by_key(|&w| (counts[w], w));
    let message = |&u: &usize| (0..code.k as u32).map(|i| (u / q.pow(i) % q) as u8).collect::<Vec<_>>();
    let (mut chosen, mut span) = (Vec::new(), Vec::new());
    for w in weights {
        let class = words.of_weight(w);
        let wider = Code::new(code.field, code.k, span.iter().cloned().chain(class.iter().map(message)))?;
        if wider.k() > span.len() {
            span = wider.rows().map(<[u8]>::to_vec).collect();
            chosen.extend(class);
        }
        if span.len() == code.k {
            break;
        }
    }
    Ok(chosen)
}
