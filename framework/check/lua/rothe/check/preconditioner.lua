-- The contract of preconditioner.h. B is the preconditioner and A the matrix.
local lists = require "rothe.check.lists"
local matrices = require "rothe.check.matrices"
local runs = require "rothe.check.runs"
local verdict = require "rothe.check.verdict"

local single_precision = 1e-6 -- in which factors may well be kept

local function apply(bench, residual)
  local out = bench:precondition(residual)
  verdict.expect(lists.norm(out) < math.huge, "`apply` leaves entries unwritten or not finite")
  return out
end

-- The largest of measure(bench, free), which must stay below the bound.
local function defect_check(name, specimens, bound, words, advice, measure)
  local function body(subject)
    local largest = 0
    verdict.each(specimens, function(specimen)
      local bench = matrices.open(subject, specimen)
      local defect = measure(bench, matrices.prepare(bench, 30))
      verdict.expect(defect <= bound, "%s %.2g; %s", words, defect, advice)
      largest = math.max(largest, defect)
    end)
    return ("%s %.2g"):format(words, largest)
  end
  return { name, body }
end

local function nonlinearity(bench, free)
  local a, b = lists.random(free), lists.random(free)
  local parts = lists.add(apply(bench, a), -2, apply(bench, b))
  return lists.distance(apply(bench, lists.add(a, -2, b)), parts)
end

local function asymmetry(bench, free)
  local a, b = lists.random(free), lists.random(free)
  local image_a, image_b = apply(bench, a), apply(bench, b)
  return math.abs(lists.dot(a, image_b) - lists.dot(b, image_a))
    / (lists.norm(a) * lists.norm(image_b))
end

local function dirichlet_part(bench, free)
  local out = apply(bench, lists.random(free))
  return lists.norm(lists.map(out, function(value, k) return value * (1 - free[k]) end))
end

-- Conjugate gradients search the whole spectrum, so they meet a negative part if there is one.
local function conjugate_gradients(bench, free)
  local residual = lists.random(free)
  local goal, direction, earlier = 1e-8 * lists.norm(residual), free, math.huge
  for iteration = 1, 5 * #free do
    local image = apply(bench, residual)
    local product = lists.dot(residual, image)
    verdict.expect(
      product > 0,
      "r . B r = %.2g for some r; B must be positive definite where the matrix is",
      product
    )
    direction, earlier = lists.add(image, product / earlier, direction), product
    image = bench:multiply(direction)
    residual = lists.add(residual, -product / lists.dot(direction, image), image)
    if lists.norm(residual) < goal then return iteration end
  end
  error("conjugate gradients do not converge with it; B must be regular, and near the inverse", 0)
end

local function definite(subject)
  local most = 0
  verdict.each(matrices.symmetric, function(specimen)
    local bench = matrices.open(subject, specimen)
    most = math.max(most, conjugate_gradients(bench, matrices.prepare(bench, 30)))
  end)
  return ("r . B r > 0 throughout conjugate gradients, which gain 8 digits in %d steps"):format(
    most
  )
end

-- B depends on the matrix last prepared, and on no earlier one.
local function new_matrices(subject)
  local largest = 0
  matrices.each_successor(subject, function(bench, free, specimen, change)
    local fresh, residual = matrices.open(subject, specimen), lists.random(free)
    if change.refined then matrices.refine(fresh, 0.3) end
    matrices.prepare(fresh, change.alpha)
    local difference = lists.distance(apply(bench, residual), apply(fresh, residual))
    verdict.expect(
      difference < 1e-9,
      "B differs by %.2g from that of a new instance; `prepare` keeps something that is stale",
      difference
    )
    largest = math.max(largest, difference)
  end)
  return ("B differs by %.2g from that of a new instance"):format(largest)
end

return {
  defect_check(
    "linear",
    matrices.all,
    single_precision,
    "B(a - 2 b) and B a - 2 B b differ by",
    "B must be one fixed linear map, without a stopping test or a memory",
    nonlinearity
  ),
  defect_check(
    "symmetric",
    matrices.symmetric,
    single_precision,
    "a . B b and b . B a differ by",
    "conjugate gradients need a symmetric B, so follow a forward sweep by a backward one",
    asymmetry
  ),
  { "definite", definite },
  defect_check(
    "Dirichlet entries",
    matrices.all,
    0,
    "their norm in B r is",
    "they must be zero where matrix->constrained is set",
    dirichlet_part
  ),
  { "new matrices", new_matrices },
  runs.adaptive,
  runs.units,
}
