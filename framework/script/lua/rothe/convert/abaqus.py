"""Abaqus input files. meshio knows none of the elements for heat transfer and no surfaces, and it
drops the numbers of the elements that surfaces refer to, so the keywords are read here."""
import re
from collections import defaultdict
from pathlib import Path

import numpy as np

from cells import Block, NamedMesh, Refusal

# A pattern for the name of an element type, whose group is the number of nodes, and the shape by that.
PLANE = {3: "triangle", 6: "triangle", 4: "quad", 8: "quad", 9: "quad"}
TYPES = [
    (r"(?:[A-Z]*C|F)3D(\d+)", {4: "tetra", 10: "tetra", 5: "pyramid", 13: "pyramid", 6: "wedge", 15: "wedge",
                               8: "hexahedron", 20: "hexahedron", 27: "hexahedron"}),
    (r"(?:T[23]D|[A-Z]*C1D|R2D)(\d)", {2: "line", 3: "line"}),
    (r"(?:[A-Z]*(?:C2D|CAX)|CPEG?|CPS|D?S|STRI|[MR]3D|SFM3D)(\d)", PLANE),
]
MOST_INCLUDES = 16


def lines_of(path, depth=0):
    for line in Path(path).read_text(encoding="utf-8-sig", errors="replace").splitlines():
        line = line.strip()
        included = re.match(r"\*\s*include\s*,\s*input\s*=\s*(.*)", line, re.IGNORECASE)
        if included and depth == MOST_INCLUDES:
            raise Refusal("it includes itself")
        if included:
            yield from lines_of(Path(path).parent / included[1].strip('" '), depth + 1)
        elif line and not line.startswith("**"):
            yield line


def words_of(line):
    return [word.strip().strip('"') for word in line.split(",") if word.strip()]


def keywords(path):
    """Each keyword in capitals, with its parameters and the words of its data lines."""
    current = None
    for line in lines_of(path):
        if line.startswith("*"):
            if current:
                yield current
            keyword, *rest = words_of(line[1:])
            pairs = (word.partition("=") for word in rest)
            current = keyword.upper(), {key.strip().upper(): value.strip('" ') for key, _, value in pairs}, []
        elif current:
            current[2].append(words_of(line))
    if current:
        yield current


def shape_of(name):
    """None for springs, beams and the like, which are no cells."""
    for pattern, shapes in TYPES:
        found = re.match(pattern, name.upper())
        if found and int(found[1]) in shapes:
            return shapes[int(found[1])], int(found[1])
    return None, 0


def placed(points, data):
    """The data of an instance are a shift, and then a turn in degrees about the line through two points."""
    points = points + [float(word) for word in (data[0] + ["0"] * 3)[:3]] if data else points
    if len(data) < 2:
        return points
    turn = np.array(data[1], dtype=float)
    axis, angle, arms = turn[3:6] - turn[:3], np.radians(turn[6]), points - turn[:3]
    axis /= np.linalg.norm(axis)
    along = np.outer(arms @ axis, axis)
    return turn[:3] + along + np.cos(angle) * (arms - along) + np.sin(angle) * np.cross(axis, arms)


class Reader:
    """Nodes and elements go by their instance and number, and sets by their instance and name in capitals."""

    def __init__(self):
        self.points, self.blocks, self.surfaces = [], [], []
        self.items = {"NSET": {}, "ELSET": {}}  # the position of a node; the block and row of an element
        self.sets = {"NSET": defaultdict(list), "ELSET": defaultdict(list)}
        self.spellings, self.instances = {}, 0

    def extend_set(self, kind, instance, parameters, members):
        name = parameters.get(kind)
        if name:
            self.sets[kind][instance, name.upper()] += members
        if name and "INTERNAL" not in parameters:
            self.spellings.setdefault(name.upper(), name)

    def members(self, kind, instance, word):
        """Of a number or of a set's name, which may start with that of an instance."""
        prefix, _, rest = word.upper().partition(".")
        for owner, key in (instance, word.upper()), (prefix, rest):
            if key.isdigit() and (owner, int(key)) in self.items[kind]:
                return [self.items[kind][owner, int(key)]]
            if (owner, key) in self.sets[kind]:
                return list(self.sets[kind][owner, key])
        if not (rest or word).isdigit():
            raise Refusal(f"the set '{word}' is used before it is defined")
        return []

    def read_nodes(self, instance, parameters, data):
        first = len(self.points)
        for words in data:
            self.items["NSET"][instance, int(words[0])] = len(self.points)
            self.points.append([float(word.upper().replace("D", "E")) for word in (words[1:] + ["0"] * 2)[:3]])
        self.extend_set("NSET", instance, parameters, list(range(first, len(self.points))))

    def read_elements(self, instance, parameters, data):
        kind, count = shape_of(parameters.get("TYPE", ""))
        if not kind:
            print(f"its elements of the type {parameters.get('TYPE')} are no cells, and are left out")
        rows = np.array([word for words in data for word in words] if kind else [], dtype=np.int64)
        if len(rows) % (count + 1):
            raise Refusal(f"an element of the type {parameters['TYPE']} does not have {count} nodes")
        rows, nodes = rows.reshape(-1, count + 1).tolist(), self.items["NSET"]
        missing = {node for row in rows for node in row[1:] if (instance, node) not in nodes}
        if missing:
            raise Refusal(f"an element has the node {min(missing)}, which *NODE does not list")
        places = [(len(self.blocks), row) for row in range(len(rows))]
        self.items["ELSET"].update({(instance, row[0]): place for row, place in zip(rows, places)})
        self.extend_set("ELSET", instance, parameters, places)
        columns = [1, 3] if (kind, count) == ("line", 3) else range(1, count + 1)  # its ends come first and last
        if rows:
            self.blocks.append(Block(kind, [[nodes[instance, row[k]] for k in columns] for row in rows]))

    def read_set(self, kind, instance, parameters, data):
        owner = parameters.get("INSTANCE", instance).upper()
        if "GENERATE" in parameters:
            spans = ([int(word) for word in words] + [1] for words in data)
            data = [map(str, range(span[0], span[1] + 1, span[2])) for span in spans]
        found = [member for words in data for word in words for member in self.members(kind, owner, word)]
        self.extend_set(kind, instance, parameters, found)

    def read_surface(self, instance, parameters, data):
        name, kind = parameters.get("NAME", ""), parameters.get("TYPE", "ELEMENT").upper()
        for words in data if kind in ("NODE", "ELEMENT") else []:
            if kind == "NODE":
                self.extend_set("NSET", instance, {"NSET": name}, self.members("NSET", instance, words[0]))
            else:
                side = re.fullmatch(r"S(\d)", words[-1].upper()) if len(words) > 1 else None
                self.surfaces.append((name, int(side[1]) if side else 0, self.members("ELSET", instance, words[0])))

    def read(self, instance, keyword, parameters, data):
        if keyword in ("NSET", "ELSET"):
            self.read_set(keyword, instance, parameters, data)
        reader = {"NODE": self.read_nodes, "ELEMENT": self.read_elements, "SURFACE": self.read_surface}.get(keyword)
        if reader:
            reader(instance, parameters, data)

    def read_all(self, path):
        parts, part, instance, first, placement = {}, None, "", 0, []
        for keyword, parameters, data in keywords(path):
            if keyword in ("PART", "END PART"):
                part = parts.setdefault(parameters["NAME"].upper(), []) if keyword == "PART" else None
            elif part is not None:
                part.append((keyword, parameters, data))
            elif keyword == "INSTANCE":
                instance, first, placement = parameters["NAME"].upper(), len(self.points), data
                self.instances += 1
                for entry in parts.get(parameters.get("PART", "").upper(), []):
                    self.read(instance, *entry)
            elif keyword == "END INSTANCE":
                self.points[first:] = placed(np.reshape(self.points[first:], (-1, 3)), placement).tolist()
                instance = ""
            else:
                self.read(instance, keyword, parameters, data)
        for name, entries in parts.items() if self.instances == 0 else []:
            for entry in entries:
                self.read(name, *entry)


def by_block(elements):
    rows = defaultdict(list)
    for block, row in elements:
        rows[block].append(row)
    return rows.items()


def name_surface(mesh, name, side, block, rows):
    """Without a side, it is made of the elements themselves, or of their faces on the boundary."""
    if side > len(block.shape.faces):
        raise Refusal(f"the surface '{name}' has the side S{side}, which its elements lack")
    if block.shape.dimension < mesh.dimension():
        block.name(name, rows)
    elif side:
        mesh.name_faces(name, block.nodes[rows][:, block.shape.faces[side - 1]])
    else:
        own = {frozenset(nodes) for face in block.shape.faces for nodes in block.nodes[rows][:, face].tolist()}
        for faces in list(mesh.boundary_faces()):
            mesh.name_faces(name, faces[[frozenset(nodes) in own for nodes in faces.tolist()]])


def read(path):
    reader = Reader()
    reader.read_all(path)
    mesh = NamedMesh(np.reshape(reader.points, (-1, 3)))
    mesh.blocks = list(reader.blocks)
    for (_, key), nodes in reader.sets["NSET"].items():
        if key in reader.spellings:
            mesh.node_sets.setdefault(reader.spellings[key], []).extend(nodes)
    for (_, key), elements in reader.sets["ELSET"].items():
        for block, rows in by_block(elements) if key in reader.spellings else []:
            reader.blocks[block].name(reader.spellings[key], rows)
    for name, side, elements in reader.surfaces:
        for block, rows in by_block(elements):
            name_surface(mesh, name, side, reader.blocks[block], rows)
    if reader.instances > 1:
        print(f"its {reader.instances} instances share no nodes, so nothing flows between them")
    return mesh
