-- What a second field in a tenth of the domain adds to a run, over what it adds in all of it. Times
-- are the least of three, in seconds of the processor; run it with --threads 1.
local rothe = require "rothe"
local x, y = rothe.x, rothe.y
local u, v = rothe.fields("u", "v")

local function seconds(mesh, region, method)
  local velocity = { table.unpack({ 1, 0, 0 }, 1, mesh.dimension) }
  local first = { diffusion = 1, velocity = velocity, source = u * (1 - u), initial = rothe.cos(3 * x + y) ^ 2 }
  local equations = { u = first }
  if region then
    equations.v = { region = region, diffusion = 0.5, source = u * u - v, initial = y }
    first.source = first.source + (#region == 1 and rothe.by_region { strip = v - u * u, rest = 0 } or v - u * u)
  end
  local problem = rothe.problem {
    mesh = mesh:region("rest", 1):region("strip", rothe.lt(x, 0.1)),
    time = { 0, 0.5 },
    equations = equations,
  }
  local least = math.huge
  for _ = 1, 3 do
    local start = os.clock()
    rothe.solve(problem, method)
    least = math.min(least, os.clock() - start)
  end
  return least
end

print("cells", "method", "one", "tenth", "whole", "share")
for _, mesh in ipairs { rothe.mesh.rectangle { cells = 30 }, rothe.mesh.box { cells = { 10, 4, 4 } } } do
  for _, integrator in ipairs { "rodas4p", "bdf" } do
    local method = { integrator = integrator, estimator = "hierarchical", adapt = false, step = 0.025 }
    method.degree = 5 - mesh.dimension
    local one, tenth = seconds(mesh, nil, method), seconds(mesh, { "strip" }, method)
    local whole = seconds(mesh, { "strip", "rest" }, method)
    local row = "%dD\t%s\t%.2f\t%.2f\t%.2f\t%.2f"
    print(row:format(mesh.dimension, integrator, one, tenth, whole, (tenth - one) / (whole - one)))
  end
end
