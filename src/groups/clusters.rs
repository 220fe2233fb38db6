//! Puts names into clusters, the fullest first, so that a short name meets all that it may stand for.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use hashbrown::HashMap;
use itertools::Itertools;

use super::name::Name;
use crate::text::Link;

/// A name is compared with at most so many others, which keeps the time linear.
const MOST_RIVALS: usize = 128;

/// What a name refers to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Referent<'a> {
    Linked(&'a str, &'a Link),
    Cluster(usize),
}

struct Cluster<'a> {
    /// Its first name, with only the readings that all its others share.
    name: Name<'a>,
    /// Whether its names fit several other clusters, and so stand for nothing new.
    is_doubtful: bool,
}

#[derive(Default)]
struct Clusters<'a> {
    list: Vec<Cluster<'a>>,
    /// The clusters that have each label and key, in order.
    index: HashMap<(&'a str, &'a str), Vec<usize>>,
    /// The cluster of each name.
    homes: Vec<usize>,
}

pub(super) fn referents<'a>(names: &'a [Name<'a>]) -> Vec<Referent<'a>> {
    let mut clusters = Clusters { homes: vec![0; names.len()], ..Clusters::default() };
    // Among equals, the name with the fewest readings settles those of the rest.
    let order = (0..names.len())
        .sorted_by_key(|&at| (Reverse(names[at].fullness()), names[at].ambiguity()))
        .collect_vec();
    for level in order.chunk_by(|&a, &b| names[a].fullness() == names[b].fullness()) {
        let first_peer = clusters.list.len();
        for (at, is_doubtful) in clusters.join_fuller(names, level) {
            clusters.homes[at] = clusters.join_peer(&names[at], is_doubtful, first_peer);
        }
    }
    clusters.homes.iter().map(|&home| clusters.referent(home)).collect()
}

impl<'a> Clusters<'a> {
    fn referent(&self, cluster: usize) -> Referent<'a> {
        let name = &self.list[cluster].name;
        name.link.map_or(Referent::Cluster(cluster), |link| Referent::Linked(name.label, link))
    }

    /// The clusters from `first` on that `name` fits, one for each referent. With too many to try,
    /// there is no answer.
    fn fitting(&self, name: &'a Name<'a>, first: usize, doubtful: bool) -> Option<Vec<usize>> {
        let filed = |key: &'a str| {
            let all = self.index.get(&(name.label, key)).map_or(&[][..], Vec::as_slice);
            &all[all.partition_point(|&cluster| cluster < first)..]
        };
        let count = |lists: &Vec<&[usize]>| lists.iter().map(|list| list.len()).sum::<usize>();
        let by_word = name.words().map(|word| word.lemmas().map(filed).collect_vec());
        let mut lists = by_word.min_by_key(count).unwrap_or_default();
        lists.extend(name.as_short_form.as_deref().map(filed));
        if count(&lists) > MOST_RIVALS {
            return None;
        }
        let fits = |&cluster: &usize| {
            let cluster = &self.list[cluster];
            cluster.is_doubtful == doubtful && cluster.name.joined_by(name).is_some()
        };
        let found = lists.concat().into_iter().sorted().dedup().filter(fits);
        Some(found.unique_by(|&cluster| self.referent(cluster)).collect())
    }

    fn join(&mut self, cluster: usize, name: &Name<'a>) -> bool {
        let own = &mut self.list[cluster].name;
        own.joined_by(name).map(|joined| *own = joined).is_some()
    }

    /// Joins each name of `level` to the one fuller name that it fits. Returns the others, each with
    /// whether it fits several.
    fn join_fuller(&mut self, names: &'a [Name<'a>], level: &[usize]) -> Vec<(usize, bool)> {
        let mut left = Vec::new();
        let mut claims: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for &at in level {
            match self.fitting(&names[at], 0, false).as_deref() {
                Some(&[cluster]) => claims.entry(cluster).or_default().push(at),
                Some([]) | None => left.push((at, false)),
                Some(_) => left.push((at, names[at].link.is_none())),
            }
        }
        for (cluster, claimants) in claims {
            let fuller = self.list[cluster].name.clone();
            for &at in &claimants {
                // `Mr Lee` and `Mrs Lee` both fit `Kim Lee`, and nothing says which is right.
                let is_undisputed = fuller.joined_by(&names[at]).is_some_and(|joined| {
                    let mut rivals = claimants.iter().take(MOST_RIVALS);
                    rivals.all(|&rival| rival == at || joined.joined_by(&names[rival]).is_some())
                });
                if is_undisputed && self.join(cluster, &names[at]) {
                    self.homes[at] = cluster;
                } else {
                    left.push((at, false));
                }
            }
        }
        left.sort_by_key(|&(at, _)| (names[at].ambiguity(), at));
        left
    }

    /// The cluster of `name` among those from `first_peer` on, which may be a new one.
    fn join_peer(&mut self, name: &'a Name<'a>, mut is_doubtful: bool, first_peer: usize) -> usize {
        let mut peers = self.fitting(name, first_peer, is_doubtful).unwrap_or_default();
        if peers.len() > 1 && !is_doubtful {
            is_doubtful = true;
            peers = self.fitting(name, first_peer, true).unwrap_or_default();
        }
        if let [peer] = peers[..]
            && self.join(peer, name)
        {
            return peer;
        }
        let cluster = self.list.len();
        for key in name.keys().sorted().dedup() {
            self.index.entry((name.label, key)).or_default().push(cluster);
        }
        self.list.push(Cluster { name: name.clone(), is_doubtful });
        cluster
    }
}
