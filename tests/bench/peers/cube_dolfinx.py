"""The quenched cube: Qp spectral elements on a tensor mesh that is graded towards the walls, and
Alexander's SDIRK of order 2 on steps that grow, solved by CG with ICC. Arguments: [p steps]"""
import sys
import numpy as np
import ufl
from dolfinx import fem, mesh
from mpi4py import MPI
from petsc4py import PETSc

degree, growing_steps = map(int, sys.argv[1:] or (4, 60))
END, EARLY, EARLY_STEPS = 0.05, 5e-4, 10
PLANES = [0, 0.04, 0.12, 0.5, 0.88, 0.96, 1]
OPTIMISED = {"cffi_extra_compile_args": ["-O3", "-march=native", "-ffast-math"]}

cells = len(PLANES) - 1
cube = mesh.create_unit_cube(MPI.COMM_WORLD, cells, cells, cells, mesh.CellType.hexahedron)
cube.geometry.x[:] = np.interp(cube.geometry.x, np.linspace(0, 1, cells + 1), PLANES)
space = fem.FunctionSpace(cube, ("Lagrange", degree))
trial, test, temperature = ufl.TrialFunction(space), ufl.TestFunction(space), fem.Function(space)
at_nodes = ufl.dx(metadata={"quadrature_rule": "GLL", "quadrature_degree": 2 * degree - 1})
inside = (abs(space.tabulate_dof_coordinates() - 0.5) < 0.5 - 1e-12).all(axis=1)
volumes = fem.assemble_vector(fem.form(test * at_nodes)).array * inside


def sparse_stiffness():
    """Collocation couples a node only along the mesh lines, so the other entries are dropped."""
    full = fem.petsc.assemble_matrix(
        fem.form(ufl.dot(ufl.grad(trial), ufl.grad(test)) * at_nodes, jit_params=OPTIMISED))
    full.assemble()
    full.zeroRowsColumns(np.flatnonzero(~inside).astype(np.int32))
    starts, columns, values = full.getValuesCSR()
    present = abs(values) > 1e-13 * abs(values).max()
    starts = np.insert(np.cumsum(present), 0, 0)[starts].astype(np.int32)
    return PETSc.Mat().createAIJ(full.size, csr=(starts, columns[present], values[present]))


matrix = sparse_stiffness()
stiff_diagonal = matrix.getDiagonal().array.copy()
cg = PETSc.KSP().create()
cg.setOperators(matrix)
cg.setType("cg")
cg.getPC().setType("icc")
cg.setTolerances(rtol=1e-6)
cg.setInitialGuessNonzero(True)

gamma = 1 - np.sqrt(0.5)
u = temperature.x.array
u[:] = inside
ends = np.concatenate([np.linspace(0, EARLY, EARLY_STEPS, endpoint=False),
                       np.geomspace(EARLY, END, growing_steps + 1)])
for step in np.diff(ends):
    weights = volumes / (gamma * step)
    matrix.setDiagonal(PETSc.Vec().createWithArray(stiff_diagonal + weights))
    start = u.copy()
    cg.solve(PETSc.Vec().createWithArray(weights * start), temperature.vector)
    cg.solve(PETSc.Vec().createWithArray(weights * (start + (1 / gamma - 1) * (u - start))), temperature.vector)

# A formula in the form would change its signature from run to run, and so be compiled each time.
exact = fem.Function(fem.FunctionSpace(cube, ("Lagrange", degree + 2)))
exact.interpolate(lambda x: sum(4 / k * np.exp(-k * k * END) * np.sin(k * x)
                                for k in np.pi * np.array([1, 3, 5])).prod(axis=0))
squared = fem.form((temperature - exact)**2 * ufl.dx(degree=2 * degree + 2), jit_params=OPTIMISED)
print("error %.3e" % np.sqrt(fem.assemble_scalar(squared)))
