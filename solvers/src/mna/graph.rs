//! Connected sets and loops of a graph.

/// Sets of vertices that can be merged. Each set is named by its least vertex.
pub(crate) struct Sets(Vec<u32>);

impl Sets {
    pub fn new(vertices: usize) -> Self {
        Self((0..vertices as u32).collect())
    }

    pub fn root(&mut self, mut vertex: u32) -> u32 {
        while self.0[vertex as usize] != vertex {
            let grandparent = self.0[self.0[vertex as usize] as usize];
            self.0[vertex as usize] = grandparent;
            vertex = grandparent;
        }
        vertex
    }

    /// Returns false if the two were in one set already.
    pub fn join(&mut self, a: u32, b: u32) -> bool {
        let (a, b) = (self.root(a), self.root(b));
        self.0[a.max(b) as usize] = a.min(b);
        a != b
    }
}

/// An edge from `pos` to `neg`.
#[derive(Clone, Copy)]
pub(crate) struct Edge<T> {
    pub pos: u32,
    pub neg: u32,
    pub label: T,
}

/// One loop for each edge that closes one, given the edges before it. A loop lists that edge
/// first, and gives each edge +1 if it points along the loop and -1 if against.
pub(crate) fn loops<T: Copy>(
    vertices: usize,
    edges: impl Iterator<Item = Edge<T>>,
) -> impl Iterator<Item = Vec<(T, f64)>> {
    let mut sets = Sets::new(vertices);
    let (tree, closing): (Vec<_>, Vec<_>) = edges.partition(|edge| sets.join(edge.pos, edge.neg));
    let uplinks = if closing.is_empty() {
        Vec::new()
    } else {
        uplinks(vertices, &tree)
    };
    closing.into_iter().map(move |edge| {
        let mut members = vec![(edge.label, 1.0)];
        let (mut ahead, mut behind) = (edge.neg, edge.pos);
        while ahead != behind {
            let forward = uplinks[ahead as usize].depth >= uplinks[behind as usize].depth;
            let vertex = if forward { &mut ahead } else { &mut behind };
            let link = tree[uplinks[*vertex as usize].edge];
            let leaves_by_pos = link.pos == *vertex;
            members.push((
                link.label,
                if leaves_by_pos == forward { 1.0 } else { -1.0 },
            ));
            *vertex = if leaves_by_pos { link.neg } else { link.pos };
        }
        members
    })
}

/// The way from a vertex towards the root of its tree.
#[derive(Clone, Copy)]
struct Uplink {
    edge: usize,
    /// 1 at a root, and 0 until the vertex is reached.
    depth: u32,
}

fn uplinks<T>(vertices: usize, tree: &[Edge<T>]) -> Vec<Uplink> {
    let mut neighbours = vec![Vec::new(); vertices];
    for (index, edge) in tree.iter().enumerate() {
        neighbours[edge.pos as usize].push((edge.neg as usize, index));
        neighbours[edge.neg as usize].push((edge.pos as usize, index));
    }
    let mut uplinks = vec![Uplink { edge: 0, depth: 0 }; vertices];
    let mut pending: Vec<_> = (0..vertices).map(|root| (root, 0, 1)).collect();
    while let Some((vertex, edge, depth)) = pending.pop() {
        if uplinks[vertex].depth == 0 {
            uplinks[vertex] = Uplink { edge, depth };
            pending.extend(
                neighbours[vertex]
                    .iter()
                    .map(|&(next, edge)| (next, edge, depth + 1)),
            );
        }
    }
    uplinks
}
