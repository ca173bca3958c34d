"""Converts a mesh file into Gmsh's format 2.2, names included.

    python3 FOLDER INPUT OUTPUT

Each line of standard output is a notice. A failure has its cause on standard error, and the status 3 if
that is a missing module."""
import contextlib
import re
import sys

MISSING_MODULE = 3

# Arrays of whole numbers that say which part a cell belongs to; the first that a file has is taken.
TAG_ARRAYS = ["gmsh:physical", "medit:ref", "cell_tags", "CellEntityIds", "region", "MaterialIds", "material",
              "name_to_read", "subdomains"]


def tag_array(source):
    arrays = [name for name, blocks in source.cell_data.items()
              if all(values.size == len(values) and (values.dtype.kind in "iu" or name in TAG_ARRAYS)
                     for values in blocks) and name != "gmsh:geometrical"]
    known = [name for name in TAG_ARRAYS if name in arrays]
    if not known and len(arrays) > 1:
        print(f"the regions are taken from its array '{arrays[0]}', and not from '{arrays[1]}'")
    return (known + arrays + [None])[0]


def name_by_tags(source, mesh):
    """A number goes by the names that the file gives it, or else by itself. All zeros mean nothing."""
    import numpy as np

    array = tag_array(source)
    arrays = [np.ravel(values).astype(np.int64) for values in source.cell_data[array]] if array else []
    names = {(int(pair[1]), int(pair[0])): [name] for name, pair in source.field_data.items() if np.size(pair) == 2
             and np.asarray(pair).dtype.kind in "iu"}
    for block, tags in zip(mesh.blocks, arrays) if any(map(np.any, arrays)) else []:
        for tag in np.unique(tags).tolist():
            given = names.get((block.shape.dimension, tag)) or getattr(source, "cell_tags", {}).get(tag)
            for name in given or [str(tag)]:
                block.name(name, np.flatnonzero(tags == tag))


def read_with_meshio(path):
    import meshio
    from cells import SHAPES, Block, NamedMesh, Refusal

    with contextlib.redirect_stdout(sys.stderr):
        source = meshio.read(path)
    mesh = NamedMesh(source.points)
    for cells in source.cells:
        kind = re.sub(r"^vtk_lagrange_|\d+$", "", cells.type.lower())
        kind = {"curve": "line", "quadrilateral": "quad", "tetrahedron": "tetra"}.get(kind, kind)
        if kind not in SHAPES:
            raise Refusal(f"cells of the type {cells.type} are not read")
        mesh.blocks.append(Block(kind, cells.data))
    name_by_tags(source, mesh)
    for name, rows in source.cell_sets.items():
        for block, some in zip(mesh.blocks, rows) if not name.startswith("gmsh:") else []:
            block.name(name, [] if some is None else some)
    mesh.node_sets = dict(source.point_sets)
    return mesh


def convert(path, target):
    import abaqus
    import exodus

    readers = {"inp": abaqus.read, **dict.fromkeys(["e", "ex2", "exii", "exo", "g", "gen"], exodus.read)}
    mesh = readers.get(path.rpartition(".")[2].lower(), read_with_meshio)(path)
    with open(target, "w", encoding="utf-8") as file:
        mesh.write(file)


def main():
    try:
        convert(*sys.argv[1:])
    except ModuleNotFoundError as fault:
        print(fault.name, file=sys.stderr)
        sys.exit(MISSING_MODULE)
    except Exception as fault:  # a reader fails on a damaged file in any way at all
        plain = type(fault).__name__ in ("Refusal", "ReadError", "OSError", "FileNotFoundError") and str(fault)
        sys.exit(plain or f"it is damaged or not of the format that its name says ({fault!r})")


main()
