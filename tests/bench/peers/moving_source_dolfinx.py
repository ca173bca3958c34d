"""Moving source in 3D: Qp spectral elements on a tensor mesh that is finer along the path, BDF, CG with one
incomplete factorisation, started from the exact history. Arguments: [p n steps k]"""
import sys
from math import comb
import numpy as np
import ufl
from dolfinx import fem, mesh
from mpi4py import MPI
from petsc4py import PETSc

p, n, steps, k = map(int, sys.argv[1:] or (4, 6, 28, 4))  # degree, inner cells per side, time steps, BDF order
dt, w2 = 1 / steps, 0.08**2
a = np.array([(-1)**j * comb(k, j) / j / dt for j in range(1, k + 1)])  # u_t ~ -sum(a) u^n + a . history

msh = mesh.create_unit_cube(MPI.COMM_WORLD, n + 2, n + 2, n + 2, mesh.CellType.hexahedron)
msh.geometry.x[:] = np.interp(msh.geometry.x * (n + 2), [0, 1, n + 1, n + 2], [0, 0.2, 0.8, 1])
V = fem.FunctionSpace(msh, ("Lagrange", p))
u, v, uh = ufl.TrialFunction(V), ufl.TestFunction(V), fem.Function(V)
dx = ufl.dx(metadata={"quadrature_rule": "GLL", "quadrature_degree": 2*p - 1})  # diagonal mass matrix
fast = {"cffi_extra_compile_args": ["-O3", "-march=native", "-ffast-math"]}
x = V.tabulate_dof_coordinates().T
edge = np.flatnonzero((x * (1 - x)).min(0) < 1e-12).astype(np.int32)
mass = fem.assemble_vector(fem.form(v * dx)).array.copy()
A = fem.petsc.assemble_matrix(fem.form(0.1 * ufl.inner(ufl.grad(u), ufl.grad(v)) * dx, jit_params=fast))
A.assemble()
b = PETSc.Vec().createWithArray(-a.sum() * mass)
A.setDiagonal(b, PETSc.InsertMode.ADD_VALUES)
A.zeroRowsColumns(edge)  # the boundary values are below 1e-8
start, column, value = A.getValuesCSR()  # the collocation leaves most entries zero
kept = abs(value) > 1e-13 * abs(value).max()
start = np.r_[0, np.cumsum(kept)][start].astype(np.int32)
solver = PETSc.KSP().create()
solver.setOperators(PETSc.Mat().createAIJ(A.size, csr=(start, column[kept], value[kept])))
solver.setType("cg")
solver.getPC().setType("icc")
solver.setTolerances(rtol=1e-5)
solver.setInitialGuessNonzero(True)


def data(t):
    X = x - (0.35 + 0.3 * t)
    r2 = (X * X).sum(0)
    g = np.exp(-r2 / w2)
    return g, g * (0.6 * X.sum(0) / w2 - 0.1 * (4 * r2 / w2 - 6) / w2)


old = np.array([data(-j * dt)[0] for j in range(k)])
for i in range(1, steps + 1):
    b.array[:] = mass * (data(i * dt)[1] - a @ old)
    b.array[edge] = 0
    solver.solve(b, uh.vector)
    old = np.vstack([uh.x.array, old[:-1]])

X = ufl.SpatialCoordinate(msh) - ufl.as_vector([0.65] * 3)
e = uh - ufl.exp(-ufl.dot(X, X) / w2)
print("error %.3e" % fem.assemble_scalar(fem.form(e**2 * ufl.dx(degree=2*p + 2), jit_params=fast))**0.5)
