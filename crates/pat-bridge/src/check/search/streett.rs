//! Finding a cycle on which everything that falls due is also done: Streett emptiness.
//!
//! An edge on which something falls due that no edge of its strongly connected component does is on
//! no such cycle. Removing those edges and splitting again leaves the components in which a walk
//! over enough edges is one.

use std::collections::VecDeque;
use std::hash::Hash;

use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::{FxHashMap, FxHashSet};

pub struct Edge<D> {
    pub from: u32,
    pub to: u32,
    pub due: Vec<D>,
    pub done: Vec<D>,
}

/// The indices of the edges of a closed walk that does all that falls due on it.
pub fn fair_cycle<D: Copy + Eq + Hash>(edges: &[Edge<D>], among: Vec<usize>) -> Option<Vec<usize>> {
    let mut waiting = split(edges, &among);
    while let Some(mut component) = waiting.pop() {
        let done: FxHashSet<D> =
            component.iter().flat_map(|edge| &edges[*edge].done).copied().collect();
        let count = component.len();
        component.retain(|edge| edges[*edge].due.iter().all(|duty| done.contains(duty)));
        if component.len() == count {
            return Some(tour(edges, &component));
        }
        waiting.extend(split(edges, &component));
    }
    None
}

/// The edges within each strongly connected component that has any.
fn split<D>(edges: &[Edge<D>], among: &[usize]) -> Vec<Vec<usize>> {
    let graph = DiGraphMap::<u32, ()>::from_edges(
        among.iter().map(|edge| (edges[*edge].from, edges[*edge].to)),
    );
    let components = kosaraju_scc(&graph);
    let states = components
        .iter()
        .enumerate()
        .flat_map(|(index, states)| states.iter().map(move |state| (*state, index)));
    let component_of: FxHashMap<u32, usize> = states.collect();
    let mut within = vec![Vec::new(); components.len()];
    for &edge in among {
        let [from, to] = [edges[edge].from, edges[edge].to].map(|state| component_of[&state]);
        within[from].extend((from == to).then_some(edge));
    }
    within.retain(|edges| !edges.is_empty());
    within
}

/// Goes to the nearest edge that does something which is due, and home once nothing is.
fn tour<D: Copy + Eq + Hash>(edges: &[Edge<D>], component: &[usize]) -> Vec<usize> {
    let ways = Ways::new(edges, component);
    let home = component.iter().map(|edge| edges[*edge].from).min().unwrap_or_default();
    let (mut walk, mut here) = (Vec::new(), home);
    let (mut due, mut done) = (FxHashSet::<D>::default(), FxHashSet::default());
    while walk.is_empty() || here != home || !due.is_empty() {
        let wanted = |edge: &Edge<D>| match due.is_empty() {
            true => edge.to == home,
            false => edge.done.iter().any(|duty| due.contains(duty)),
        };
        for edge in ways.shortest(here, wanted) {
            due.extend(&edges[edge].due);
            done.extend(edges[edge].done.iter().copied());
            here = edges[edge].to;
            walk.push(edge);
        }
        due.retain(|duty| !done.contains(duty));
    }
    walk
}

/// Some edges that are strongly connected, by the state that they leave.
pub struct Ways<'e, D> {
    edges: &'e [Edge<D>],
    leaving: FxHashMap<u32, Vec<usize>>,
}

impl<'e, D> Ways<'e, D> {
    pub fn new(edges: &'e [Edge<D>], among: &[usize]) -> Self {
        let mut leaving: FxHashMap<u32, Vec<usize>> = FxHashMap::default();
        among.iter().for_each(|edge| leaving.entry(edges[*edge].from).or_default().push(*edge));
        Self { edges, leaving }
    }

    /// The shortest walk from a state that ends in a wanted edge. There must be such an edge.
    pub fn shortest(&self, start: u32, wanted: impl Fn(&Edge<D>) -> bool) -> Vec<usize> {
        let (mut came_by, mut waiting) =
            (FxHashMap::from_iter([(start, None)]), VecDeque::from([start]));
        while let Some(state) = waiting.pop_front() {
            for &edge in &self.leaving[&state] {
                if wanted(&self.edges[edge]) {
                    let back =
                        std::iter::successors(Some(edge), |edge| came_by[&self.edges[*edge].from]);
                    return back.collect::<Vec<_>>().into_iter().rev().collect();
                }
                came_by.entry(self.edges[edge].to).or_insert_with(|| {
                    waiting.push_back(self.edges[edge].to);
                    Some(edge)
                });
            }
        }
        unreachable!("every edge of a component can be reached from each of its states")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn is_fair(edges: &[Edge<u8>], walk: &[usize]) -> bool {
        let done = |duty| walk.iter().any(|edge| edges[*edge].done.contains(duty));
        walk.iter().flat_map(|edge| &edges[*edge].due).all(done)
    }

    /// A set of edges is that of a closed walk if it is one strongly connected component.
    #[test]
    fn it_agrees_with_trying_every_set_of_edges() {
        let mut found = 0;
        for seed in 0..600 {
            let mut random = fastrand::Rng::with_seed(seed);
            let mut duties =
                |one_in| (0..3).filter(|_| random.u8(..one_in) == 0).collect::<Vec<u8>>();
            let labels: Vec<_> = (0..7).map(|_| (duties(2), duties(4))).collect();
            let edge = |(due, done)| Edge { from: random.u32(..4), to: random.u32(..4), due, done };
            let edges: Vec<Edge<u8>> = labels.into_iter().map(edge).collect();
            let mut sets = (1..1 << 7)
                .map(|set: u32| (0..7).filter(|edge| set >> edge & 1 == 1).collect::<Vec<usize>>());
            let exists =
                sets.any(|set| split(&edges, &set) == [set.clone()] && is_fair(&edges, &set));

            let walk = fair_cycle(&edges, (0..7).collect());
            assert_eq!(walk.is_some(), exists, "seed {seed}");
            if let Some(walk) = walk {
                let mut next = walk.iter().cycle().skip(1);
                assert!(
                    walk.iter().all(|edge| edges[*edge].to == edges[*next.next().unwrap()].from)
                );
                assert!(is_fair(&edges, &walk), "seed {seed}");
                found += 1;
            }
        }
        assert!((100..500).contains(&found), "{found}");
    }
}
