//! What the steps of a search cost, and the thresholds that choose among them.
//!
//! Work is counted and never timed, so it is the same on every machine. Its unit is roughly a nanosecond of one core
//! with AVX2: to check a cost, compare the counted work with the CPU time of a problem on which that step dominates.
//!
//! A cost may only choose among ways that find the same wanted codes. What decides about a representative belongs to
//! the parent rule, and what decides about a code's shard is stored in the plan. Runs of format 1 are the exception:
//! see [`frozen`], and the test of the work under rule 1 in `lincode-search`.

/// Each line is the work of a step, from its sizes.
macro_rules! work {
    ($($(#[$doc:meta])+ $name:ident($($size:ident),+) = $work:expr;)+) => {$(
        $(#[$doc])+
        #[inline(always)]
        pub const fn $name($($size: usize),+) -> u64 {
            ($work) as u64
        }
    )+};
}

/// The probe of a backtracking tree. A task of format 1 does not store the depth at which its parent is dealt out
/// to the parts, and derives it from these. Never change them.
pub mod frozen {
    /// One node of the tree, without its checks.
    pub const NODE: u64 = 14;
    /// How many nodes of each level the first probe follows.
    pub const FIRST_SAMPLE: usize = 16;
    /// How many the widest probe follows.
    pub const LAST_SAMPLE: usize = 144;
    /// How many times wider each probe is than the one before.
    pub const SAMPLE_GROWTH: usize = 3;
    /// No probe is widened once they have taken one in so many of the estimated cost.
    pub const SAMPLING_FRACTION: f64 = 2.0;
    /// A cheaper tree is searched whole by every part, which then drops the children of the others.
    pub const WORTH_DEALING: f64 = 1e6;
    /// A level with so many nodes for each part deals them out evenly enough.
    pub const BRANCHES_PER_PART: f64 = 256.0;

    work! {
        /// Comparing the zeros of the new words with their bounds.
        bounds_check(words) = 10 + words / 32;
        /// Adding one portion to the zeros of the new words.
        zeros_update(words) = 6 + words / 24;
    }
}

/// The general engine of lengthening.
pub mod general {
    /// Below this estimated cost, a closer estimate is not worth making.
    pub const WORTH_PROBING: f64 = 100_000.0;
    /// A lattice that does not use the parent's group must look this much cheaper, since
    /// the estimate for backtracking ignores symmetry.
    pub const LATTICE_HANDICAP: f64 = 2.0;
    /// Setting up a lattice may take one in so many of the best cost so far.
    pub const LATTICE_FRACTION: f64 = 16.0;
    /// Backtracking is promising if its crude cost is below that of so many probes.
    pub const PROMISING: f64 = 16.0;
    /// Then it runs for as long as so many probes before any estimate is made.
    pub const LONG_TRIAL: f64 = 32.0;
    /// Otherwise for so many.
    pub const SHORT_TRIAL: f64 = 0.25;
    /// And at most for one in so many of the cost of the syndrome solver.
    pub const TABLE_TRIAL: f64 = 4.0;
    /// A binary lattice is taken without a probe if it looks quicker than so many.
    pub const QUICK_LATTICE: f64 = 512.0;
    /// Backtracking is then thought to take so many times as long.
    pub const UNPROBED: f64 = 16.0;
    /// Looking ahead is tried if every solver looks longer than so many probes.
    pub const WORTH_PACKING: f64 = 16.0;
    /// A choice of the solver stands for so many times its own work, at first and at most.
    pub const HABIT: std::ops::RangeInclusive<f64> = 16.0..=64.0;
    /// The lattice becomes a habit only if it looks so many times quicker than backtracking.
    pub const HABIT_LEAD: f64 = 16.0;
    /// A habit lets no step backtrack for longer than this, as there is no pause meanwhile.
    pub const LONGEST_BY_HABIT: f64 = 1e8;
    /// A probe of backtracking is given up after this work, which is some hundred times that of a usual one.
    pub const LONGEST_PROBE: u64 = 100_000_000;
    /// About how many prefixes a part holds.
    pub const PREFIXES: f64 = 1024.0;
    /// A guess at how many times longer a reduced lattice takes in all if it completes those one by one.
    pub const PREFIX_LOSS: f64 = 16.0;
    /// In the tree of a group's elements, so many nodes count for one element of an orbit.
    pub const NODES_PER_IMAGE: u64 = 100;
    /// A group with at most so many entries is worth listing even if many points are simple.
    pub const SMALL_LIST: usize = 1 << 16;
    /// The least work of an attempt by backtracking to overtake the lattice.
    pub const LEAST_ATTEMPT: u64 = 2_000_000;
    /// How many times longer each attempt is than the one before.
    pub const ATTEMPT_GROWTH: u64 = 4;
    /// Looking ahead is quadratic in the number of far cosets, and prunes only where they are few.
    pub const FEW_COSETS: usize = 400;
    /// A check is made so often before its gain is judged.
    pub const TRIAL_CHECKS: u64 = 16;
    /// One that does not pay is still made at one in so many visits.
    pub const CHECK_INTERVAL: u64 = 32;
    /// A subtree with less work is not worth a check by the group.
    pub const WORTH_SYMMETRY: u64 = 300;
    /// The stabiliser of a prefix is found once the work below it is so many times that of the labellings.
    pub const PREFIX_PRICE: u64 = 24;
    /// The same for a subspace, whose stabiliser is the larger.
    pub const SUBSPACE_PRICE: u64 = 4;
    /// For so much work below a prefix, one more element of its orbit is expanded.
    pub const WORK_PER_IMAGE: u64 = 1000;
    /// After so many elements, a walk of a child's orbit passes to the chain of stabilisers, if that is at hand.
    pub const SHORT_WALK: usize = 8;
    /// And otherwise after so many.
    pub const LONG_WALK: usize = 96;
    /// Starting the walk of a prefix's orbit.
    pub const PREFIX_CHECK: u64 = 20;
    /// Handing a child to the sieve.
    pub const OFFER: u64 = 30;
    /// With more words, one step of the group rejects a child sooner than its weights do.
    pub const MANY_WORDS: usize = 1024;

    work! {
        /// Adding a row to a table of cosets.
        table_pass(q, cosets) = (q - 1) * (100 + cosets / 12);
        /// Listing the far cosets of a whole table.
        far_listing(far) = 3 * far;
        /// Looking up the distance of cosets with one more row, when a sum of indices goes by so many digits.
        coset_lookups(lookups, q, digits) = 100 + lookups * (q - 1) * 4 * digits;
        /// Writing a coset as the portions of a child.
        coset_to_child(n) = 20 + 5 * n;
        /// Finding and ordering the points of a parent.
        load_points(n, k) = n * (20 + 3 * k);
        /// The same with its flag and the entries of its words.
        load_words(n, k, points, words) = 400 + n * (40 + 6 * k) + points * words / 5;
        /// Writing down the congruences, and transposing their Howell form.
        congruences(rows, variables, chunks) = rows * (20 + 2 * variables) + variables * chunks * 12;
        /// One elimination in a congruence.
        row_operation(chunks) = 12 + chunks;
        /// An estimate for one node of backtracking with its checks.
        checked_node(words) = super::frozen::NODE as usize + words / 16;
        /// An estimate for one probe of the tree.
        probe(points, q) = 6000 * points * (q - 1);
        /// Listing a group's elements, with so many entries in all.
        listing(entries) = 8000 + 5 * entries;
        /// So many products of its elements.
        products(count, points) = count * (30 + 3 * points);
        /// Comparing a child with its images at so many nodes of their tree.
        comparison(portions, nodes) = 20 + 2 * portions + 4 * nodes;
        /// The moments and the bounds of one step.
        begin_step(points) = 50 + 20 * points;
        /// Writing and sorting the coset of an accepted child.
        keep_child(n) = 40 + 4 * n;
        /// An estimate for a labelling of the parent, before any is made.
        first_labelling(points) = 400 * points;
        /// Mapping a child as far as shows its image to be smaller.
        smaller_image(portions) = 10 + 5 * portions;
        /// Mapping all of it, and looking the image up.
        image(portions) = 20 + 6 * portions;
        /// The same over GF(2).
        binary_image(portions) = 20 + 3 * portions;
        /// The weights of the parent's words.
        parent_weights(points, words) = points * (5 + words / 24);
        /// Counting at each point those of one weight, which lie in so many blocks of 32.
        covers(points, blocks) = points * (5 + blocks);
        /// Picking out the new words of one weight.
        selection(words) = 10 + words / 24;
        /// Counting those at one rival.
        rival(blocks) = 4 + blocks;
        /// Counting the new words of each allowed weight.
        enumerator(weights, words) = weights * (8 + words / 24);
        /// The words of the parent's dual.
        parent_dual(n, words) = n * (30 + words / 8);
        /// The words of a child's dual.
        child_dual(n, words) = 60 + 2 * n + words / 6;
        /// Key 2 for one rival, from them.
        dual_rival(n, words) = 20 + 2 * (words + n);
        /// The child's weight enumerator, from them.
        dual_enumerator(n, words) = 2 * words + n * n;
    }

    /// An estimate for preparing a parent and probing its tree.
    pub fn preparing(n: f64, words: f64, cosets: f64) -> f64 {
        n * (500.0 + words / 4.0) + cosets.min(2.0 * WORTH_PROBING)
    }

    /// An estimate for the syndrome solver, if a pass takes `pass` and so many cosets are `left`. Siblings have one
    /// table for a simple point.
    pub fn by_syndromes(pass: u64, r: usize, left: f64, n: f64) -> f64 {
        pass as f64 * if r == 1 { 0.25 } else { 3.0 } + left * 5.0 * n
    }
}

/// Looking ahead in backtracking, by the room above a parent's subspaces.
pub mod packing {
    /// It is not tried for a parent with more words.
    pub const MAX_WORDS: usize = 1 << 14;
    /// The mean number of vectors of rows that a point may be involved in.
    pub const VECTORS: usize = 24;
    /// How many subspaces of each dimension are considered.
    pub const CANDIDATES: usize = 256;
    /// A subspace is kept only if a random split fills at least so many of its rows.
    pub const LEAST_FULL: f64 = 0.02;
    /// Writing one vector of rows for one point.
    pub const ROWS: u64 = 40;

    work! {
        /// The coordinates and the forms of a subspace.
        subspace(points, k, forms) = 200 + 20 * k * k + points * (15 + 2 * k + forms / 16);
        /// Finding so many of its heaviest hyperplanes.
        hyperplanes(points, forms, count) = 100 + points * forms / 16 + 3 * forms + count * (40 + points);
        /// Adding a portion and taking it out again, if that fills so many rows.
        add(vectors, filled) = 6 + 3 * vectors / 2 + 3 * filled;
    }
}

/// Solving the congruences of the last points by tables.
pub mod tail {
    /// Backtracking considers the tables after this much work.
    pub const PATIENCE: u64 = 500_000;
    /// It makes them once it has taken so many times as long as that does.
    pub const PRICE: f64 = 2.0;
    /// Fewer rows leave too many solutions.
    pub const LEAST_ROWS: usize = 8;
    /// Some block must be entered so many times more often than there are solutions.
    pub const LEAST_GAIN: f64 = 8.0;
    /// The most splits of a point in a table, and the most entries of a table.
    pub const MOST_SPLITS: usize = 256;
    pub const MOST_ENTRIES: usize = 1 << 15;
    /// Taking an entry, and looking for the next.
    pub const LOOK_UP: u64 = 12;
    /// Backtracking to a solution that the tables have shown to be there.
    pub const SOLUTION: f64 = 5000.0;
    /// No prefix is tested if that is expected to take longer than this.
    pub const USUAL_TEST: f64 = 300_000.0;
    /// A test is given up after this.
    pub const LONGEST_TEST: u64 = 3_000_000;

    work! {
        /// Listing the splits, and choosing the blocks.
        blocking(points, splits) = 100 * points + 60 * splits;
        /// Making the table of a block, for so many chunks of 16 rows.
        table(entries, chunks) = 2000 + entries * (30 + 6 * chunks);
        /// Starting a test.
        test(rows) = 30 + rows;
    }
}

/// The binary engine of lengthening.
pub mod binary {
    /// With more bits in an index, the tables of light words leave the cache and no longer pay.
    pub const MAX_LIGHT_BITS: usize = 14;
    /// Nor do they if the bits pass twice the dimension by more than this.
    pub const LIGHT_SURPLUS: usize = 6;
    /// If more words of the second weight cover a column, a score leaves that weight out.
    pub const MAX_BLENDED_COVER: u64 = 12;
    /// Judging a coset from that table, without its labelling.
    pub const COSET_BY_TABLE: u64 = 50;

    work! {
        /// Preparing a parent and scanning its cosets.
        scan(n, cosets) = 200 + n * cosets / 40;
        /// Key 2 for so many rivals from a list of words, where the counters overflow.
        overflow(rivals, words) = (rivals + 2) * (20 + words);
        /// Adding a column to the table of all weights.
        table(n, cosets) = n * cosets * 3 / 4;
        /// The same from so many blocks of 32 words.
        coset_by_words(blocks) = 30 + 12 * blocks;
    }
}

/// Proving facts about the wanted codes before a search.
pub mod sharpening {
    /// With more wanted cells than this, what holds in all of them is too weak to help.
    pub const FEW_CELLS: usize = 8;
    /// The work allowed for all searches for residual codes.
    pub const REFEREE: u64 = 4_000_000_000;
    /// For the low, medium and high effort: the estimated work of a search that makes it worth spending on one
    /// cell, and how many codes of each dimension that estimate follows.
    pub const EFFORTS: [(u64, usize); 3] = [(3_000_000, 8), (50_000_000, 32), (2_000_000_000, 128)];
    /// The first such estimate may take one in so many of that work.
    pub const FIRST_FRACTION: u64 = 64;
    /// But at least this much.
    pub const LEAST_SAMPLE: u64 = 3_000_000;
    /// The estimate before long searches for residual codes may take one in so many.
    pub const SECOND_FRACTION: u64 = 4;
    /// Sharpening the problem of one residual code, at a flat rate.
    pub const RESIDUAL_PROBLEM: u64 = REFEREE / 32;
}

/// The lattice solver.
pub mod lattice {
    /// The layout is first reviewed after so many times the work of making the other.
    pub const PATIENCE: u64 = 2;
    /// How many times later each review comes than the one before.
    pub const PATIENCE_GROWTH: u64 = 3;
    /// Each step that keeps the layers puts off the first review of the next like step by this factor, up to a limit.
    pub const DELAY_GROWTH: u64 = 2;
    pub const MOST_DELAY: u64 = 32;
    /// The widths of samples. The work of one is about proportional to its width.
    pub const WIDTHS: std::ops::RangeInclusive<u64> = 3..=1 << 10;
    /// A layout that seems this many times worse than the other is not worth a wider sample.
    pub const HOPELESS: u64 = 300;
    /// The other layout is made at once if the search looks so many times longer than making it.
    pub const WORTH_REDUCING: u64 = 8;
    /// A review may take one in so many of the work at stake.
    pub const REVIEW_FRACTION: u64 = 16;
    /// Once a search has begun, the other layout must look so many times better.
    pub const CHANGE_HANDICAP: u64 = 2;
    /// An abandoned layout is taken to need at least so many times the work that it had.
    pub const ABANDONED: u64 = 4;
    /// Smaller stages are searched sooner than an ellipsoid is fitted to them.
    pub const LEAST_FITTED: usize = 8;
    /// The work between two polls.
    pub const POLL_INTERVAL: u64 = 1 << 20;
    /// Trying one coefficient.
    pub const CHOICE: u64 = 10;
    /// At the root, a linear program is weighed against one in so many of the estimated work.
    pub const ESTIMATE_DISCOUNT: u64 = 8;

    work! {
        /// An estimate for all that precedes the enumeration.
        whole_setup(table, unknowns) = 10_000 + 3 * table + unknowns.pow(3) / 2;
        /// The flag, and the value of each form at each point.
        model(points, k, forms) = 1000 + points * (200 * k + forms);
        /// Evaluating a congruence on a basis. Each entry that then changes costs one more.
        congruence(unknowns) = unknowns * unknowns / 6 + 20 * unknowns;
        /// An estimate for making the layout with a reduced basis.
        reduced_layout(unknowns) = 2 * (unknowns + 10).pow(3);
        /// A search that looks longer than this is worth block reduction.
        worth_blocks(unknowns) = 300 * unknowns.pow(3);
        /// An estimate for reporting and judging a solution.
        solution(portions) = 10 * portions;
        /// Fresh Gram-Schmidt data.
        orthogonalise(rank, entries) = rank * rank * (rank + entries) / 8;
        /// The most work for one pass of reduction.
        longest_pass(rank) = 100 * (rank + 10).pow(3);
        /// Seeking the best of so many places for a vector.
        insertion(position, places) = position + 2 * places + 10;
        /// Taking a multiple of one vector from another.
        shortening(entries) = 10 + entries / 4;
        /// Exchanging two vectors, with so many after them.
        swap(later) = 20 + 2 * later;
        /// Setting up a stage, without reduction.
        stage(rank, entries) = 2000 + 150 * rank + rank * rank * (rank + entries) / 6;
        /// One pass over the sums of all hyperplanes.
        form_pass(forms) = forms / 2;
        /// The memory of a search.
        visits(stages) = 1000 * stages;
        /// Settling one unknown in the congruences, with so many after it.
        carry(later) = 10 + later / 3;
        /// Starting a visit to a stage.
        enter_stage(forms, rank, entries) = 60 + forms / 2 + rank * entries / 3;
        /// Fitting an ellipsoid to so many rows, and factoring it.
        fit(forms, rows, rank) = 2 * forms + (rows + if rows > 0 { rank / 2 } else { 0 }) * (30 + 3 * rank + rank * rank / 8);
        /// The range of the next coefficient in the ellipsoid.
        centre(chosen) = 20 + chosen / 4;
        /// Narrowing it by the bounds of one portion.
        bound(terms) = 4 + terms;
        /// Taking a portion from the room in each hyperplane.
        rooms(forms) = 5 + forms / 10;
        /// Hoelder's test.
        hoelder(entries) = 10 + entries / 2;
        /// Checking the sums of a complete stage.
        leave_stage(forms) = 10 + forms / 8;
        /// One linear program.
        relaxation(portions, forms, q) = 50_000 + 4 * (portions + 1).pow(2) * forms / q;
        /// Finding the translations that keep a solution normal.
        translations(forms, q, k) = 20 * forms + 20 * q * k;
        /// Applying one.
        translate(portions) = 2 * portions;
    }
}

/// Canonical labelling.
pub mod labeller {
    /// Scoring one rival in such a code by its profile.
    pub const SHORT_RIVAL: u64 = 20;
    /// Starting a search among those that tie.
    pub const SHORT_SEARCH: u64 = 100;
    /// Hashing the pairs of every column.
    pub const SHORT_SPREAD: u64 = 60;
    /// Sorting the columns by their hashes.
    pub const SHORT_SORT: u64 = 50;
    /// Singling out a column.
    pub const SHORT_NODE: u64 = 40;
    /// Comparing two leaves.
    pub const SHORT_LEAVES: u64 = 80;

    work! {
        /// The columns and the spectrum of a short binary code.
        short_load(n, dimension) = 200 + 25 * n + (dimension << dimension) / 6;
        /// Passing to the dual of any other code.
        dual(points, k) = 400 + 2 * points * k;
        /// Listing its words, and picking the rarest.
        load(points, words) = 500 + points * (60 + words / 6) + 3 * words;
        /// One round of refinement by the colours of pairs.
        pair_round(points) = points * points;
        /// One round by words, over so many vectors of their incidences.
        word_round(vectors) = 40 + vectors;
        /// Splitting the cells after it.
        split(points) = 4 * points;
        /// Sorting the points by colour.
        sort(points) = 10 * points;
        /// Colouring the points by their coordinates in the frame.
        frame(points, k) = 2 * points * k * k;
        /// The normal form of a leaf.
        normal_form(points, k, q) = 100 + points * k * if q == 2 { 2 } else { 8 };
        /// Colouring the points by their pairs with one of them.
        pair_row(points) = 2 * points;
    }
}

/// The points route. A set of points has so many `words` of 32 bits.
pub mod points {
    /// The least mean work of a node.
    pub const LEAST_NODE: f64 = 800.0;
    /// The most nanoseconds for a unit of work in a long search.
    pub const SLOWEST_PACE: f64 = 4.0;
    /// Among so few candidates, comparing their keys is cheaper than finding the group.
    pub const FEW_CANDIDATES: usize = 12;
    /// Accepting a child that its colour has decided.
    pub const UNCONTESTED: u64 = 5;
    /// Finding the forms of a projection to the plane.
    pub const PROJECTION: u64 = 200;

    work! {
        /// Listing the points of a space, and making so many entries of its tables.
        setup(points, entries) = 20 * points + 2 * entries;
        /// Copying a parent and reading its last column.
        step(entries) = 60 + entries / 2;
        /// Copying the free points.
        free_points(words) = 30 + words / 4;
        /// A pass over the counts of the hyperplanes.
        hyperplane_counts(words) = 2 * words;
        /// One that only reads them.
        hyperplane_scan(words) = 10 + words;
        /// Taking out the points of a full hyperplane, if they are at hand.
        kept_hyperplane(words) = 8 + words / 8;
        /// The same if they are not.
        fresh_hyperplane(words) = 8 + words;
        /// Testing whether so many points lie on their hyperplanes.
        incidences(count, q, k) = 5 + count * if q == 2 { 2 } else { 2 * k };
        /// Values from a table over the vectors.
        coset_values(values, look_ups) = 20 + values * look_ups;
        /// The cross ratios of one point of a line with each three others.
        cross_ratios(others) = 20 + others.pow(3) / 2;
        /// The values of the patterns of some pencils.
        pencils(count) = 7 * count;
        /// The pencils of a parent, and the images of its points.
        parent_pencils(pencils, points, images, k) = 2 * points * pencils + 5 * (k - 3) * images;
        /// The pencils through a new point.
        new_pencils(projections, points, k) = projections * (2 * points + 5 * k);
        /// Colouring the children of a plane arc.
        arc_children(children, points) = children * (20 + 3 * points);
        /// Refining the colour of one point.
        refinement(points) = 10 + points / 2;
        /// Looking for equal colours.
        equal_colours(points) = 5 * points;
        /// Writing down the points for a labelling.
        columns(points) = 10 * points;
        /// The maps of a group's generators, and their images of the candidates.
        orbits(generators, k, q, candidates) = generators * k * (4 * q + 3 * candidates);
        /// Putting a child to the definitions.
        definition(n, hyperplanes) = 1000 + 4 * n * hyperplanes;
    }
}

/// The self-orthogonal route, and labelling by light words.
pub mod orthogonal {
    /// A candidate that is judged, without its words.
    pub const CANDIDATE: u64 = 30;

    work! {
        /// Putting the columns of a parent in order.
        parent(q, n) = 20 * q * n;
        /// Trying one more digit of some partial cosets.
        digits(q, tried) = 10 + tried * q / 2;
        /// The images of the elements of an orbit.
        orbit(q, size, maps) = size * (10 + 12 * q * maps);
        /// One pass over the words of a coset, which fill so many vectors.
        words(vectors) = 10 + 4 * vectors;
        /// Choosing among the words of one weight.
        choice(q, words) = 50 + 5 * q * words;
        /// One round of refinement.
        round(words) = 100 + 2 * words;
        /// The normal form of a leaf.
        form(q, k) = 10 * q * k;
    }
}

/// Sampling a search.
pub mod sampling {
    /// The work for each stratum in the first pass: a few of the quickest steps.
    pub const FIRST_ALLOWANCE: f64 = 20_000.0;
    /// A trial asks its step to pause after this work, which is two of the meter's polls. Setting a step up again
    /// mostly takes less than one.
    pub const PAUSING: u64 = 8_000_000;
    /// The i-th trial of a stratum keeps at least `MOST_LEFT` / i of the branches that it leaves in each stratum, and at
    /// least `LEAST_LEFT`. No sample that a race or a plan can afford draws more from one parent.
    pub const MOST_LEFT: usize = 1024;
    pub const LEAST_LEFT: usize = 16;
    /// The most memory for the branches of one sample.
    pub const MOST_BYTES: usize = 24 << 20;

    work! {
        /// What a trial takes besides its counted step, which finds no table at hand, if it keeps so many branches.
        trial(branches) = 4000 + 200 * branches;
        /// A step is kept if it took this much: ten times what its children lose by starting without their parent's tables.
        worth_keeping(children) = 50_000 + 10_000 * children;
    }
}

/// Seeking one code.
pub mod first {
    /// The products of a message and a column that a greedy guess may take.
    pub const GUESS: usize = 20_000_000;
    /// The most work for a race among routes, before the first try and before the search itself.
    pub const RACES: [u64; 2] = [50_000_000, 1_000_000_000];
    /// The work of a first try by the points route.
    pub const GLIMPSE: u64 = 500_000_000;
    /// Ordering the parents may take one in so many of the work of the steps.
    pub const SHARE: u64 = 8;
    /// Before any step, it may act as if they had taken this much.
    pub const HEAD_START: u64 = 200_000_000;
    /// A step delivers the children that it has after this much work.
    pub const PATIENCE: u64 = 20_000_000;
    /// Or after one in so many of all work so far, if that is more.
    pub const PATIENCE_FRACTION: u64 = 16;
    /// With more parents waiting, the search is depth-first.
    pub const MOST_WAITING: usize = 1 << 17;
    /// Turning to a parent for which no table is at hand.
    pub const TURN: u64 = 10_000;
    /// Keeping a parent on the agenda.
    pub const WAITING: u64 = 300;
    /// A code with more words than this, and as many in its dual, is not ranked. Nor is one with so many guessed.
    pub const MOST_WORDS: u64 = 1 << 16;

    work! {
        /// Listing the weights of a code, and taking so many MacWilliams transforms.
        weights(n, words, transforms) = 500 + words * (4 + n / 2) + transforms * 60 * n * n;
    }
}

/// Steps that handle whole matrices.
pub mod whole {
    /// A labelling, apart from its passes over the words.
    pub const LABELLING: u64 = 20_000;
    /// What those passes cost, in plain listings of the words.
    pub const LISTINGS: u64 = 2;
    work! {
        /// Building a code and listing its words, an entry at a time.
        listing(length, words) = 5000 + words * (10 + length / 2);
        /// Testing so many points against one hyperplane.
        sifting(points, dimension) = points * (2 + dimension);
    }
}

/// Filling in a residual code.
pub mod residual {
    /// The most work of a look ahead, which cannot pause.
    pub const LOOK_AHEAD: u64 = 2_000_000;
    work! {
        /// The weights of the parent's words, and the flag.
        flag(length, words) = 1500 + words * (8 + length / 4);
        /// A row that a solver has found, and its comparison with its images.
        row(cells, q) = 30 + 2 * cells * q;
        /// A set of the rows around one word, of whose blocks so many differ.
        sphere(blocks, different) = 200 + 10 * blocks + 500 * different;
        /// A set of the base, from those of its words.
        intersection(blocks) = 100 + 6 * blocks;
        /// A set from two of the level above.
        merge(blocks) = 8 + 2 * blocks;
        /// Looking through a set for the next rows.
        scan(blocks) = 30 + 4 * blocks;
        /// One step of the solver by slabs.
        slab(counts) = 25 + counts / 2;
        /// What one pass over its q^2 rows of counts adds to that, however short they are.
        slab_rows(q) = 5 * (q * q - 4);
    }
}
