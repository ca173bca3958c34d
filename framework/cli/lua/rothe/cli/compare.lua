-- rothe compare
local compare = require "rothe.compare"
local core = require "rothe.core"
local errors = require "rothe.errors"
local json = require "rothe.cli.json"
local parameters = require "rothe.parameters"
local script = require "rothe.cli.script"

local function problem_maker(options)
  return function(varied)
    local given = {}
    for _, source in ipairs { options.param, varied } do
      for name, value in pairs(source) do
        given[name] = value
      end
    end
    return script.run(options[1], given)
      or errors.raise(options[1] .. " returns no problem to compare")
  end
end

-- A name that the script declares as a parameter needs no "param." in front.
local function axes_of(options)
  local axes = {}
  for k, pair in ipairs(options.vary) do
    local values = {}
    for value in pair[2]:gmatch "[^,]+" do
      values[#values + 1] = value
    end
    errors.expect(
      #values > 0,
      "--vary " .. pair[1],
      "followed by values, separated by commas",
      pair[2]
    )
    axes[k] = { parameters.declared[pair[1]] and "param." .. pair[1] or pair[1], values }
  end
  return axes
end

local function print_json(comparison)
  local runs = json.array {}
  for number, row in ipairs(comparison) do
    local run = { settings = {}, stats = {}, observed = row.observed, failure = row.failure }
    for k, key in ipairs(comparison.keys) do
      run.settings[key] = row.values[k]
    end
    for key, value in pairs(row) do
      run.stats[key] = type(value) == "number" and value or nil
    end
    runs[number] = run
  end
  io.stdout:write(json.encode { runs = runs }, "\n")
end

---@param options table
---@return integer status  1 if any run failed
return function(options)
  if #options.vary == 0 then errors.raise "compare needs at least one --vary KEY=A,B,C" end
  if options.json then script.divert_prints() end
  local directory = options.output or script.stem(options[1]) .. ".out"
  problem_maker(options) {}
  local comparison = compare {
    problem = problem_maker(options),
    vary = axes_of(options),
    set = options.set,
    reference = options.reference,
    jobs = options.jobs or options.threads,
    directory = options.set.output ~= "none" and directory or nil,
    title = script.stem(options[1]),
    on_result = not options.quiet and core.on_terminal() and function(done, total)
      io.stderr:write(done < total and ("\r%d of %d runs done"):format(done, total) or "\r\27[K")
    end or nil,
  }
  if options.json then
    print_json(comparison)
  else
    print(comparison:text())
  end
  if not options.quiet and options.set.output ~= "none" then
    io.stderr:write("rothe: the table and the diagram are in ", directory, "\n")
  end
  for _, row in ipairs(comparison) do
    if row.failure then return 1 end
  end
  return 0
end
