//! Narrowing a certificate that fails, although reruns agree, to a weight enumerator and a doubled class.
//!
//! Keys 1 and 2 of the parent rule fix the weight enumerator of a code's parent. So the identity holds for
//! the parents of each enumerator by themselves, and both copies of a doubled class have parents of one
//! enumerator. On the points route it holds only for all parents of one length and dimension together.
//! All that is asked of the search is single steps, through a [`Worker`].

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::hash::{BuildHasher, RandomState};

use lincode_canon::Labeller;
use lincode_core::{Code, Systematic, steering, weights};
use lincode_routes::ParentRule::{self, *};
use lincode_store::{Destination, Findings, PackedNode, Reach, Result, Run, ShardId, Task};
use lincode_tree::{Certificate, Family, Node, Part, Side, Subsearch};
use lincode_workers::Worker;
use num_rational::BigRational;
use rayon::prelude::*;

/// A length and a dimension.
pub type Cell = (usize, usize);

/// One term of the identity: the children in `cell` of all parents with one weight enumerator.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Term {
    pub cell: Cell,
    kin: Kin,
}

/// The subsearch, length and dimension of some parents. In lengthening also their enumerator, or that of their duals if
/// these have fewer words.
type Kin = (usize, Cell, Vec<u64>);

/// A term whose two sides differ.
pub struct Imbalance {
    pub term: Term,
    /// One of its parents.
    pub parent: Code,
    pub side: Side,
    /// Whether all its parents have one weight enumerator.
    pub has_enumerator: bool,
    /// The sum over the children, less that over the parents.
    pub excess: BigRational,
}

/// Two equivalent codes of the run, with the shards that reach them.
pub type Doubled = [(ShardId, Code); 2];

/// A part of the step from one parent, and the shard that takes it.
#[derive(Clone)]
struct Assignment {
    shard: ShardId,
    parent: Node,
    part: Part,
}

pub struct Narrower<'a> {
    pub run: &'a Run,
    pub worker: &'a Worker<'a>,
    /// The parent rule of each subsearch.
    pub rules: Vec<ParentRule>,
    /// The shards that have a share in the failing cells.
    pub shards: Vec<ShardId>,
    /// The parents that were left to later stages.
    pub frontier: HashSet<&'a PackedNode>,
}

impl Narrower<'_> {
    fn subsearch(&self, index: usize) -> Subsearch {
        self.run.strategy().subsearches[index]
    }

    fn kin(&self, parent: &Node) -> Kin {
        let code = parent.code.to_code();
        let counts = match self.rules[parent.subsearch] {
            LeastEnumerator => weights::count(&if 2 * code.k() <= code.n() { code } else { code.dual() }),
            _ => Vec::new(),
        };
        (parent.subsearch, (parent.code.n(), parent.code.k()), counts)
    }

    /// The numbers of steps in which `node` may lead to a code of `cells`.
    fn distances(&self, node: &Node, cells: &[Cell]) -> Vec<usize> {
        let (subsearch, own) = (self.subsearch(node.subsearch), (node.code.n(), node.code.k()));
        // A fault is narrowed only where the codes are multisets of points, and each step adds a row or each a column.
        let adds_points = match self.rules[node.subsearch] {
            AnyPoint | PointOfLightestWord => true,
            LeastEnumerator | GreatestMultiplicity | ResidualOfLightestWord => false,
            _ => return Vec::new(),
        };
        let cells = cells.iter().filter(|&&(n, k)| {
            self.run.strategy().subsearch_of(n, k).is_none_or(|subsearch| subsearch == node.subsearch)
        });
        // A dual stands for codes of its own length, and by padding for longer ones.
        let members = cells.flat_map(|&(n, k)| match subsearch.side {
            Side::Code => (n..=n).zip(std::iter::repeat(k)),
            Side::Dual => (n - k + 1..=n).zip(std::iter::repeat(n - k)),
        });
        let steps = |(n, k): Cell| match adds_points {
            true => usize::from(k == own.1) * (n - own.0),
            false => k.saturating_sub(own.1),
        };
        members.filter(|&(n, _)| n > own.0).map(steps).collect()
    }

    /// The terms of `cells` that do not balance. This costs a rerun down to these cells.
    pub fn imbalances(&self, cells: &[Cell]) -> Result<Vec<Imbalance>> {
        type Sums = BTreeMap<Term, (Systematic, BigRational)>;
        let of_shard = |&shard: &ShardId| {
            let mut sums = Sums::new();
            self.walk(shard, cells, &mut |step| {
                let Certificate { cells: shares, levels, .. } = self.take(step, &mut |_| {})?.certificate;
                let levels = levels
                    .into_iter()
                    .filter(|((subsearch, _), _)| self.subsearch(*subsearch).side == Side::Code);
                let shares = shares.into_iter().chain(levels.map(|((_, cell), balance)| (cell, balance)));
                for (cell, balance) in shares
                    .filter(|(cell, balance)| cells.contains(cell) && balance.children != balance.parents)
                {
                    let sum = sums.entry(Term { cell, kin: self.kin(&step.parent) });
                    sum.or_insert_with(|| (step.parent.code.clone(), BigRational::default())).1 +=
                        balance.children - balance.parents;
                }
                Ok(())
            })?;
            Ok(sums)
        };
        let merge = |mut sums: Sums, more: Sums| -> Result<Sums> {
            for (term, (parent, excess)) in more {
                sums.entry(term).or_insert((parent, BigRational::default())).1 += excess;
            }
            Ok(sums)
        };
        let sums = self.shards.par_iter().map(of_shard).try_reduce(Sums::new, merge)?;
        let open = sums.into_iter().filter(|(_, (_, excess))| *excess != BigRational::default());
        Ok(open
            .map(|(term, (parent, excess))| Imbalance {
                side: self.subsearch(term.kin.0).side,
                has_enumerator: !term.kin.2.is_empty(),
                term,
                parent: parent.to_code(),
                excess,
            })
            .collect())
    }

    /// The first of `suspects` that has a class twice, among its parents or else among their children.
    pub fn doubled<'i>(&self, suspects: &'i [Imbalance]) -> Result<Option<(&'i Imbalance, Doubled)>> {
        let cells = Vec::from_iter(BTreeSet::from_iter(suspects.iter().map(|suspect| suspect.term.cell)));
        let key = |term: &Term| term.kin.clone();
        let sought: BTreeSet<_> = suspects.iter().map(|suspect| key(&suspect.term)).collect();
        let of_shard = |&shard: &ShardId| {
            let mut found = Vec::new();
            self.walk(shard, &cells, &mut |step| {
                found.extend(sought.get(&self.kin(&step.parent)).zip(Some(step.clone())));
                Ok(())
            })?;
            Ok(found)
        };
        let mut steps = BTreeMap::<_, Vec<Assignment>>::new();
        for (key, step) in self.shards.par_iter().map(of_shard).collect::<Result<Vec<_>>>()?.concat() {
            steps.entry(key).or_default().push(step);
        }
        let search = |suspect: &'i Imbalance| {
            let doubled = self.doubled_in(suspect.term.cell, steps.get(&key(&suspect.term))?).transpose()?;
            Some(doubled.map(|doubled| (suspect, doubled)))
        };
        suspects.par_iter().find_map_first(search).transpose()
    }

    fn doubled_in(&self, cell: Cell, steps: &[Assignment]) -> Result<Option<Doubled>> {
        // A parent whose step is divided has one first part.
        let parent =
            |step: &Assignment| Ok(Vec::from_iter((step.part.index == 0).then(|| step.parent.code.clone())));
        let children = |step: &Assignment| {
            let mut children = Vec::new();
            self.take(step, &mut |family| {
                if (family.n(), family.k()) == cell {
                    children.extend(family.children());
                }
            })?;
            Ok(children)
        };
        match self.repeated(steps, &parent)? {
            None => self.repeated(steps, &children),
            doubled => Ok(doubled),
        }
    }

    /// Two equivalent codes among those that `codes` gives for `steps`. Only hashes are kept: where two are
    /// equal, the earlier code is made again and the canonical forms are compared.
    fn repeated(
        &self,
        steps: &[Assignment],
        codes: &dyn Fn(&Assignment) -> Result<Vec<Systematic>>,
    ) -> Result<Option<Doubled>> {
        let (mut labeller, hasher) = (Labeller::default(), RandomState::new());
        let mut form = |code: &Code| labeller.canonical(code, self.run.problem().equivalence());
        let mut seen = HashMap::<u64, Vec<(&Assignment, usize)>>::new();
        for step in steps {
            for (index, code) in codes(step)?.iter().map(Systematic::to_code).enumerate() {
                let own = form(&code)?.code;
                let alike = seen.entry(steering::cut(hasher.hash_one(&own))).or_default();
                for &(earlier, index) in alike.iter() {
                    let Some(rival) = codes(earlier)?.get(index).map(Systematic::to_code) else { continue };
                    if form(&rival)?.code == own {
                        return Ok(Some([(earlier.shard, rival), (step.shard, code)]));
                    }
                }
                alike.push((step, index));
            }
        }
        Ok(None)
    }

    /// Visits each step of `shard` that may have children in `cells`.
    fn walk(
        &self,
        shard: ShardId,
        cells: &[Cell],
        visit: &mut dyn FnMut(&Assignment) -> Result<()>,
    ) -> Result<()> {
        let mut open = self.run.read_shard(shard)?;
        open.reverse();
        while let Some(Task { parent, part, reach, .. }) = open.pop() {
            let step = Assignment { shard, parent, part };
            let distances = self.distances(&step.parent, cells);
            if distances.contains(&1) {
                visit(&step)?;
            }
            let is_own = |child: &&PackedNode| reach == Reach::Subtree || !self.frontier.contains(child);
            if reach != Reach::Children && distances.iter().any(|&steps| steps > 1) {
                for child in self.take(&step, &mut |_| {})?.frontier.iter().filter(is_own).rev() {
                    let parent = self.run.unpack(child);
                    let parent = parent.map_err(|defect| defect.at(&self.run.shard_path(shard)))?;
                    open.push(Task::new(parent, Part::WHOLE, Reach::Subtree));
                }
            }
        }
        Ok(())
    }

    /// Takes one step. The children that have room for descendants make up the frontier.
    fn take(&self, step: &Assignment, inspect: &mut dyn FnMut(&Family)) -> Result<Findings> {
        let task = Task::new(step.parent.clone(), step.part, Reach::Deferring(u32::MAX));
        Ok(self
            .worker
            .lengthen_with(step.shard, &[task], Destination::Nowhere, &mut |_, family| inspect(family))?
            .findings)
    }
}
