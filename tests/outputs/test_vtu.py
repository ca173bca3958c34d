"""The VTU and PVD files, as meshio reads them."""
import meshio
import numpy as np
import tap
from runs import AWKWARD, BLOW_UP, HEAT, divided, listed_frames, named, run

# Each cell type: its mesh, its highest degree, and at each corner the neighbours that VTK wants to
# form a right-handed set. The maps mirror the meshes and keep their measure; tensor cells get bent.
SHAPES = {
    "line": ("interval({ cells = 3 }):map { 1 - x ^ 2 }", 8, [[1]]),
    "triangle": ("rectangle({ cells = 2 }):map { y, x }", 8, [[1, 2]]),
    "quad": ("rectangle({ cells = 2, shape = 'quadrilateral' }):map { y + x * y * (1 - y) / 2, x }", 8,
             [[1, 3], [2, 0], [3, 1], [0, 2]]),
    "tetra": ("box({ cells = { 2, 1, 1 } }):map { y, x, z }", 5, [[1, 2, 3]]),
    "hexahedron": ("box({ cells = 2, shape = 'hexahedron' }):map { y + x * y * (1 - y) / 2, x, z }", 2,
                   [[1, 3, 4], [2, 0, 5], [3, 1, 6], [0, 2, 7], [7, 5, 0], [4, 6, 1], [5, 7, 2], [6, 4, 3]]),
}


def frames(folder):
    return [(time, meshio.read(path)) for time, path in listed_frames(folder)]


def check_geometry(grid, shape):
    (block,), neighbours = grid.cells, np.array(SHAPES[shape][2])
    dimension = neighbours.shape[1]
    corners = grid.points[block.data][:, :, :dimension]
    volumes = np.linalg.det(corners[:, neighbours] - corners[:, :len(neighbours), None])
    assert block.type == shape and volumes.min() > 0
    assert np.isclose(volumes.mean(1).sum(), {"triangle": 2, "tetra": 6}.get(shape, 1), rtol=1e-12)
    assert len(np.unique(grid.points.round(9), axis=0)) == len(grid.points) == len(np.unique(block.data))


def test_jumps_are_sharp_and_fields_show_only_where_they_live(folder):
    for mesh, side in (("interval({ cells = 2 })", "vertex"), ("rectangle({ cells = 2 })", "line"),
                       ("box({ cells = 2 })", "triangle"), ("box({ cells = 2, shape = 'hexahedron' })", "quad")):
        run(folder, divided(mesh), "output.formats=vtu")
        _, grid = frames(folder)[-1]
        (cells, sides), (x, y, _) = grid.cells, grid.points.T
        u, v, w = (grid.point_data[name] for name in "uvw")
        left = x[cells.data].mean(1) < 0.5
        a, b = cells.data[left], cells.data[~left]
        assert np.allclose(u[a], 2 + y[a]) and np.allclose(u[b], 5)
        assert np.allclose(v[a], 1 + x[a]) and np.isnan(v[b]).all()
        assert sides.type == side and np.allclose(w[sides.data], 3 + y[sides.data])
        assert np.array_equal(np.unique(sides.data), np.flatnonzero(x > 1 - 1e-9))
        assert np.isnan(w[x < 1 - 1e-9]).all()


def test_every_shape_and_degree_shows_its_polynomials_exactly(folder):
    for shape, (mesh, highest, _) in SHAPES.items():
        for degree in range(1, highest + 1):
            run(folder, f"""mesh = rothe.mesh.{mesh}, time = {{ 0, 1 }},
                  equations = {{ u = {{ source = 2, initial = (x - y / 2 + z / 3) ^ {degree} }} }}""",
                f"degree={degree}", "adapt=false", "step=1", "solver=klu", "output.formats=vtu",
                "output.times=1", "output.vtu.most_pieces=1000")
            ((_, grid),) = frames(folder)
            check_geometry(grid, shape)
            exact = (grid.points @ [1, -1 / 2, 1 / 3]) ** degree + 2
            assert np.abs(grid.point_data["u"] - exact).max() < 1e-8, (shape, degree)


def test_frames_at_requested_times_follow_a_changing_mesh(folder):
    run(folder, """mesh = rothe.mesh.rectangle { cells = 4 }, time = { 0, 0.05 },
          equations = { u = { diffusion = 1, boundary = { all = { value = rothe.exp(-(x ^ 2 + y ^ 2) / (4 * t + 0.01)) / (400 * t + 1) } },
                              initial = rothe.exp(-100 * (x ^ 2 + y ^ 2)) } }""",
        "output.times=0.05,0,0.001,0.0123456789012345678")
    written = frames(folder)
    assert [time for time, _ in written] == [0, 0.001, 0.0123456789012345678, 0.05]
    assert len({grid.cell_data["cell"][0].max() for _, grid in written}) > 1
    for time, grid in written:
        check_geometry(grid, "triangle")
        exact = np.exp(-(grid.points ** 2).sum(1) / (4 * time + 0.01)) / (400 * time + 1)
        assert np.abs(grid.point_data["u"] - exact).max() < 2e-3, time


def test_a_high_degree_is_cut_until_it_looks_smooth(folder):
    def straying(*settings):
        run(folder, HEAT.replace("interval()", "interval { cells = 1 }"), "degree=6", "adapt=false",
            "output.times=0", *settings)
        ((_, grid),) = frames(folder)
        ends = grid.cells[0].data
        middles = grid.points[ends, 0].mean(1)
        return np.abs(grid.point_data["u"][ends].mean(1) - np.sin(np.pi * middles)).max()

    assert straying("output.vtu.divisions=6") > 0.03
    assert 0.003 < straying() <= 0.005
    assert 0.012 < straying("output.vtu.flatness=0.02") <= 0.02


def test_a_large_mesh_with_regions_and_periodic_sides(folder):
    run(folder, """mesh = rothe.mesh.rectangle({ cells = 64 }):region("east", rothe.gt(x, 0.5)),
          periodic = { { "left", "right" } }, time = { 0, 1 },
          equations = { u = { initial = y } }""", "degree=2", "adapt=false", "step=1", "integrator=ros2")
    _, grid = frames(folder)[-1]
    check_geometry(grid, "triangle")  # its arrays of cells fill their compressed blocks exactly
    assert len(grid.points) == 129 ** 2 and np.allclose(grid.point_data["u"], grid.points[:, 1])
    assert (np.bincount(grid.cell_data["cell"][0]) == 4).all()
    east, regions = grid.points[grid.cells[0].data, 0].mean(1) > 0.5, grid.cell_data["region"][0]
    assert len(set(regions)) == 2 and ((regions == regions[east][0]) == east).all()


def test_the_error_field_is_near_the_true_error(folder):
    run(folder, HEAT, "control=estimate", "degree=1", "tolerance=1e-3", "output.vtu.divisions=2")
    time, grid = frames(folder)[-1]
    error = np.exp(-np.pi ** 2 * time) * np.sin(np.pi * grid.points[:, 0]) - grid.point_data["u"]
    assert np.linalg.norm(grid.point_data["u_error"] - error) < 0.2 * np.linalg.norm(error)


def test_names_stay_text_and_stay_apart(folder):
    names = AWKWARD + ["u", "u_error", "bell\a\uffff", b"bad\xff", b"bad\xfe"]
    run(folder, named(names), "control=estimate")
    data = frames(folder)[0][1].point_data
    assert len(data) == 2 * len(names)
    for k, name in enumerate(AWKWARD + ["u", "u_error", "bell\u2407\ufffd", "bad\ufffd_", "bad\ufffd"]):
        assert np.allclose(data[name], k), name


def test_an_earlier_run_leaves_no_frames_but_other_files_stay(folder):
    run(folder, HEAT, "step=0.01")
    for name in "solution_0030.vtu.partial", "solution_mine.vtu", "solution_7.vtu":
        (folder / name).write_text("")
    run(folder, HEAT, "output.times=0.1")
    assert [path.name for _, path in listed_frames(folder)] == ["solution_0000.vtu"]
    assert {path.name for path in folder.glob("solution_*")} == {
        "solution_0000.vtu", "solution_mine.vtu", "solution_7.vtu"}


def test_a_blow_up_leaves_finite_frames(folder):
    run(folder, BLOW_UP, "output.formats=vtu", status=1)
    written = frames(folder)
    assert len(written) > 5 and all(np.isfinite(grid.point_data["u"]).all() for _, grid in written)


tap.main(globals())
