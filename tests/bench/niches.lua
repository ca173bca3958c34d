-- The second table of docs/methods.md: problems that suit a method, and the time that it and its rivals
-- take to reach one error there. Each tolerance is tightened by sqrt(10) until the error is met.
local rothe = require "rothe"
local x, y, z, t, pi = rothe.x, rothe.y, rothe.z, rothe.t, math.pi
local u = rothe.fields "u"

local folder = debug.getinfo(1, "S").source:match "^@(.-)tests/bench/" .. "problems/"
local only = rothe.parameter("only", "")

local function shipped(name)
  local problem = dofile(folder .. name .. ".lua")
  problem.method = {}
  return problem
end

-- A planar front of the Nagumo equation, which needs no further source.
local function front(mesh, across, width)
  local exact = 1 / (1 + rothe.exp((across - 0.3 - t / 2) / width))
  local equation = { diffusion = width / 4, initial = exact, exact = exact }
  equation.source, equation.boundary =
    u * (1 - u) * (2 * u + 1) / (4 * width), { all = { value = exact } }
  return { mesh = mesh, time = { 0, 1 }, equations = { u = equation } }
end

-- Heat leaves a square; the sine series of its data has these terms.
local function cooling()
  local exact = 0
  for k = 1, 9, 4 do
    exact = exact + rothe.exp(-2 * (k * pi) ^ 2 * t) * rothe.sin(k * pi * x) * rothe.sin(k * pi * y)
  end
  local equation =
    { diffusion = 1, initial = exact, exact = exact, boundary = { all = { value = 0 } } }
  return {
    mesh = rothe.mesh.rectangle { cells = 24 },
    time = { 0, 0.05 },
    equations = { u = equation },
  }
end

-- A pattern that a stream, which keeps changing, carries around a periodic square.
local function stirred()
  local diffusion, path = 0.002, { rothe.sin(3 * t), rothe.cos(2 * t) }
  local exact = rothe.exp(-8 * pi ^ 2 * diffusion * t)
    * rothe.sin(2 * pi * (x - path[1]))
    * rothe.cos(2 * pi * (y - path[2]))
  local velocity =
    { rothe.explicit(rothe.diff(path[1], t)), rothe.explicit(rothe.diff(path[2], t)) }
  return {
    mesh = rothe.mesh.rectangle { cells = 12 },
    periodic = { { "left", "right" }, { "bottom", "top" } },
    time = { 0, 1 },
    equations = {
      u = { diffusion = diffusion, velocity = velocity, initial = exact, exact = exact },
    },
  }
end

local niches = {
  {
    name = "a front in 1D, to many digits",
    problem = shipped "allen_cahn",
    error = 1e-10,
    methods = { "radau", "radau 9", "rodas5p", "dg", "bdf" },
  },
  {
    name = "the heat equation with constant data, 9,409 unknowns of degree 4",
    problem = cooling(),
    shared = { degree = 4, adapt = false },
    error = 1e-8,
    methods = { "exponential", "rodas5p", "laguerre", "radau", "bdf" },
  },
  {
    name = "a front in 3D, 15,625 unknowns of degree 1 with lumping",
    problem = front(
      rothe.mesh.box { cells = 24, shape = "hexahedron" },
      (2 * x + 2 * y + z) / 3,
      0.1
    ),
    shared = { degree = 1, lumping = true, adapt = false },
    reference = "imex", -- the error of the mesh would hide that of the steps
    error = 1e-3,
    methods = { "rkc", "bdf", "imex", "ark", "strang" },
  },
  {
    name = "transport by a changing stream that is marked, 2,304 unknowns of degree 4",
    problem = stirred(),
    shared = { degree = 4, adapt = false },
    error = 1e-5,
    methods = { "ark", "imex", "bdf", "rodas4p", "strang" },
  },
  {
    name = "`delta` on adaptive meshes, with `rodas4p`",
    problem = shipped "delta",
    kind = "estimator",
    error = 1e-6,
    methods = { "residual", "hierarchical", "recovery" },
  },
}

local function short(format, ...) return (format:format(...):gsub("e%-0", "e-")) end

local function timed(niche, label, tolerance)
  local name, order = label:match "^(%S+) ?(%d*)$"
  local method = { tolerance = { absolute = tolerance } }
  method[niche.kind or "integrator"] = { name, order = tonumber(order) }
  for key, value in pairs(niche.shared or {}) do
    method[key] = value
  end
  local started = os.clock()
  local state = rothe.solve(niche.problem, method)
  return os.clock() - started, state
end

local function measure(niche, label, reference)
  for exponent = 2, -8, -1 do
    local tolerance = niche.error * 10 ^ (exponent / 2)
    local seconds, state = timed(niche, label, tolerance)
    if (reference and state:distance(reference) or state.stats.error) <= niche.error then
      seconds = math.min(seconds, (timed(niche, label, tolerance)))
      return short("`%s` %.0f ms (%d)", label, 1e3 * seconds, state.stats.steps)
    end
    if seconds > 1.5 then return short("`%s` over %.0f ms", label, 1e3 * seconds) end
  end
  return ("`%s` does not reach it"):format(label)
end

print "| problem | error | time (steps) |\n|---|---|---|"
for _, niche in ipairs(niches) do
  if niche.name:find(only) then
    local cells = {}
    local reference = niche.reference and select(2, timed(niche, niche.reference, niche.error / 1e3))
    for k, label in ipairs(niche.methods) do
      cells[k] = measure(niche, label, reference)
    end
    print(short("| %s | %.0e | %s |", niche.name, niche.error, table.concat(cells, ", ")))
    io.stdout:flush()
  end
end
