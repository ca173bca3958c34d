-- The contract of estimator.h.
local lists = require "rothe.check.lists"
local problems = require "rothe.check.problems"
local rothe = require "rothe"
local runs = require "rothe.check.runs"
local verdict = require "rothe.check.verdict"
local x, y, z, t = rothe.x, rothe.y, rothe.z, rothe.t

local function space(dimension, degree, cells, shape)
  local name = ("%dD, degree %d%s"):format(dimension, degree, shape and ", " .. shape or "")
  return { name = name, dimension = dimension, degree = degree, cells = cells, shape = shape }
end

local spaces = {
  space(1, 1, 32),
  space(1, 2, 24),
  space(1, 4, 16),
  space(2, 1, 12),
  space(2, 3, 6),
  space(2, 2, 8, "quadrilateral"),
  space(3, 1, 5),
  space(3, 2, 3),
}

local length = 0.005 -- short enough to leave no error in time

local function open(subject, case, equations, integrator, unit)
  if subject.transports then verdict.skip "it has `transport` in place of `estimate`" end
  local mesh = problems.mesh(case.dimension, case.cells, case.shape)
  if unit then
    mesh = mesh:map { table.unpack({ unit * x, unit * y, unit * z }, 1, case.dimension) }
  end
  local stated = problems.new(mesh, equations)
  return subject:bench(stated, { degree = case.degree, adapt = false, integrator = integrator })
end

local function pulse_equations(case) return problems.pulse(case.dimension).equations end

-- Linear in time, so that no mesh is fine enough to show an error of the steps. The far side is left
-- to a given inflow, which there is 0.
local function smooth_equations(case, unit)
  unit = unit or 1
  local exact = (1 + t) * rothe.cos(5 * (x / unit - 1)) * rothe.sin(3 * y / unit + z / unit + 1)
  local equation = problems.equation("u", exact, { diffusion = 0.1 * unit ^ 2 }, case.dimension)
  equation.boundary.right = { inflow = 0 }
  return { u = equation }
end

local function squares_of(bench, initial)
  local squares = bench:estimate(initial)
  for k, square in ipairs(squares) do
    verdict.expect(square >= 0 and square < math.huge, "squares[%d] is %g", k - 1, square)
  end
  return squares
end

local function squares_after_steps(bench)
  for _ = 1, 2 do
    bench:attempt(length, true)
    squares_of(bench)
    bench:accept()
  end
  bench:attempt(length, true)
  return squares_of(bench), bench:state(1)
end

local function initial_squares(bench) return squares_of(bench, true), bench:state() end

-- The range of the estimate over the true L2 error.
local function index_check(name, measure, integrator)
  local function body(subject)
    local least, most = math.huge, 0
    local cases = integrator and { spaces[1], spaces[5], spaces[7] } or spaces
    local count = verdict.each(cases, function(case)
      local squares, state = measure(open(subject, case, pulse_equations(case), integrator))
      local index = math.sqrt(lists.sum(squares)) / state.stats.error
      verdict.expect(
        index > 0.2 and index < 5,
        "the estimate is %.2g times the true error, not between 0.2 and 5; `squares` takes the "
          .. "square of each cell's L2 error",
        index
      )
      least, most = math.min(least, index), math.max(most, index)
    end)
    return ("%.2f to %.2f times the true error in %d spaces"):format(least, most, count)
  end
  return { name, body }
end

local refinements =
  { space(1, 1, 32), space(1, 2, 24), space(1, 3, 16), space(2, 1, 10), space(2, 2, 6) }

-- The estimate and the true error on three meshes, each with half the width of the last.
local function on_finer_meshes(subject, case)
  local estimates, errors =
    { label = case.name .. ": estimate" }, { label = case.name .. ": error" }
  for k = 1, 3 do
    local cells = case.cells << (k - 1)
    local bench = open(subject, space(case.dimension, case.degree, cells), smooth_equations(case))
    local squares, state = squares_after_steps(bench)
    estimates[k], errors[k] =
      { 1 / cells, math.sqrt(lists.sum(squares)) }, { 1 / cells, state.stats.error }
  end
  return estimates, errors
end

local function rate_of(series) return math.log(series[2][2] / series[3][2], 2) end

-- A wrong power of h in the squares is worth half an order.
local function rates(subject)
  local largest = 0
  local count = verdict.each(refinements, function(case)
    local estimates, errors = on_finer_meshes(subject, case)
    local estimated, true_rate = rate_of(estimates), rate_of(errors)
    verdict.expect(
      math.abs(estimated - true_rate) <= 0.25,
      "under refinement the estimate falls like h^%.2f, but the error like h^%.2f; check the power "
        .. "of h in each term",
      estimated,
      true_rate
    )
    largest = math.max(largest, math.abs(estimated - true_rate))
  end)
  return ("the estimate falls like the error to within h^%.2f in %d spaces"):format(largest, count)
end

-- A term with the wrong power of h may be too small to show above. In other units it is not.
local function unit_of_length(subject)
  local largest = 0
  verdict.each({ spaces[1], spaces[2], spaces[4], spaces[7] }, function(case)
    local function index(unit)
      local bench = open(subject, case, smooth_equations(case, unit), nil, unit)
      local squares, state = squares_after_steps(bench)
      return math.sqrt(lists.sum(squares)) / state.stats.error
    end
    local plain = index(1)
    for _, unit in ipairs { 2 ^ -20, 2 ^ 20 } do
      local change = index(unit) / plain
      verdict.expect(
        math.abs(change - 1) < 0.01,
        "the estimate over the error changes by the factor %.3g when lengths are scaled by %.0e; "
          .. "check the power of h, and of the diffusion, in each term",
        change,
        unit
      )
      largest = math.max(largest, math.abs(change - 1))
    end
  end)
  return ("scaling lengths by 1e-6 and 1e6 changes the index by %.2g"):format(largest)
end

local function draw(subject, folder)
  local diagram =
    { title = subject.title .. ": convergence", x = "width of the cells", y = "L2 error" }
  verdict.each(
    { refinements[1], refinements[3], refinements[5] },
    function(case) table.move({ on_finer_meshes(subject, case) }, 1, 2, #diagram + 1, diagram) end
  )
  require("rothe.plot").write(folder .. "/convergence", diagram)
  return { "convergence" }
end

local function exact_solution(subject)
  local largest = 0
  verdict.each(spaces, function(case)
    local exact = (1 + t) * (0.3 + x - 0.6 * y + 0.4 * z)
    local bench = open(subject, case, { u = problems.equation("u", exact, { diffusion = 0.1 }) })
    largest = math.max(largest, math.sqrt(lists.sum((squares_after_steps(bench)))))
    verdict.expect(largest < 1e-8, "it sees the error %.2g where the solution is linear", largest)
  end)
  return ("it sees the error %.2g where the solution is linear"):format(largest)
end

-- All error is in the second field, and nearly all of it in the left part of the domain.
local function location(subject)
  local least = 1
  verdict.each({ spaces[1], spaces[4], spaces[7] }, function(case)
    local bench = open(subject, case, {
      u = problems.equation("u", 1 + x, { diffusion = 0.1 }),
      v = problems.equation("v", rothe.exp(-30 * (x - 0.2) ^ 2), { diffusion = 0.1 }),
    })
    local squares, found = squares_after_steps(bench), 0
    for cell, centre in ipairs(bench:centres()) do
      found = found + (centre < 0.6 and squares[2 * cell] or 0)
    end
    local share = found / lists.sum(squares)
    verdict.expect(
      share > 0.9,
      "only %.2g of the estimate lies in the field and the cells that have the error; field f of "
        .. "cell c belongs at c * fields + f",
      share
    )
    least = math.min(least, share)
  end)
  return ("%.3f of the estimate lies in the field and the cells that have the error"):format(least)
end

-- Without a source, the finer quadrature of an enriched space changes nothing.
local function solution_untouched(subject)
  local case = spaces[({ 1, 4, 7 })[subject.dimension]]
  local stated = problems.cooling(case.dimension, case.cells)
  stated.time = { 0, 3 * length }
  local alone = rothe.solve(stated, { degree = 1, adapt = false, step = length })
  local _, watched = squares_after_steps(open(subject, case, stated.equations))
  local change = math.abs(watched.stats.error / alone.stats.error - 1)
  local figure = ("it changes the error of the solution by %.2g of itself"):format(change)
  verdict.expect(change < 1e-6, "%s; a wrapper must leave the rows of u alone", figure)
  return figure
end

local function global_error(subject)
  if not subject.transports then verdict.skip "it has no `transport`" end
  local figures = {}
  local parts = {
    { name = "mostly in space", cells = 32, step = 0.01 },
    { name = "mostly in time", cells = 512, step = 0.1 },
  }
  verdict.each(parts, function(part)
    local chosen = { adapt = false, step = part.step, integrator = "ros3p" }
    local stated = problems.cooling(1, part.cells)
    stated.time[2] = 4 -- long enough for the transported error to outweigh that between the nodes
    local stats = subject:solve(stated, chosen).stats
    local index = stats.estimated_error / stats.error
    verdict.expect(index > 0.5 and index < 2, "the estimate is %.2g times the global error", index)
    figures[#figures + 1] = ("%.2f (%s)"):format(index, part.name)
  end)
  return "estimate over true error: " .. table.concat(figures, ", ")
end

return {
  index_check("efficiency index", squares_after_steps),
  index_check("initial data", initial_squares),
  index_check("complex shifts", squares_after_steps, "dg"),
  { "rates", rates },
  { "unit of length", unit_of_length },
  { "exact solution", exact_solution },
  { "location", location },
  { "solution untouched", solution_untouched },
  { "global error", global_error },
  runs.resume,
  runs.adaptive,
  runs.units,
  draw = draw,
}
