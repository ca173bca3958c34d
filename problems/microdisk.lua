-- The current at a disk electrode of radius 5 µm, one second after a step of the potential. The flux is
-- infinite at the disk's rim. Over the steady current 4 D c a, Mahon and Oldham (2005) give 1.0568.
local rothe = require "rothe"
local r, z, c = rothe.x, rothe.y, rothe.fields "c"
local radius, D = 5e-6, 1e-9

-- A vertex lies on the rim, and the cell reaches 40 radii out.
local function graded(axis) return rothe.table(axis, { 0, 1, 4 }, { 0, radius, 40 * radius }) end
local mesh = rothe.mesh.rectangle { x = { 0, 4 }, y = { 0, 4 }, cells = 4 }
mesh = mesh:map { graded(r), graded(z) }:boundary("disk", rothe.lt(z, 1e-9) * rothe.lt(r, radius))

return rothe.problem {
  mesh = mesh,
  coordinates = "cylindrical",
  time = { 0, 1 },
  equations = { c = { diffusion = D, initial = 1, boundary = { disk = { value = 0 } } } },
  values = { current = -rothe.inflow(c, "disk") / (4 * D * radius) },
  method = { goals = { current = 1e-3 } },
}
