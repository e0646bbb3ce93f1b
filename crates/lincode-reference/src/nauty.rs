//! Canonical labelling of coloured graphs by McKay and Piperno's nauty.

use lincode_core::{Error, Result};

/// A simple undirected graph whose vertices have colours.
#[derive(Default)]
pub(crate) struct Graph {
    colours: Vec<usize>,
    edges: Vec<(usize, usize)>,
}

/// Fails unless nauty is part of this build.
pub(crate) fn require() -> Result<()> {
    if cfg!(feature = "nauty") {
        return Ok(());
    }
    let text = "the reference method needs nauty, which this build lacks; rebuild with `--features nauty`";
    Err(Error::Invalid(text.into()))
}

impl Graph {
    /// Adds a vertex, and returns its number. They count up from 0.
    pub fn add_vertex(&mut self, colour: usize) -> usize {
        self.colours.push(colour);
        self.colours.len() - 1
    }

    /// Joins two different vertices that are not yet joined.
    pub fn join(&mut self, a: usize, b: usize) {
        self.edges.push((a, b));
    }

    /// The vertices in canonical order: matching two isomorphic graphs place by place is an isomorphism.
    #[cfg(feature = "nauty")]
    #[allow(unsafe_code)]
    pub fn canonical_order(&self) -> Vec<usize> {
        use nauty_Traces_sys::{FALSE, SparseGraph, TRUE, optionblk, sparsenauty, statsblk};

        let (vertices, arcs) = (self.colours.len(), 2 * self.edges.len());
        let count = i32::try_from(vertices).expect("the limit on words keeps graphs small");
        let mut graph = SparseGraph::new(vertices, arcs);
        let arcs_of_edges = || self.edges.iter().flat_map(|&(a, b)| [(a, b), (b, a)]);
        arcs_of_edges().for_each(|(from, _)| graph.d[from] += 1);
        for vertex in 1..vertices {
            graph.v[vertex] = graph.v[vertex - 1] + graph.d[vertex - 1] as usize;
        }
        let mut free = graph.v.clone();
        for (from, to) in arcs_of_edges() {
            graph.e[free[from]] = to as i32;
            free[from] += 1;
        }

        // The colouring as nauty takes it: the vertices by colour, and 0 where a colour ends.
        let colour = |&vertex: &i32| self.colours[vertex as usize];
        let mut order: Vec<i32> = (0..count).collect();
        order.sort_by_key(colour);
        let mut continues: Vec<i32> =
            (0..vertices).map(|i| (order.get(i + 1).map(colour) == Some(colour(&order[i]))).into()).collect();

        let mut options = optionblk { getcanon: TRUE, defaultptn: FALSE, ..optionblk::default_sparse() };
        let (mut orbits, mut stats) = (vec![0; vertices], statsblk::default());
        let mut relabelled = SparseGraph::new(vertices, arcs);
        // SAFETY: each array has one entry for each vertex, and every arc ends at a vertex (or the
        // indexing above would have panicked). `relabelled` is as large as `graph`, so nauty does not
        // reallocate it. Built with `tls`, nauty shares no state between threads.
        unsafe {
            sparsenauty(
                &mut (&mut graph).into(),
                order.as_mut_ptr(),
                continues.as_mut_ptr(),
                orbits.as_mut_ptr(),
                &mut options,
                &mut stats,
                &mut (&mut relabelled).into(),
            );
        }
        assert_eq!(stats.errstatus, 0, "nauty gave up");
        order.into_iter().map(|vertex| vertex as usize).collect()
    }

    #[cfg(not(feature = "nauty"))]
    pub fn canonical_order(&self) -> Vec<usize> {
        unreachable!("every entry to this crate calls `require` first")
    }
}
