//! Components of graphs given by a successor function, so that no edge list is stored.

pub(crate) const NONE: u32 = u32::MAX;

/// A label for each node, and the number of labels.
#[derive(Clone, Debug)]
pub(crate) struct Partition {
    pub labels: Vec<u32>,
    pub count: usize,
}

impl Partition {
    /// Equal keys share a label, and labels rise with the keys.
    pub fn by_key(keys: &[u64]) -> Self {
        let mut order: Vec<(u64, u32)> = keys.iter().copied().zip(0..).collect();
        order.sort_unstable();
        let mut partition = Self { labels: vec![0; keys.len()], count: 0 };
        for group in order.chunk_by(|a, b| a.0 == b.0) {
            group.iter().for_each(|&(_, node)| partition.labels[node as usize] = partition.count as u32);
            partition.count += 1;
        }
        partition
    }

    /// The nodes of each label, in rising order. Nodes labelled [`NONE`] are left out.
    pub fn members(&self) -> Vec<Vec<u32>> {
        let mut members = vec![Vec::new(); self.count];
        for (node, &label) in self.labels.iter().enumerate().filter(|(_, label)| **label != NONE) {
            members[label as usize].push(node as u32);
        }
        members
    }
}

/// Strongly connected components (Tarjan, 1972), labelled so that no edge leads to a higher label.
/// `successors` appends a node's successors to the list.
pub(crate) fn strong_components(nodes: usize, mut successors: impl FnMut(usize, &mut Vec<u32>)) -> Partition {
    let mut result = Partition { labels: vec![NONE; nodes], count: 0 };
    let mut lowest = vec![NONE; nodes];
    // Each step of the path holds a node, its place in `open`, and where its successors start.
    let mut path: Vec<(u32, u32, usize)> = Vec::new();
    let (mut open, mut pending) = (Vec::<u32>::new(), Vec::<u32>::new());
    for root in 0..nodes as u32 {
        pending.push(root);
        while let Some(&next) = pending.last().or(path.last().map(|step| &step.0)) {
            let finished = path.last().is_some_and(|step| pending.len() == step.2);
            let mut reached = next as usize;
            if !finished {
                pending.pop();
                if lowest[reached] == NONE {
                    lowest[reached] = open.len() as u32;
                    path.push((next, lowest[reached], pending.len()));
                    open.push(next);
                    successors(reached, &mut pending);
                    continue;
                }
            } else if let Some((node, place, _)) = path.pop() {
                reached = node as usize;
                if lowest[reached] == place {
                    open.drain(place as usize..)
                        .for_each(|member| result.labels[member as usize] = result.count as u32);
                    result.count += 1;
                }
            }
            if let Some(&(parent, ..)) = path.last().filter(|_| result.labels[reached] == NONE) {
                lowest[parent as usize] = lowest[parent as usize].min(lowest[reached]);
            }
        }
    }
    result
}

/// The strongly connected components that no edge leaves, in order of their first nodes.
pub(crate) fn closed_classes(nodes: usize, successors: impl Fn(usize, &mut Vec<u32>)) -> Vec<Vec<u32>> {
    let mut classes = strong_components(nodes, &successors);
    let (mut leaks, mut list) = (vec![false; classes.count], Vec::new());
    for (node, &class) in classes.labels.iter().enumerate() {
        successors(node, &mut list);
        leaks[class as usize] |= list.drain(..).any(|next| classes.labels[next as usize] != class);
    }
    classes.labels.iter_mut().filter(|class| leaks[**class as usize]).for_each(|class| *class = NONE);
    let mut closed = classes.members();
    closed.retain(|members| !members.is_empty());
    closed.sort_unstable_by_key(|members| members[0]);
    closed
}

/// Components when the direction of edges is ignored.
pub(crate) fn weak_components(nodes: usize, edges: impl Iterator<Item = (usize, usize)>) -> Partition {
    fn root(parents: &mut [usize], mut node: usize) -> usize {
        while parents[node] != node {
            parents[node] = parents[parents[node]];
            node = parents[node];
        }
        node
    }
    let mut parents: Vec<usize> = (0..nodes).collect();
    for (from, to) in edges {
        let (a, b) = (root(&mut parents, from), root(&mut parents, to));
        parents[a.max(b)] = a.min(b);
    }
    let roots: Vec<u64> = (0..nodes).map(|node| root(&mut parents, node) as u64).collect();
    Partition::by_key(&roots)
}
