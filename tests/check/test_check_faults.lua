-- Plugins that are broken on purpose fail `rothe check`, each with a message that names the fault.
local check = require "check"

local function fixture(name) return ("%s/tests/check/%s.so"):format(check.build, name) end

local function run(file, more, environment)
  local command = "cd '%s' && %s '%s' check '%s' %s"
  return check.shell(
    command:format(check.folder(), environment or "", check.program, file, more or "")
  )
end

-- By kind: the fault, the check that must fail, and a part of its message.
local faults = {
  integrator = {
    { "typo", "order", "declared 2; check the coefficients" },
    { "stage_time", "order, varying data", "times of the stages" },
    { "theta", "order, dense output", "`interpolate` must give" },
    { "unstable", "stiff decay", "unstable" },
    { "off_axis", "off the real axis", "unstable off the real axis" },
    { "blind", "estimate", "times the true local error" },
    { "error_order", "estimate's order", "error_order 3; set it" },
    { "early_history", "repeated attempt", "changes a history vector" },
    { "counter", "repeated attempt", "thrown away" },
    { "work_vector", "mesh change", "rothe_history_vector" },
    { "counter", "resume", "as history" },
    { "static", "resume", "as history" },
    { "crash", "order", "crashes with signal 6" },
    { "crash", "resume", "crashes with signal 6" },
    { "exit", "order", "ends the process with status 0" },
  },
  explicit = {
    { "later_stages", "order, stiff", "later stages of a stabilised method" },
    { "few_stages", "stiff decay", "too few stages" },
    { "visible_radius", "adaptive run", "rothe_random and rothe_dot" },
  },
  residual = {
    { "square_for_cube", "rates", "check the power of h" },
    { "square_for_cube", "unit of length", "check the power of h" },
  },
  controller = {
    { "rejection", "rejection", "must be shorter" },
    { "timid", "convergence", "steps settle at 0.1" },
    { "bold", "convergence", "safety factor" },
    { "no_restart", "restart", "outcome->first" },
    { "unregistered", "resume", "rothe_history_scalars" },
    { "absolute", "units", "absolute threshold" },
  },
  estimator = {
    { "not_squared", "efficiency index", "square of each cell's" },
    { "blind_at_start", "initial data", "is 0 times the true error" },
    { "first_field", "location", "c * fields + f" },
  },
  marker = {
    { "strict", "some cell", "equal indicators: no cell is marked" },
    { "negative", "range of marks", "a mark is -1" },
    { "inverted", "worst cells", "will not fall" },
  },
  refiner = {
    { "lost_cell", "conformity", "without a neighbour" },
    { "levels", "measures", "cell_level" },
    { "overlaps", "overlaps", "not covered" },
    { "one_level", "marks", "and the mark" },
  },
  transfer = {
    { "linear_only", "polynomials", "degree 4" },
    { "clips", "linearity", "one linear map" },
    { "no_surplus", "same mesh", "the surplus too" },
  },
  solver = {
    { "unconverged", "real", "relative error 1e-05" },
    { "unconverged", "out of reach", "must give ROTHE_RETRY" },
    { "conjugate", "complex", "relative error" },
    { "stale", "new matrices", "new values on the same pattern" },
    { "no_weights", "weights", "problem->weights" },
    { "silent", "singular", "there is no solution" },
  },
  preconditioner = {
    { "nonlinear", "linear", "one fixed linear map" },
    { "one_sweep", "symmetric", "need a symmetric B" },
    { "indefinite", "definite", "positive definite" },
    { "dirichlet", "Dirichlet entries", "must be zero" },
    { "stale", "new matrices", "stale" },
  },
  output = {
    { "stray", "kinds of run", "'times.bin' outside report->directory" },
    { "raw_name", "odd names", "outside report->directory" },
    { "silent", "unwritable file", "give ROTHE_FAILED" },
    { "truncates", "resume", "times.bin differs" },
  },
}

local function failure_of(output, name)
  return output:match("\nFAIL  " .. name .. " +([^\n]*)") or output
end

for _, kind in ipairs(require("rothe.errors").sorted_keys(faults)) do
  local file = fixture("faulty_" .. kind)
  check.test(("the %s passes without a fault"):format(kind), function()
    local status, output = run(file)
    check.equal(status, 0, output)
  end)
  for _, case in ipairs(faults[kind]) do
    local fault, name, message = table.unpack(case)
    check.test(("the %s with the fault %s fails %s"):format(kind, fault, name), function()
      local status, output =
        run(file, "--set fault=" .. fault, ('ROTHE_CHECK_ONLY="%s"'):format(name))
      check.equal(status, 1, output)
      check.contains(failure_of(output, name), message)
    end)
  end
end

check.test("a fault in the later stages does not show on a mild problem", function()
  local status, output = run(
    fixture "faulty_explicit",
    "--set fault=later_stages",
    'ROTHE_CHECK_ONLY="order, varying data"'
  )
  check.equal(status, 0, output)
end)

check.test("an explicit pair with nothing but its step control passes", function()
  local status, output = run(fixture "textbook")
  check.equal(status, 0, output)
  check.contains(output, "stable up to step * lambda = 2,")
end)

check.test("a crash ends one check, and a hang all that are left", function()
  local _, crashed = run(fixture "faulty_integrator", "--set fault=crash")
  check.at_least(tonumber(crashed:match "(%d+) failed"), 15)
  local status, hung = run(fixture "faulty_integrator", "--set fault=hang", "ROTHE_CHECK_SECONDS=2")
  check.equal(status, 1)
  check.contains(hung, "it hangs", "1 failed", "not run")
end)

check.test("a faulty descriptor fails before any option is stored", function()
  for name, message in pairs { small_state = "state_size is 0", bad_default = "default" } do
    local status, output = run(fixture(name))
    check.equal(status, 1)
    check.contains(failure_of(output, "descriptor"), "ratio", message)
  end
end)

check.test("what is not a plugin, and an option that it lacks, give status 2", function()
  for _, case in ipairs {
    { "missing.so", "", "missing.so is not a plugin" },
    { check.write(check.folder() .. "/text.so", "text"), "", "text.so is not a plugin" },
    { fixture "crash_on_load", "", "cannot be loaded: it crashes" },
    { check.build .. "/plugins/integrators/rosenbrock.so", "--set gamma=1", "lacks integrator.m" },
    { fixture "faulty_marker", "--output pictures", "an integrator or an estimator" },
    { fixture "faulty_marker", "--set foult=none", "did you mean 'fault'" },
  } do
    local status, output, messages = run(case[1], case[2])
    check.equal(status, 2)
    check.equal(output, "")
    check.contains(messages, case[3])
  end
end)

check.test("options change the declared order", function()
  local file = check.build .. "/plugins/integrators/cgp.so"
  local status, output = run(file, "--set degree=3", "ROTHE_CHECK_ONLY=order")
  check.equal(status, 0, output)
  check.contains(output, "declared 6")
end)

check.test("a file in the current folder is found, and nothing is left behind", function()
  local folder = check.folder()
  local command = "cd '%s' && cp '%s' mine.so && TMPDIR=$PWD '%s' check mine.so && ls -A"
  local status, output = check.shell(command:format(folder, fixture "faulty_output", check.program))
  check.equal(status, 0)
  check.contains(output, "should be called faulty_output.so")
  check.equal(output:match "skipped\n(.*)", "mine.so\n")
end)

check.done()
