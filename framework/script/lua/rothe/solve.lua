-- Runs a solve, and puts its failures into the user's terms.
local console = require "rothe.console"
local core = require "rothe.core"
local errors = require "rothe.errors"
local folders = require "rothe.folders"
local forewarnings = require "rothe.forewarnings"
local functions = require "rothe.functions"
local method = require "rothe.method"
local new_state = require "rothe.state"
local problem = require "rothe.problem"

---What `rothe resume` needs to run the script again, for the solve with this output.
---@alias rothe.Command fun(output: string, folder: string, later_end: number?): string

---@class rothe.Resumption
---@field output string  the solve with this output goes on from the folder
---@field folder string
---@field former_end number?  to which an earlier --until has taken it
---@field later_end number?

local solve = {
  ---@type rothe.State?  the result of the last solve
  latest = nil,
  ---@type rothe.Command?
  command = nil,
  ---@type rothe.Resumption?
  resumed = nil,
  ---@type fun(line: string)?  gets a line of JSON for each decision
  trace = nil,
}

-- An error of the user's hook is kept as it is, and raised again once the core has cleaned up.
local function guard(caught)
  return function(callback, ...)
    local ran, result = pcall(callback, ...)
    if ran then return result end
    caught[1] = result
    error("stopped by an error in the script", 0)
  end
end

-- A notice about the tolerance names its line.
local function notice_hook(places)
  return function(text)
    if text:find "^tolerance: " then return errors.notice(text, "tolerance", places) end
    console.notice(text)
  end
end

local function hooks_for(stated, settings, guarded, places)
  local hooks =
    { notice = notice_hook(places), progress = console.progress(), trace = solve.trace }
  if type(settings.on_step) == "function" then
    function hooks.on_step(handle)
      console.clear()
      return guarded(settings.on_step, new_state(handle, stated.mesh)) ~= false
    end
  end
  if type(settings.step) == "function" then
    local watch = forewarnings.step_watcher(stated, settings, places)
    local function length_at(time)
      local length = settings.step(time)
      errors.expect(
        errors.is_finite(length) and length > 0,
        "the result of step",
        "positive",
        length
      )
      watch(time, length)
      return length
    end
    function hooks.step(time) return guarded(length_at, time) end
  end
  return hooks
end

-- A copy of the problem that goes on to a later end.
local function prolonged(stated, later_end)
  local copy, origin = {}, problem.origin(stated)
  for key, value in pairs(stated) do
    copy[key] = value
  end
  copy.time = { stated.time[1], later_end }
  copy.name = stated.name or origin and origin.name:match "([^/]-)%.lua$" or nil
  return copy
end

-- Returns the problem as it is to be solved, and the end that --until has given it.
local function take_up(resumed, stated, settings, hooks)
  local later_end = resumed.later_end or resumed.former_end
  settings.output, hooks.resume = resumed.folder, true
  if not later_end then return stated end
  if type(stated.time) ~= "table" then
    errors.raise("--until needs a problem in time", 2, nil, {})
  end
  hooks.former_end = resumed.former_end or stated.time[2]
  if later_end < hooks.former_end then
    local text = "--until %.9g is before the end of the run, which is %.9g"
    errors.raise(text:format(later_end, hooks.former_end), 2, nil, {})
  end
  if settings["output.times"] then
    settings["output.times"] = ("%s,%.17g"):format(settings["output.times"], later_end)
  end
  return prolonged(stated, later_end), later_end
end

local function add_checkpoint_facts(hooks, stated, settings)
  local origin, output = problem.origin(stated), settings.output or settings["output.directory"]
  local resumed, folder, later_end = solve.resumed, output, nil
  hooks.script = origin and origin.file and core.absolute_path(origin.file) or nil
  if resumed and resumed.output == output then
    solve.resumed, folder = nil, resumed.folder
    stated, later_end = take_up(resumed, stated, settings, hooks)
  end
  hooks.command = solve.command and output and solve.command(output, folder, later_end)
  return stated
end

local function is_overridden(word, overrides)
  for key, value in pairs(overrides) do
    if value == word or ("." .. key .. "."):find("." .. word .. ".", 1, true) then return true end
  end
  return false
end

---@param stated rothe.Problem
---@param settings rothe.Settings
---@param overrides table<string, string>?  the part of the settings that came from --set
---@return rothe.State
function solve.with_settings(stated, settings, overrides)
  local caught = {}
  local places = { errors.caller() }
  places[#places + 1] = problem.origin(stated) or nil
  local hooks = hooks_for(stated, settings, guard(caught), places)
  stated = add_checkpoint_facts(hooks, stated, settings)
  local compiled = problem.compile(stated)
  forewarnings.check_steps(stated, settings, places)
  local pole = forewarnings.check_initial(compiled, places)
  local _ <close> = folders.lock(settings)
  local options = functions.of_options(settings, guard(caught))
  local handle, message, status, word = core.solve(compiled, settings, hooks, options)
  console.clear()
  if caught[1] ~= nil then error(caught[1], 0) end
  if not handle then
    if pole and status == 1 and forewarnings.is_at_start(message, stated) then
      message, word = pole .. ", and no mesh resolves them", "initial"
    elseif is_overridden(word, overrides or {}) then
      places, message = {}, "--set: " .. message
    end
    errors.raise(message, status, word, places)
  end
  solve.latest = new_state(handle, stated.mesh)
  return solve.latest
end

---Solves a problem. The options override its method key by key.
---@param stated rothe.Problem
---@param options rothe.Method?
---@return rothe.State
function solve.solve(stated, options)
  errors.expect(type(stated) == "table", "the first argument of rothe.solve", "a problem", stated)
  local settings = method.settings(stated.method, options)
  if not settings.output and not settings["output.directory"] and settings["output.times"] then
    local origin = problem.origin(stated)
    settings.output = (origin and origin.name:match "([^/]-)%.lua$" or "problem") .. ".out"
  end
  return solve.with_settings(stated, settings)
end

return solve
