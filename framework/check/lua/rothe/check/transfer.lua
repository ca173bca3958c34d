-- The contract of transfer.h. Two fields move, without Dirichlet values that the host would reset.
local lists = require "rothe.check.lists"
local problems = require "rothe.check.problems"
local rothe = require "rothe"
local runs = require "rothe.check.runs"
local verdict = require "rothe.check.verdict"
local x, y, z = rothe.x, rothe.y, rothe.z

local spaces = {}
for _, pair in ipairs { { 1, 1 }, { 1, 4 }, { 2, 1 }, { 2, 3 }, { 3, 1 }, { 3, 2 } } do
  for _, estimator in ipairs { "hierarchical", "recovery" } do
    local surplus = estimator == "hierarchical" and "with" or "without"
    spaces[#spaces + 1] = {
      name = ("%dD, degree %d, %s a surplus"):format(pair[1], pair[2], surplus),
      dimension = pair[1],
      degree = pair[2],
      estimator = estimator,
    }
  end
end

local function open(subject, space, f)
  local mesh = problems.mesh(space.dimension, ({ 8, 4, 2 })[space.dimension])
  local stated = problems.new(mesh, {
    u = { diffusion = 1, initial = f, exact = f },
    v = { diffusion = 1, capacity = 2, initial = 1 - 2 * f, exact = 1 - 2 * f },
  })
  return subject:bench(
    stated,
    { degree = space.degree, estimator = space.estimator, tolerance = 1 }
  )
end

-- Refines the left half, and then coarsens it while the right half is refined.
local function each_change(bench, dimension, body)
  for _, left in ipairs { dimension, -dimension } do
    bench:remesh(lists.map(bench:centres(), function(at) return at < 0.5 and left or -left end))
    body(left > 0 and "refinement" or "coarsening")
  end
end

local smooth = rothe.sin(2 * x + y + z / 2 + 0.5)

local function polynomials(subject)
  local largest = 0
  verdict.each(spaces, function(space)
    local bench = open(subject, space, (0.3 + x - 0.6 * y + 0.4 * z) ^ space.degree)
    each_change(bench, space.dimension, function(change)
      local error = bench:state().stats.error
      verdict.expect(
        error < 1e-9,
        "%s changes a polynomial that both meshes hold by %.2g; it must stay exact",
        change,
        error
      )
      largest = math.max(largest, error)
    end)
  end)
  return ("error %.2g after refinement and coarsening"):format(largest)
end

-- A transfer may smooth, so a refined function need not be the old one, but no worse.
local function accuracy(subject)
  local largest, drift = 0, 0
  verdict.each(spaces, function(space)
    local bench, u = open(subject, space, smooth), rothe.fields "u"
    local before = bench:state()
    each_change(bench, space.dimension, function(change)
      local after = bench:state()
      local ratio = after.stats.error / before.stats.error
      verdict.expect(ratio < 3, "%s makes the error of a smooth function %.2g-fold", change, ratio)
      largest = math.max(largest, ratio)
      drift = math.max(drift, math.abs(after:integral(u) / before:integral(u) - 1))
    end)
  end)
  return ("the error changes by a factor of at most %.2f, the amount by %.1g"):format(
    largest,
    drift
  )
end

-- Sets the three vectors of a bench to a, b and a + 2 b.
local function load_rough(bench)
  local ones = lists.filled(bench:get(), 1)
  local a, b = lists.random(ones), lists.random(ones)
  bench:set("solution", a)
  bench:set("first", b)
  bench:set("second", lists.add(a, 2, b))
  return a
end

local function linearity(subject)
  local largest = 0
  verdict.each(spaces, function(space)
    local bench = open(subject, space, smooth)
    load_rough(bench)
    each_change(bench, space.dimension, function()
      local defect =
        lists.distance(bench:get "second", lists.add(bench:get(), 2, bench:get "first"))
      verdict.expect(
        defect < 1e-9,
        "T(a + 2 b) and T a + 2 T b differ by %.2g; multistep methods need one linear map for all "
          .. "move->count vectors",
        defect
      )
      largest = math.max(largest, defect)
    end)
  end)
  return ("T(a + 2 b) and T a + 2 T b differ by %.2g"):format(largest)
end

local function same_mesh(subject)
  local largest = 0
  verdict.each(spaces, function(space)
    local bench = open(subject, space, smooth)
    local idle = lists.filled(bench:centres(), 0)
    bench:remesh(idle) -- the refiner may number its first mesh anew
    local before = load_rough(bench)
    bench:remesh(idle)
    local change = lists.distance(bench:get(), before)
    verdict.expect(
      change < 1e-9,
      "coefficients change by %.2g although no cell does; fill all of them, the surplus too",
      change
    )
    largest = math.max(largest, change)
  end)
  return ("coefficients change by %.2g"):format(largest)
end

return {
  { "polynomials", polynomials },
  { "accuracy", accuracy },
  { "linearity", linearity },
  { "same mesh", same_mesh },
  runs.resume,
  runs.adaptive,
  runs.units,
}
