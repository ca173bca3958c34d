-- The contract of solver.h.
local lists = require "rothe.check.lists"
local matrices = require "rothe.check.matrices"
local runs = require "rothe.check.runs"
local verdict = require "rothe.check.verdict"

local function residual(bench, x, b) return lists.distance(bench:multiply(x), b) end

local function expect_solved(subject, outcome, cause)
  local format = "`solve` fails on a regular matrix: %s"
  verdict.expect(outcome ~= "failed", format, cause)
  verdict.expect_unless_tuned(subject, outcome == "ok", format, cause)
end

-- Solves for a random solution, and returns the error and the iterations. A solver may measure the
-- residual in a norm of its own, which the bound leaves room for.
local function solve_known(subject, bench, free)
  local exact = lists.random(free)
  local outcome, cause, x, iterations = bench:solve(bench:multiply(exact), 1e-11)
  expect_solved(subject, outcome, cause)
  local error = lists.distance(x, exact)
  verdict.expect(
    error < 1e-7,
    "`solve` gives ROTHE_OK with the relative error %.2g, where the residual was to fall by 1e-11",
    error
  )
  return error, iterations
end

local function accuracy(imaginary)
  return function(subject)
    local largest, most = 0, 0
    local count = verdict.each(matrices.all, function(specimen)
      local bench = matrices.open(subject, specimen, imaginary ~= 0)
      local free = matrices.prepare(bench, 30, imaginary)
      for _ = 1, 2 do
        local error, iterations = solve_known(subject, bench, free)
        largest, most = math.max(largest, error), math.max(most, iterations)
      end
    end)
    local work = most > 0 and (", in at most %d iterations"):format(most) or ""
    return ("error %.2g on %d matrices%s"):format(largest, count, work)
  end
end

local function new_matrices(subject)
  local largest = 0
  matrices.each_successor(
    subject,
    function(bench, free) largest = math.max(largest, (solve_known(subject, bench, free))) end
  )
  if not subject.refuses.complex_shifts then
    verdict.each(matrices.symmetric, function(specimen)
      local bench = matrices.open(subject, specimen, true)
      for _, imaginary in ipairs { 0, 40, 0 } do
        largest =
          math.max(largest, (solve_known(subject, bench, matrices.prepare(bench, 30, imaginary))))
      end
    end)
  end
  return ("error %.2g as values, type and pattern change"):format(largest)
end

local function plain(subject, more)
  more.dimension, more.degree = subject.dimension, 1
  more.cells = ({ 200, 14, 6 })[subject.dimension]
  return matrices.open(subject, more)
end

local function zero_load(subject)
  local bench = plain(subject, {})
  local outcome, cause, x = bench:solve(lists.filled(matrices.prepare(bench, 30), 0), 1e-6)
  verdict.expect(outcome == "ok", "`solve` fails for b = 0: %s", cause)
  verdict.expect(lists.norm(x) == 0, "b = 0 gives a solution of the norm %g", lists.norm(x))
  return "b = 0 gives x = 0"
end

-- The rough part dominates the residual, so the reduction alone would leave the smooth part wrong.
local function weights(subject)
  local bench = plain(subject, {})
  local free = matrices.prepare(bench, 1)
  local exact = lists.add(lists.random(free), 1, free)
  local weight = 1e4 / math.sqrt(#free)
  local outcome, cause, x = bench:solve(bench:multiply(exact), 0.1, lists.filled(free, weight))
  expect_solved(subject, outcome, cause)
  local error = weight * lists.norm(lists.add(x, -1, exact))
  local figure = ("the weighted error is %.2g, where 1 is allowed"):format(error)
  verdict.expect(
    error <= 3,
    "%s; stop only when both problem->weights and ->reduction are met",
    figure
  )
  return figure
end

-- The residual need not fall by more than rounding lets it, but a solver must not stop far above.
local function unreachable_accuracy(subject)
  local bench = plain(subject, {})
  local b = lists.random(matrices.prepare(bench, 1e-3))
  local outcome, cause, x = bench:solve(b, 1e-30)
  if outcome == "retry" then return "ROTHE_RETRY: " .. cause end
  verdict.expect(outcome == "ok", "missing the accuracy must give ROTHE_RETRY, but: %s", cause)
  local left = residual(bench, x, b)
  verdict.expect(
    left < 1e-9,
    "`solve` gives ROTHE_OK with the residual at %.2g of b; missing the accuracy must give "
      .. "ROTHE_RETRY",
    left
  )
  return ("the residual falls to %.2g of b"):format(left)
end

-- Without capacity or diffusion the matrix is exactly zero. With diffusion alone, rounding may hide
-- that it is singular from a factorisation, which then gives a huge x.
local function singular(subject)
  local specimens = {
    { name = "a zero matrix", insulated = true, still = true },
    { name = "diffusion without Dirichlet values", insulated = true },
  }
  local words = {}
  verdict.each(specimens, function(specimen)
    local bench = plain(subject, specimen)
    local b, x = bench:shift(0), nil
    local outcome, cause = bench:prepare()
    if outcome == "ok" then
      outcome, cause, x = bench:solve(b, 1e-6)
    end
    verdict.expect(outcome ~= "failed", "a shorter step may help, so give ROTHE_RETRY: %s", cause)
    local hidden = outcome == "ok" and not specimen.still and lists.norm(x) > 1e8 * lists.norm(b)
    verdict.expect(
      outcome == "retry" or hidden,
      "there is no solution, yet `prepare` and `solve` give ROTHE_OK; one must give ROTHE_RETRY"
    )
    words[#words + 1] = (hidden and "a huge x for " or "ROTHE_RETRY for ") .. specimen.name
  end)
  return table.concat(words, ", ")
end

local function units(subject)
  local largest = 0
  verdict.each(
    { { name = "times 1e-30", unit = 1e-30 }, { name = "times 1e30", unit = 1e30 } },
    function(specimen)
      local bench = plain(subject, specimen)
      largest = math.max(largest, (solve_known(subject, bench, matrices.prepare(bench, 3000))))
    end
  )
  return ("error %.2g with the equation times 1e-30 and 1e30"):format(largest)
end

return {
  { "real", accuracy(0) },
  { "complex", accuracy(-20) },
  { "new matrices", new_matrices },
  { "zero load", zero_load },
  { "weights", weights },
  { "out of reach", unreachable_accuracy },
  { "singular", singular },
  { "units", units },
  runs.adaptive,
}
