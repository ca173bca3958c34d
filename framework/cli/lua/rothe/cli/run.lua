-- rothe run
local console = require "rothe.console"
local core = require "rothe.core"
local errors = require "rothe.errors"
local method = require "rothe.method"
local script = require "rothe.cli.script"
local solve = require "rothe.solve"
local trace = require "rothe.cli.trace"

local function print_events(events)
  local last = events[#events]
  if not last then return end
  local bar = last.error and (" ± %.2g"):format(last.error) or ""
  local count = #events > 1 and (", the last of %d events"):format(#events) or ""
  print(("%s at t = %.9g%s%s"):format(last.name, last.time, bar, count))
end

local function print_summary(state, quiet)
  local stats = state.stats
  if not quiet then
    local degree = stats.least_degree < stats.degree
        and ("%d to %d"):format(stats.least_degree, stats.degree)
      or stats.degree
    local line = "%s after %d steps (%d rejected) in %.2f s; %d unknowns of degree %s (at most %d)"
    print(
      line:format(
        state.time == math.huge and "steady state" or ("t = %g"):format(state.time),
        stats.steps,
        stats.rejected,
        stats.seconds,
        stats.dofs,
        degree,
        stats.max_dofs
      )
    )
  end
  if not quiet then print_events(state.events) end
  if stats.estimated_error then
    local line = "estimated L2 error = %.3e (time %.1e, space %.1e)%s"
    local runs = stats.runs > 1 and (", in run %d"):format(stats.runs) or ""
    print(
      line:format(
        stats.estimated_error,
        stats.estimated_time_error,
        stats.estimated_space_error,
        runs
      )
    )
  end
  if stats.error then print(("L2 error = %.3e"):format(stats.error)) end
  local observed, bars = state:observed(), state:observed_errors()
  for _, name in ipairs(errors.sorted_keys(observed)) do
    local bar = bars[name] and (" ± %.2g"):format(bars[name]) or ""
    print(("%s = %.9g%s"):format(name, observed[name], bar))
  end
  if stats.doubt then
    print("doubt: " .. stats.doubt)
  elseif not stats.estimated_error and not quiet then
    print "the error was not estimated; --set control=estimate gives error bars"
  end
end

local function print_json(state)
  local result = { stats = {} }
  if state then
    result = { time = state.time, stats = state.stats, observed = state:observed() }
    result.events = state.events[1] and state.events
    result.observed_errors = state.stats.estimated_error and state:observed_errors()
  end
  io.stdout:write(require("rothe.cli.json").encode(result), "\n")
end

local function solve_returned(stated, options)
  local settings = method.settings(stated.method)
  method.override(settings, options.set)
  if options.output and options.set.output ~= "none" then settings.output = options.output end
  settings.output = settings.output
    or settings["output.directory"]
    or script.stem(options[1]) .. ".out"
  local state = solve.with_settings(stated, settings, options.set)
  if settings.output ~= "none" and not options.quiet then
    console.notice("the results are in " .. settings.output)
  end
  if not options.json then print_summary(state, options.quiet) end
end

---@param options table
return function(options)
  console.quiet, console.shows_progress = options.quiet, core.on_terminal()
  if options.threads then core.set_threads(options.threads) end
  if options.json then script.divert_prints() end
  local traced <close> = options.trace and trace.open(options.trace)
  solve.trace = traced and traced.write
  options.text = options.text or script.read(options[1])
  solve.command = require("rothe.cli.record").packer(options)
  local stated = script.run(options[1], options.param, options.text)
  if stated then
    solve_returned(stated, options)
  elseif next(options.set) or options.output then
    console.notice "--set and --output had no effect, because the script returns no problem"
  end
  if options.json then print_json(solve.latest) end
end
