-- The plugin under test: what it declares, and runs in which it takes part.
local console = require "rothe.console"
local core = require "rothe.core"
local errors = require "rothe.errors"
local method = require "rothe.method"
local new_state = require "rothe.state"
local problem = require "rothe.problem"
local solve = require "rothe.solve"

---@class rothe.Subject  also holds the facts of core.load_subject
---@field file string
---@field folder string  for scratch files
---@field options table<string, string>  from --set
---@field title string  its name with those options
---@field conditional boolean?  it is an integrator that is stable only up to a step
---@field dimension integer  the lowest that it accepts
local Subject = {}
Subject.__index = Subject

---The settings of a method, with this plugin in its place.
---@param chosen rothe.Method?
---@return rothe.Settings
function Subject:settings(chosen)
  local settings, is_output = method.settings(chosen), self.kind == "output"
  local prefix = is_output and ("output.%s."):format(self.name) or self.kind .. "."
  settings[is_output and "output.formats" or self.kind] = self.name
  for key, value in pairs(self.options) do
    settings[key:sub(1, #prefix) == prefix and key or prefix .. key] = value
  end
  if self.refuses.local_refinement then settings.refiner = settings.refiner or "uniform" end
  return settings
end

---@param stated rothe.Problem
---@param chosen rothe.Method?
---@return rothe.State
function Subject:solve(stated, chosen) return solve.with_settings(stated, self:settings(chosen)) end

-- The methods of the core's bench, with failures raised.
local bench_type = {
  __index = function(self, key)
    return function(_, ...)
      local results = table.pack(self.handle[key](self.handle, ...))
      if results.n > 0 then errors.check(table.unpack(results, 1, results.n)) end
      if key == "state" then return new_state(results[1]) end
      return table.unpack(results, 1, results.n)
    end
  end,
}

---A run that has started, whose plugins can be called one operation at a time.
---@param stated rothe.Problem
---@param chosen rothe.Method?
function Subject:bench(stated, chosen)
  local handle = errors.check(core.bench(problem.compile(stated), self:settings(chosen)))
  return setmetatable({ handle = handle }, bench_type)
end

---@param file string
---@param options table<string, string>
---@return rothe.Subject
return function(file, options)
  local self = errors.check(core.load_subject(file))
  self.file, self.options = file, options
  self.title = self.name
  for _, key in ipairs(errors.sorted_keys(options)) do
    self.title = ("%s, %s = %s"):format(self.title, key, options[key])
  end
  self.dimension = not self.refuses[1] and 1 or not self.refuses[2] and 2 or 3
  math.randomseed(1)
  console.notice = function() end -- advice on runs that the user did not ask for
  return setmetatable(self, Subject)
end
