-- The matrices on which solvers and preconditioners are tried.
local lists = require "rothe.check.lists"
local problems = require "rothe.check.problems"
local rothe = require "rothe"
local verdict = require "rothe.check.verdict"

local matrices = {}

---@class rothe.Specimen
---@field name string
---@field dimension integer
---@field degree integer
---@field cells integer
---@field shape string?
---@field graded boolean?  refined towards x = 0
---@field insulated boolean?
---@field periodic boolean?
---@field moving boolean?  with a velocity, so unsymmetric
---@field still boolean?  without diffusion
---@field coupled boolean?  a second field, symmetrically coupled
---@field unit number?  multiplies every equation

---@type rothe.Specimen[]
matrices.symmetric = {
  { name = "1D, graded", dimension = 1, degree = 1, cells = 8, graded = true },
  { name = "1D, degree 4, periodic", dimension = 1, degree = 4, cells = 6, periodic = true },
  { name = "2D, graded", dimension = 2, degree = 1, cells = 4, graded = true },
  { name = "2D, degree 3, insulated", dimension = 2, degree = 3, cells = 3, insulated = true },
  { name = "2D, two fields", dimension = 2, degree = 2, cells = 2, graded = true, coupled = true },
  { name = "2D, quadrilaterals", dimension = 2, degree = 2, cells = 4, shape = "quadrilateral" },
  { name = "3D, graded", dimension = 3, degree = 1, cells = 3, graded = true },
}

---@type rothe.Specimen[]
matrices.all = {
  { name = "1D, transport", dimension = 1, degree = 2, cells = 12, moving = true },
  { name = "2D, transport", dimension = 2, degree = 1, cells = 4, graded = true, moving = true },
  { name = "3D, transport", dimension = 3, degree = 2, cells = 2, moving = true },
}
table.move(matrices.symmetric, 1, #matrices.symmetric, #matrices.all + 1, matrices.all)

local function equation(specimen, partner)
  local unit, velocity = specimen.unit or 1, { 5, -2, 1 }
  return {
    capacity = unit,
    diffusion = specimen.still and 0 or unit,
    velocity = specimen.moving and lists.map(
      { table.unpack(velocity, 1, specimen.dimension) },
      function(v) return unit * v end
    ) or nil,
    source = specimen.coupled and unit * rothe.fields(partner) or nil,
    boundary = not (specimen.insulated or specimen.periodic) and { all = { value = 0 } } or nil,
  }
end

---Halves the cells near x = 0.
function matrices.refine(bench, width)
  bench:remesh(lists.map(bench:centres(), function(at) return at < width and 1 or 0 end))
end

---A bench with the plugin opened, on which shift() sets a matrix.
---@param subject rothe.Subject
---@param specimen rothe.Specimen
---@param complex boolean?
function matrices.open(subject, specimen, complex)
  local stated = problems.new(
    problems.mesh(specimen.dimension, specimen.cells, specimen.shape),
    { u = equation(specimen, "v"), v = specimen.coupled and equation(specimen, "u") or nil }
  )
  stated.periodic = specimen.periodic and { { "left", "right" } } or nil
  local bench = subject:bench(stated, { degree = specimen.degree, adapt = specimen.graded == true })
  for level = 1, specimen.graded and 3 or 0 do
    matrices.refine(bench, 0.6 ^ level)
  end
  bench:open(subject.kind, complex)
  return bench
end

---Sets and prepares a regular matrix. Returns 1 for each free entry of a vector, else 0.
---@return number[]
function matrices.prepare(bench, real, imaginary)
  local free = bench:shift(real, imaginary)
  local outcome, cause = bench:prepare()
  verdict.expect(outcome == "ok", "`prepare` fails on a regular matrix: %s", cause)
  return free
end

---Calls body(bench, free) as one plugin meets new values, M alone, and then another mesh.
function matrices.each_successor(subject, body)
  local specimens = { matrices.symmetric[1], matrices.symmetric[3], matrices.symmetric[7] }
  verdict.each(specimens, function(specimen)
    local bench = matrices.open(subject, specimen)
    verdict.each({
      { name = "the first matrix", alpha = 1 },
      { name = "new values on the same pattern", alpha = 1e5 },
      { name = "M alone, with an infinite alpha", alpha = math.huge },
      { name = "a new pattern", alpha = 30, refined = true },
    }, function(change)
      if change.refined then matrices.refine(bench, 0.3) end
      body(bench, matrices.prepare(bench, change.alpha), specimen, change)
    end)
  end)
end

return matrices
