"""Exodus II files. meshio drops the names of blocks and all side sets, so they are read with netCDF4,
as meshio reads them."""
import numpy as np

from cells import SHAPES, VTK_EDGES, Block, NamedMesh, Refusal, entities

# By the start of a type's name: the shape, and its sides in the order in which side sets count them.
KINDS = {
    "SPH": ("vertex", ""), "CIR": ("vertex", ""),
    "BAR": ("line", "0 1"), "BEA": ("line", "0 1"), "TRU": ("line", "0 1"), "EDG": ("line", "0 1"),
    "TRI": ("triangle", "01 12 20"),
    "QUA": ("quad", "01 12 23 30"), "SHE": ("quad", "01 12 23 30"),
    "TET": ("tetra", "013 123 032 021"),
    "PYR": ("pyramid", "014 124 234 304 0321"),
    "WED": ("wedge", "0143 1254 0352 021 345"),
    "HEX": ("hexahedron", "0154 1265 2376 0473 0321 4567"),
}
EDGES = {**VTK_EDGES, "wedge": "01 12 20 03 14 25 34 45 53", "hexahedron": "01 12 23 30 04 15 26 37 45 56 67 74"}


def names_of(data, prefix):
    """The name, or else the number, of each block or set, by its position from 1."""
    numbers = data[f"{prefix}_prop1"][:] if f"{prefix}_prop1" in data else []
    texts = data[f"{prefix}_names"][:] if f"{prefix}_names" in data else []
    names = {position: str(number) for position, number in enumerate(numbers, 1)}
    for position, letters in enumerate(texts, 1):
        text = letters.tobytes().split(b"\0")[0].decode(errors="replace").strip()
        names[position] = text or names.get(position, str(position))
    return names


def numbered(data, stem):
    return sorted(int(key[len(stem):]) for key in data if key.startswith(stem) and key[len(stem):].isdigit())


def read_blocks(data, mesh):
    """Returns each block with its sides and the number of the first, in the elements' order."""
    names, found = names_of(data, "eb"), []
    for position in numbered(data, "connect"):
        nodes = data[f"connect{position}"]
        if nodes.elem_type.upper()[:3] not in KINDS:
            raise Refusal(f"cells of the type {nodes.elem_type} are not read")
        kind, sides = KINDS[nodes.elem_type.upper()[:3]]
        if nodes.shape[1] < SHAPES[kind].corners or (kind, nodes.shape[1]) == ("quad", 6):
            kind, sides = KINDS["TRI"]
        block = Block(kind, nodes[:] - 1, EDGES)
        block.name(names.get(position, str(position)), np.arange(len(block.nodes)))
        mesh.blocks.append(block)
        shell = "SHELL" in nodes.elem_type.upper()  # whose first two sides are its top and bottom
        found.append((block, entities(sides), 3 if shell else 1))
    return found


def read_side_sets(data, mesh, blocks):
    names = names_of(data, "ss")
    for position in numbered(data, "elem_ss"):
        rows, sides = data[f"elem_ss{position}"][:] - 1, data[f"side_ss{position}"][:]
        for block, faces, first in blocks:
            for side, face in enumerate(faces, first):
                chosen = rows[(rows >= 0) & (rows < len(block.nodes)) & (sides == side)]
                mesh.name_faces(names.get(position, str(position)), block.nodes[chosen][:, face])
            rows = rows - len(block.nodes)


def read(path):
    import netCDF4

    with netCDF4.Dataset(path) as file:
        file.set_auto_mask(False)
        file.set_auto_chartostring(False)
        data = file.variables
        apart = [data[key][:] for key in ("coordx", "coordy", "coordz") if key in data]
        mesh = NamedMesh(np.transpose(apart or data["coord"][:]))
        read_side_sets(data, mesh, read_blocks(data, mesh))
        names = names_of(data, "ns")
        for position in numbered(data, "node_ns"):
            mesh.node_sets[names.get(position, str(position))] = data[f"node_ns{position}"][:] - 1
    return mesh
