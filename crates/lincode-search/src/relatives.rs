//! Whether a code comes from a given one.

use std::collections::BTreeSet;
use std::sync::Arc;

use lincode_core::{Code, Point, Problem, Relation, Result, Systematic, weights};
use num_traits::ToPrimitive;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::whole::{MeteredLabeller, listing_work, restricted};

/// The most entries, in all, of the matrices whose answers are cached.
const REMEMBERED: usize = 1 << 26;

/// The dimension of a code, and its numbers of words by weight, cut off at 2^64 - 1.
type Profile = (usize, Vec<u64>);

struct Classes {
    relation: Relation,
    /// Their canonical forms.
    forms: FxHashSet<Code>,
    profiles: BTreeSet<Profile>,
}

/// Decides whether a code has one of a problem's given codes as a shortened, residual or punctured code. A clone shares
/// the given codes, and starts with an empty cache.
pub struct Relatives {
    classes: Arc<Classes>,
    labeller: MeteredLabeller,
    /// The cached answers, by canonical form.
    known: FxHashMap<Code, bool>,
    work: u64,
}

impl Clone for Relatives {
    fn clone(&self) -> Self {
        Relatives {
            classes: self.classes.clone(),
            labeller: self.labeller.clone(),
            known: FxHashMap::default(),
            work: 0,
        }
    }
}

fn profile(code: &Code) -> Result<Profile> {
    Ok((code.k(), code.weight_enumerator()?.iter().map(|count| count.to_u64().unwrap_or(u64::MAX)).collect()))
}

impl Relatives {
    /// None if the problem has no given codes.
    pub fn new(problem: &Problem) -> Result<Option<Self>> {
        let Some(given) = problem.given() else { return Ok(None) };
        let (relation, longest, dimensions) = (given.relation, problem.lengths().max, problem.dimensions());
        let (mut labeller, mut forms, mut profiles) =
            (MeteredLabeller::new(problem.equivalence()), FxHashSet::default(), BTreeSet::new());
        for code in &given.codes {
            // The deleted columns that raise the rank of a punctured code can be put back first. That gives its direct
            // sum with a whole space.
            let ranks = match relation {
                Relation::Punctured => code.k().max(dimensions.min)..=dimensions.max,
                _ => code.k()..=code.k().min(dimensions.max),
            };
            // The new rows vanish outside the new columns, so they span a code of that length, which must meet the
            // Singleton bound.
            let fits =
                |&k: &usize| k == code.k() || problem.distance(0) + k - code.k() <= longest + 1 - code.n();
            for k in ranks.take_while(|k| code.redundancy() + k <= longest).take_while(fits) {
                let mut entries = code.entries().to_vec();
                entries.resize(k * code.redundancy(), 0);
                let code = Systematic::new(code.field(), code.redundancy() + k, k, entries)?.to_code();
                profiles.insert(profile(&code)?);
                forms.insert(labeller.canonical(&code)?.code);
            }
        }
        let classes = Arc::new(Classes { relation, forms, profiles });
        Ok(Some(Relatives { classes, labeller, known: FxHashMap::default(), work: 0 }))
    }

    pub fn relation(&self) -> Relation {
        self.classes.relation
    }

    /// The lengths and dimensions of the given codes.
    pub fn cells(&self) -> BTreeSet<(usize, usize)> {
        self.classes.profiles.iter().map(|(k, counts)| (counts.len() - 1, *k)).collect()
    }

    /// The work since the last call.
    pub fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.work) + self.labeller.take_work()
    }

    /// One code of each class of the given codes, except those that come from other given codes.
    pub fn seeds(&mut self) -> Result<Vec<Systematic>> {
        let mut seeds = Vec::new();
        for form in &self.classes.clone().forms {
            if self.relation() == Relation::Residual || self.ways(form)? == 0 {
                seeds.push(Systematic::from_code(form));
            }
        }
        Ok(seeds)
    }

    fn profile(&mut self, code: &Code) -> Result<Profile> {
        self.work += listing_work(code);
        profile(code)
    }

    pub fn is_given(&mut self, code: &Code) -> Result<bool> {
        let profile = self.profile(code)?;
        Ok(self.classes.profiles.contains(&profile)
            && self.classes.forms.contains(&self.labeller.canonical(code)?.code))
    }

    /// One word of each hyperplane whose residual code is given.
    pub fn words(&mut self, code: &Code) -> Result<Vec<Vec<u8>>> {
        weights::check_size(code.field(), 2 * code.k(), code.k())?;
        let lengths = BTreeSet::from_iter(self.cells().into_iter().map(|cell| cell.0));
        let mut words = Vec::new();
        weights::try_for_each_word(code, |word| {
            if lengths.contains(&word.iter().filter(|&&a| a == 0).count())
                && self.is_given(&restricted(code, |j| word[j] == 0))?
            {
                words.push(word.to_vec());
            }
            Ok::<(), lincode_core::Error>(())
        })?;
        Ok(words)
    }

    /// Whether `code`, without its zero columns, comes from a given code. It must have a wanted length and dimension,
    /// or lie on the way to one.
    pub fn has(&mut self, code: &Code) -> Result<bool> {
        let code = Systematic::from_code(code).to_code();
        if self.relation() == Relation::Residual {
            return Ok(!self.words(&code)?.is_empty());
        }
        let (own, classes) = (self.profile(&code)?, self.classes.clone());
        let has_room = classes.profiles.iter().any(|given| may_give(classes.relation, &own, given));
        if !has_room && !classes.profiles.contains(&own) {
            return Ok(false);
        }
        let form = self.labeller.canonical(&code)?.code;
        if classes.forms.contains(&form) || !has_room {
            return Ok(classes.forms.contains(&form));
        }
        if let Some(&known) = self.known.get(&form) {
            return Ok(known);
        }
        let mut found = false;
        for point in form.points() {
            found = found || self.has_without(&form, &point)?;
        }
        if self.known.len() * (form.entries().len() + 64) > REMEMBERED {
            self.known.clear();
        }
        self.known.insert(form, found);
        Ok(found)
    }

    /// Whether shortening `code` at `point`, or taking away one copy of it, leaves a code that comes from a given one.
    pub fn has_without(&mut self, code: &Code, point: &Point) -> Result<bool> {
        if self.relation() == Relation::Containing {
            return Ok(code.k() > 1 && self.has(&code.shortened(&point.columns)?)?);
        }
        let punctured = restricted(code, |j| j != point.columns[0]);
        Ok(punctured.k() == code.k() && self.has(&punctured)?)
    }

    /// The number of the hyperplanes or points of `code` from which one step leads back to a given code, or to one that
    /// comes from a given code. It is the code's weight in the counting identity.
    pub fn ways(&mut self, code: &Code) -> Result<usize> {
        if self.relation() == Relation::Residual {
            return Ok(self.words(code)?.len());
        }
        code.points().iter().map(|point| self.has_without(code, point).map(usize::from)).sum()
    }
}

/// `false` only if no code with the profile `own` has a shortened or punctured code with the profile `given`. A
/// shortened code is a subcode. Deleting t columns lowers each weight by 0 to t.
fn may_give(relation: Relation, (k, own): &Profile, (rank, given): &Profile) -> bool {
    let Some(t @ 1..) = own.len().checked_sub(given.len()) else { return false };
    if relation == Relation::Containing {
        return (rank + 1..=rank + t).contains(k) && given.iter().zip(own).all(|(given, own)| given <= own);
    }
    let running = |counts: &[u64]| {
        let add = |sum: &mut u64, &count: &u64| {
            *sum = sum.saturating_add(count);
            Some(*sum)
        };
        Vec::from_iter(counts.iter().scan(0, add))
    };
    k == rank && {
        let own = running(own);
        running(given).iter().enumerate().all(|(w, given)| (own[w]..=own[w + t]).contains(given))
    }
}
