"""A mesh with named sets, and its text in Gmsh's format 2.2."""
from collections import namedtuple

import numpy as np

# Edges and faces are lists of corners. `types` holds Gmsh's numbers by order, for elements that have
# nodes on their corners and edges only.
Shape = namedtuple("Shape", "dimension corners edges faces types")


def entities(text):
    return [tuple(int(digit) for digit in word) for word in text.split()]


def shape(dimension, corners, edges, faces, types):
    return Shape(dimension, corners, entities(edges), entities(faces), types)


SHAPES = {
    "vertex": shape(0, 1, "", "", [15]),
    "line": shape(1, 2, "", "0 1", [1]),
    "triangle": shape(2, 3, "01 12 20", "01 12 20", [2, 9, 20, 22, 24, 52, 53, 54, 55, 56]),
    "quad": shape(2, 4, "01 12 23 30", "01 12 23 30", [3, 16, 39, 40, 41, 57, 58, 59, 60, 61]),
    "tetra": shape(3, 4, "01 12 20 30 32 31", "012 013 123 023", [4, 11, 137, 32, 33, 79, 80, 81, 82, 83]),
    "pyramid": shape(3, 5, "01 03 04 12 14 23 24 34", "0123 014 124 234 304", [7, 19]),
    "wedge": shape(3, 6, "01 02 03 12 14 25 34 35 45", "012 345 0143 1254 2035", [6, 18]),
    "hexahedron": shape(3, 8, "01 03 04 12 15 23 26 37 45 47 56 67", "0123 4567 0154 1265 2376 3047", [5, 17]),
}
FACE_SHAPES = {1: "vertex", 2: "line", 3: "triangle", 4: "quad"}

# The edges in the order in which VTK and Abaqus list their nodes.
VTK_EDGES = {
    "triangle": "01 12 20",
    "quad": "01 12 32 03",
    "tetra": "01 12 20 03 13 23",
    "pyramid": "01 12 23 30 04 14 24 34",
    "wedge": "01 12 20 34 45 53 03 14 25",
    "hexahedron": "01 12 23 30 45 56 67 74 04 15 26 37",
}


class Refusal(Exception):
    """What is wrong with a file, in the user's terms."""


def order_of(kind, nodes):
    """Complete elements of any order, and those of order 2 that lack some inner nodes."""
    full = {"triangle": lambda n: n * (n + 1) // 2, "quad": lambda n: n * n,
            "tetra": lambda n: n * (n + 1) * (n + 2) // 6}.get(kind)
    for order in range(2, 11):
        if full and full(order + 1) == nodes:
            return order
    own = SHAPES[kind]
    if kind in ("pyramid", "wedge", "hexahedron") and nodes > 27:
        raise Refusal(f"cells of the type {kind} are read up to order 2")
    return 2 if own.edges and nodes >= own.corners + len(own.edges) else 1


class Block:
    """Elements of one shape. `sets` maps a name to the rows that bear it."""

    def __init__(self, kind, nodes, edges=None):
        self.shape, self.sets = SHAPES[kind], {}
        nodes = np.asarray(nodes, dtype=np.int64)
        self.order = order_of(kind, nodes.shape[1])
        listed, inside = entities((edges or VTK_EDGES).get(kind, "")), self.order - 1
        columns = list(range(self.shape.corners))
        for edge in self.shape.edges:
            forward = edge in listed
            first = self.shape.corners + inside * listed.index(edge if forward else edge[::-1])
            columns += list(range(first, first + inside))[:: 1 if forward else -1]
        self.nodes = nodes[:, columns]

    def name(self, name, rows):
        if len(rows):
            self.sets[name] = np.union1d(self.sets.get(name, []), rows).astype(np.int64)


class NamedMesh:
    def __init__(self, points):
        points = np.asarray(points, dtype=float)
        self.points = np.zeros((len(points), 3))
        self.points[:, : points.shape[1]] = points
        self.blocks, self.node_sets = [], {}

    def dimension(self):
        return max((block.shape.dimension for block in self.blocks if len(block.nodes)), default=0)

    def name_faces(self, name, corners):
        """`corners` has a row for each face."""
        block = Block(FACE_SHAPES[corners.shape[1]], corners)
        block.name(name, np.arange(len(corners)))
        self.blocks.append(block)

    def boundary_faces(self):
        """An array for each number of corners."""
        by_size, dimension = {}, self.dimension()
        for block in self.blocks:
            for face in block.shape.faces if block.shape.dimension == dimension else []:
                by_size.setdefault(len(face), []).append(block.nodes[:, face])
        for faces in map(np.concatenate, by_size.values()):
            _, first, count = np.unique(np.sort(faces, axis=1), axis=0, return_index=True, return_counts=True)
            yield faces[first[count == 1]]

    def name_boundary_by_nodes(self):
        for faces in list(self.boundary_faces()) if self.node_sets else []:
            for name, nodes in self.node_sets.items():
                self.name_faces(name, faces[np.isin(faces, nodes).all(axis=1)])

    def centre_straight_edges(self):
        """Files with few digits leave the node of a straight edge a little off its middle."""
        rounding = 1e-6
        for block in (block for block in self.blocks if block.order == 2):
            for column, (a, b) in enumerate(block.shape.edges, block.shape.corners):
                ends, nodes = self.points[block.nodes[:, [a, b]]], block.nodes[:, column]
                middles, lengths = ends.mean(axis=1), np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1)
                near = np.linalg.norm(self.points[nodes] - middles, axis=1) < rounding * lengths
                self.points[nodes[near]] = middles[near]

    def element_rows(self, tags):
        """An element comes once for each set that it is in. Its entity is 0, for unknown."""
        for block in self.blocks:
            unnamed = np.ones(len(block.nodes), dtype=bool)
            groups = []
            for name, rows in block.sets.items():
                groups.append((tags.setdefault((block.shape.dimension, name), len(tags) + 1), rows))
                unnamed[rows] = False
            for tag, rows in [(0, unnamed)] + groups:
                nodes = block.nodes[rows] + 1
                head = [block.shape.types[block.order - 1], 2, tag, 0]
                yield np.hstack([np.tile(head, (len(nodes), 1)), nodes])

    def write(self, file):
        self.name_boundary_by_nodes()
        self.centre_straight_edges()
        tags = {}
        rows = list(self.element_rows(tags))
        file.write(f"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n{len(tags)}\n")
        for (dimension, name), tag in tags.items():
            file.write(f'{dimension} {tag} "{" ".join(name.splitlines())}"\n')
        file.write(f"$EndPhysicalNames\n$Nodes\n{len(self.points)}\n")
        numbers = np.arange(1, len(self.points) + 1)
        np.savetxt(file, np.column_stack([numbers, self.points]), fmt="%d %.17g %.17g %.17g")
        file.write(f"$EndNodes\n$Elements\n{sum(map(len, rows))}\n")
        first = 1
        for some in rows:
            np.savetxt(file, np.column_stack([np.arange(first, first + len(some)), some]), fmt="%d")
            first += len(some)
        file.write("$EndElements\n")
