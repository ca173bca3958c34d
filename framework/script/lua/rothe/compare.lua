-- Runs every combination of some settings and parameters, and compares errors and costs.
local core = require "rothe.core"
local errors = require "rothe.errors"
local method = require "rothe.method"
local parallel = require "rothe.parallel"
local ranks = require "rothe.ranks"
local solve = require "rothe.solve"
local new_comparison = require "rothe.comparison"

---@class rothe.Study
---@field problem rothe.Problem|fun(parameters: table): rothe.Problem
---@field vary table[]  each { key, values }; a key is one of --set, or "param.NAME"
---@field method rothe.Method?  for all runs
---@field set table<string, string>?  the same, with the keys of --set
---@field reference (rothe.Method|false)?  for the reference run, where there is no exact solution
---@field measure (fun(problem: rothe.Problem, solve: function): table)?  further figures of a run
---@field jobs integer?  processes at a time
---@field directory string?  for compare.csv and the diagram
---@field title string?
---@field on_result fun(done: integer, total: integer)?

local study_keys = {
  "problem",
  "vary",
  "method",
  "set",
  "reference",
  "measure",
  "jobs",
  "directory",
  "title",
  "on_result",
}

local function combinations(vary)
  local rows = { {} }
  for _, axis in ipairs(vary) do
    errors.expect(
      type(axis) == "table" and type(axis[2]) == "table" and #axis[2] > 0,
      "each item of vary",
      "{ key, values }",
      axis
    )
    local extended = {}
    for _, row in ipairs(rows) do
      for _, value in ipairs(axis[2]) do
        extended[#extended + 1] = table.move({ value }, 1, 1, #row + 1, { table.unpack(row) })
      end
    end
    rows = extended
  end
  return rows
end

-- Runs with the same parameters share a problem, and its reference.
local function plan_case(study, values, groups)
  local parameters, overrides, names = {}, { output = "none" }, {}
  for k, axis in ipairs(study.vary) do
    local name = axis[1]:match "^param%.(.*)"
    if name then
      parameters[name], names[#names + 1] = values[k], tostring(values[k])
    else
      overrides[axis[1]] = values[k]
    end
  end
  local key = table.concat(names, "\0")
  if not groups[key] then
    groups[key] =
      { problem = type(study.problem) == "function" and study.problem(parameters) or study.problem }
    groups[#groups + 1] = groups[key]
  end
  local settings = method.settings(groups[key].problem.method, study.method)
  method.override(settings, study.set or {})
  method.override(settings, method.settings(overrides))
  table.insert(groups[key], settings)
  return { group = groups[key], settings = settings }
end

local function has_exact(problem)
  for _, equation in pairs(problem.equations) do
    if equation.exact then return true end
  end
  return false
end

-- The default method at a hundredth of the tightest tolerance. A mesh that all runs keep, at one degree,
-- is kept too, so that they are compared by their errors in time.
local function reference_settings(group, given)
  local settings, first = { output = "none" }, group[1]
  local fixed = true
  for _, key in ipairs { "tolerance", "tolerance.absolute", "tolerance.relative" } do
    for _, case in ipairs(group) do
      local tighter = math.max((tonumber(case[key]) or math.huge) / 100, 1e-12)
      if tighter < tonumber(settings[key] or 1e300) then settings[key] = ("%g"):format(tighter) end
      fixed = fixed and case.adapt == "false" and case.degree == first.degree
    end
  end
  settings.tolerance = settings.tolerance or "1e-6"
  for _, key in
    ipairs(
      fixed and { "adapt", "degree", "lumping", "stabilization", "stabilization.delta" }
        or { "stabilization" }
    )
  do
    settings[key] = first[key]
  end
  method.override(settings, method.settings(given))
  return settings
end

local function run_case(study, case)
  local problem, state = case.group.problem, nil
  local function run(options)
    method.override(case.settings, method.settings(options))
    state = solve.with_settings(problem, case.settings)
    return state
  end
  local extra = study.measure and study.measure(problem, run) or {}
  local result = { observed = (state or run()):observed() }
  for key, value in pairs(state.stats) do
    result[key] = value
  end
  result.error = case.group.reference and state:distance(case.group.reference) or result.error
  for key, value in pairs(extra) do
    result[key] = value
  end
  return result
end

local function compute_references(study, groups)
  for _, group in ipairs(groups) do
    if study.reference ~= false and not has_exact(group.problem) then
      local ran, state =
        pcall(solve.with_settings, group.problem, reference_settings(group, study.reference))
      group.reference = ran and state or nil
      if not ran and errors.status(state) ~= 1 then error(state, 0) end
      if not ran then
        require("rothe.console").notice(
          "no errors are given, since the reference run failed: " .. state
        )
      end
    end
  end
end

---Returns a row for each combination: its `values`, and its statistics or else its `failure`.
---@param study rothe.Study
---@return rothe.Comparison
return core.framed(function(study)
  errors.expect_keys(study, "study", study_keys)
  errors.expect(type(study.vary) == "table", "vary", "a list of { key, values }", study.vary)
  errors.expect(study.problem, "problem", "a problem, or a function that makes one", study.problem)
  local groups, jobs, values = {}, {}, combinations(study.vary)
  for number, row in ipairs(values) do
    local case = plan_case(study, row, groups)
    errors.check(core.check_settings(case.settings))
    jobs[number] = {
      run = function() return run_case(study, case) end,
      uses_mpi = core.distributes(case.settings.solver or "auto"),
    }
  end
  if study.directory then errors.check(core.make_folder(study.directory)) end
  ranks.alone(compute_references, study, groups)
  local done = 0
  local rows = parallel.run(jobs, study.jobs, function()
    done = done + 1
    if study.on_result then study.on_result(done, #jobs) end
  end)
  for number, row in ipairs(rows) do
    row.values = values[number]
  end
  local comparison = new_comparison(study.vary, rows, study.title)
  if study.directory then comparison:write(study.directory) end
  return comparison
end)
