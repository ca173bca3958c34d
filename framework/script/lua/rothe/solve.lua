-- Runs a solve, and puts its failures into the user's terms.
local console = require "rothe.console"
local core = require "rothe.core"
local errors = require "rothe.errors"
local functions = require "rothe.functions"
local kept_meshes = require "rothe.kept_meshes"
local method = require "rothe.method"
local new_state = require "rothe.state"
local problem = require "rothe.problem"

local solve = {
  ---@type rothe.State?  the result of the last solve
  latest = nil,
  ---@type string?  what `rothe resume` needs to run the script again
  command = nil,
  ---@type { output: string, folder: string }?  the solve with this output goes on from that folder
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

local function hooks_for(stated, settings, guarded)
  local hooks = { notice = console.notice, progress = console.progress(), trace = solve.trace }
  if type(settings.on_step) == "function" then
    function hooks.on_step(handle)
      console.clear()
      return guarded(settings.on_step, new_state(handle, stated.mesh)) ~= false
    end
  end
  if type(settings.step) == "function" then
    local function length_at(time)
      local length = settings.step(time)
      errors.expect(
        errors.is_finite(length) and length > 0,
        "the result of step",
        "positive",
        length
      )
      return length
    end
    function hooks.step(time) return guarded(length_at, time) end
  end
  return hooks
end

local function add_checkpoint_facts(hooks, stated, settings)
  local origin, output = problem.origin(stated), settings.output or settings["output.directory"]
  hooks.script = origin and origin.file and core.absolute_path(origin.file) or nil
  if solve.command and output then
    hooks.command = string.pack("s4", output) .. solve.command .. kept_meshes.pack()
  end
  if solve.resumed and solve.resumed.output == output then
    settings.output, hooks.resume, solve.resumed = solve.resumed.folder, true, nil
  end
  return hooks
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
  local hooks = add_checkpoint_facts(hooks_for(stated, settings, guard(caught)), stated, settings)
  local options = functions.of_options(settings, guard(caught))
  local handle, message, status, word =
    core.solve(problem.compile(stated), settings, hooks, options)
  console.clear()
  if caught[1] ~= nil then error(caught[1], 0) end
  if not handle then
    local places = { errors.caller() }
    places[#places + 1] = problem.origin(stated) or nil
    if is_overridden(word, overrides or {}) then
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
