"""Meshes of other formats, with their names; and curved cells in the output."""
import json
import math
import os
import subprocess

import meshio
import netCDF4
import numpy as np
import tap

SCRIPT = """local rothe = require "rothe"
local mesh = rothe.mesh.read(rothe.parameter("file", ""))
local integrals = { whole = 1 }
for kind, names in pairs { region = mesh.regions, boundary = mesh.boundaries } do
  for _, name in ipairs(names) do integrals[kind .. " " .. name] = { 1, { [kind] = name } } end
end
return rothe.problem { mesh = mesh, time = { 0, 1 }, equations = { u = { diffusion = 1 } },
  integrals = integrals, method = { adapt = false, step = 1, degree = 1, output = "none" } }
"""

# Two cubes side by side along x. Node 1 + i + 3 j + 6 k lies at (i, j, k).
CUBES = np.array([[i, j, k] for k in range(2) for j in range(2) for i in range(3)], dtype=float)
HEXAHEDRA = np.array([[0, 1, 4, 3, 6, 7, 10, 9], [1, 2, 5, 4, 7, 8, 11, 10]])


def rothe(folder, *arguments, **options):
    return subprocess.run([os.environ["ROTHE"], "run", *arguments], cwd=folder,
                          capture_output=True, text=True, **options)


def read(path, **options):
    (path.parent / "read.lua").write_text(SCRIPT)
    return rothe(path.parent, "read.lua", "--json", "--param", f"file={path.name}", **options)


def assert_measures(path, expected):
    done = read(path)
    assert done.returncode == 0, done.stderr
    found = json.loads(done.stdout)["observed"]
    assert found.keys() == expected.keys(), found
    assert all(abs(found[name] - value) < 1e-9 for name, value in expected.items()), found


def test_abaqus_with_parts_sets_and_surfaces(folder):
    nodes = "\n".join(f"{10 * number}, {x}, {y}, {z}" for number, (x, y, z) in enumerate(CUBES, 1))
    (folder / "nodes.inc").write_text(f"*Node\n{nodes}\n")
    (folder / "block.inp").write_text("""*Heading
** a comment
*Part, name=Block
*Include, input=nodes.inc
*Element, type=DC3D8
7, 10, 20, 50, 40, 70, 80,
   110, 100
9, 20, 30, 60, 50, 80, 90, 120, 110
*Elset, elset=Steel
7,
*Elset, elset=Both
steel, 9
*End Part
*Assembly, name=Assembly
*Instance, name=Block-1, part=Block
0., 0., 5.
0., 0., 0., 0., 0., 1., 30.
*End Instance
*Nset, nset="Cold end", instance=Block-1, generate
10, 100, 30
*Elset, elset=_Lid_S2, internal, instance=Block-1, generate
7, 9, 2
*Surface, type=ELEMENT, name=Lid
_Lid_S2, S2
*Surface, name=Skin
Block-1.Steel,
*End Assembly
""")
    assert_measures(folder / "block.inp", {"whole": 2, "region Steel": 1, "region Both": 2, "boundary Cold end": 1,
                                           "boundary Lid": 2, "boundary Skin": 5})


def test_abaqus_triangles_of_second_order(folder):
    (folder / "arch.inp").write_text("""*NODE
1, 0, 0
2, 1, 0
3, 0, 1
4, 0.5, -0.3
5, 0.5, 0.5
6, 0, 0.5
*ELEMENT, TYPE=DC2D6, ELSET=ARCH
1, 1, 2, 3, 4, 5, 6
*SURFACE, NAME=WALL
ARCH, S3
""")
    assert_measures(folder / "arch.inp", {"whole": 0.7, "region ARCH": 0.7, "boundary WALL": 1})


def test_exodus_with_blocks_side_sets_and_node_sets(folder):
    with netCDF4.Dataset(folder / "block.gen", "w", format="NETCDF3_64BIT_OFFSET") as file:
        def store(name, values, kind="i4"):
            axes = [file.createDimension(f"{name}{k}", size).name for k, size in enumerate(np.shape(values))]
            file.createVariable(name, kind, axes)[:] = values
            return file[name]

        for axis, name in enumerate("xyz"):
            store(f"coord{name}", CUBES[:, axis], "f8")
        for block in range(2):
            store(f"connect{block + 1}", HEXAHEDRA[block: block + 1] + 1).elem_type = "HEX8"
        store("eb_prop1", [10, 20])
        store("eb_names", netCDF4.stringtochar(np.array(["steel", ""], "S8")), "S1")
        for name, values in dict(ss_prop1=[4], elem_ss1=[1, 2, 2], side_ss1=[6, 6, 2], ns_prop1=[5],
                                 node_ns1=[1, 4, 7, 10]).items():
            store(name, values)
    assert_measures(folder / "block.gen", {"whole": 2, "region steel": 1, "region 20": 1,
                                           "boundary 4": 3, "boundary 5": 1})


def test_tags_of_medit_vtu_and_xdmf(folder):
    cells = [("hexahedron", HEXAHEDRA), ("quad", [[0, 3, 9, 6]])]
    for name, array in ("a.mesh", "medit:ref"), ("a.vtu", "material"), ("a.xdmf", "markers"):
        meshio.write(folder / name, meshio.Mesh(CUBES, cells, cell_data={array: [[3, 4], [7]]}))
        assert_measures(folder / name, {"whole": 2, "region 3": 1, "region 4": 1, "boundary 7": 1})


def test_a_curved_tetrahedron_in_vtk_order(folder):
    corners = np.vstack([np.zeros(3), np.eye(3)])
    edges = (0, 1), (1, 2), (2, 0), (0, 3), (1, 3), (2, 3)
    points = np.vstack([corners] + [(corners[a] + corners[b]) / 2 for a, b in edges])
    points[:, 2] *= 1 + points[:, 0]  # the determinant is 1 + x
    meshio.write(folder / "one.vtu", meshio.Mesh(points, [("tetra10", [range(10)])]))
    assert_measures(folder / "one.vtu", {"whole": 1 / 6 + 1 / 24})


def test_faults_name_their_cause(folder):
    (folder / "bad.inp").write_text("*NODE\n1, 0, 0\n*ELEMENT, TYPE=CPS3\n1, 1, 2, 3\n")
    assert "the node 2, which *NODE does not list" in read(folder / "bad.inp").stderr
    (folder / "bad.vtu").write_text("<VTKFile")
    done = read(folder / "bad.vtu")
    assert done.returncode == 2 and "bad.vtu cannot be read" in done.stderr, done.stderr
    (folder / "meshio.py").write_text("raise ModuleNotFoundError(name='meshio')")
    done = read(folder / "bad.vtu", env={**os.environ, "PYTHONPATH": str(folder)})
    assert "the Debian package python3-meshio" in done.stderr, done.stderr


def test_frames_show_a_growing_disk_round(folder):
    (folder / "disk.lua").write_text("""local rothe = require "rothe"
local x, y, t = rothe.x, rothe.y, rothe.t
return rothe.problem { mesh = rothe.mesh.disk { cells = 1 }:bend { x * (1 + t), y * (1 + t) }, time = { 0, 1 },
  equations = { u = { diffusion = 1, initial = 1 } }, method = { degree = 1, output = { times = { 0, 0.3, 1 } } } }
""")
    assert rothe(folder, "disk.lua", "--set", "output.formats=vtu,report").returncode == 0
    for frame, radius in enumerate([1, 1.3, 2]):
        shown = meshio.read(folder / f"disk.out/solution_{frame:04}.vtu")
        a, b, c = shown.points[shown.cells[0].data].transpose(1, 0, 2)
        areas = np.cross(b - a, c - a)[:, 2] / 2
        assert areas.min() > 0 and abs(np.linalg.norm(shown.points, axis=1).max() - radius) < 1e-12
        assert 0.99 < areas.sum() / (math.pi * radius ** 2) < 1  # the octagon has 0.9


tap.main(globals())
