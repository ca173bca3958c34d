-- Checks on whole adaptive runs, which suit plugins of most kinds.
local problems = require "rothe.check.problems"
local rothe = require "rothe"
local solve = require "rothe.solve"
local verdict = require "rothe.check.verdict"

local runs = {}

---The tolerance and the plugins of a run that takes some tens of steps.
---@param subject rothe.Subject
---@return rothe.Method
function runs.method(subject)
  local tolerance = ({ 1e-4, 1e-3, 1e-2 })[subject.dimension]
  local first_order = subject.refuses.high_degree or subject.order == 1
  -- The finest cell bounds a step that is only stable up to a length, and so does the degree.
  if subject.conditional then
    return { tolerance = 0.01, degree = 1, lumping = true, max_dofs = 3000 }
  end
  return {
    tolerance = first_order and math.min(30 * tolerance, 0.03) or tolerance,
    max_dofs = 50000,
    solver = subject.kind == "preconditioner" and "gmres" or nil,
  }
end

local function pulse_for(subject, units)
  return problems[subject.refuses.varying_data and "ripples" or "pulse"](subject.dimension, units)
end

local hidden_advice = "; the estimator's unknowns are the stiffest, so with .keeps_stable take the "
  .. "spectral radius from rothe_random and rothe_dot"

local function solve_pulse(subject, units)
  local chosen, most = runs.method(subject), subject.conditional and 20000 or 5000
  function chosen.on_step(state)
    verdict.expect(
      state.stats.steps + state.stats.rejected < most,
      "a smooth pulse has only reached t = %.3g after %d attempts",
      state.time,
      most
    )
  end
  local stated = pulse_for(subject, units)
  if units then stated.time[2] = units.time / 4 end -- a threshold shows early
  local ran, result = pcall(subject.solve, subject, stated, chosen)
  if not ran then error(subject.conditional and result .. hidden_advice or result, 0) end
  return result, chosen.tolerance
end

runs.adaptive = {
  "adaptive run",
  function(subject)
    local state, tolerance = solve_pulse(subject)
    local stats = state.stats
    local ratio = stats.error / (tolerance * state:norm(rothe.fields "u"))
    local figure = ("error %.2g times the tolerance; %d steps, %d rejected, %d meshes"):format(
      ratio,
      stats.steps,
      stats.rejected,
      stats.meshes
    )
    verdict.expect(ratio <= 50, "%s; on this smooth pulse it should stay below 50 times", figure)
    return figure
  end,
}

-- An integrator may bound the error per unit of time. Its estimate then doubles when the unit halves.
local function depends_on_unit_of_time(subject)
  local errors = {}
  for k, time in ipairs(subject.kind == "integrator" and { 1, 0.5 } or {}) do
    local stated = pulse_for(subject, { size = 1, time = time })
    errors[k] = subject:bench(stated, { degree = 1, adapt = false }):attempt(time / 64).error
  end
  return errors[1] and math.abs(errors[2] / errors[1] - 2) < 1e-6
end

-- Powers of two scale exactly.
runs.units = {
  "units",
  function(subject)
    local plain = solve_pulse(subject, { size = 1, time = 1 }).stats.total_dofs
    local keeps_time = depends_on_unit_of_time(subject)
    for _, scale in ipairs { 2 ^ -40, 2 ^ 40 } do
      local units = { size = scale, time = keeps_time and 1 or scale }
      local scaled = solve_pulse(subject, units).stats.total_dofs
      verdict.expect(
        math.abs(math.log(scaled / plain)) < 0.25,
        "the work changes by the factor %.2g when the field and the time are scaled by %.0e; "
          .. "look for an absolute threshold",
        scaled / plain,
        scale
      )
    end
    if keeps_time then
      return "like work with the field scaled by 1e-12 and 1e12; its error is per unit of time"
    end
    return "like work with the field and the time scaled by 1e-12 and 1e12"
  end,
}

local function summary(state)
  local stats, value = state.stats, state:integral(rothe.fields "u" ^ 2 * (1 + rothe.x))
  return ("%d steps, %d rejected, %d unknowns, moment %.17g"):format(
    stats.steps,
    stats.rejected,
    stats.dofs,
    value
  )
end

-- One stretch of a run, in a process of its own so that static variables are lost too.
local function stretch(subject, stated, chosen, resumed, last_step)
  return verdict.apart(function()
    local folder = chosen.output.directory
    local settings = subject:settings(chosen)
    settings["output.checkpoint"] = last_step and "0" or "inf"
    settings["output.formats"] = settings["output.formats"] or ""
    function settings.on_step(state) verdict.expect(state.stats.steps ~= last_step, "broken off") end
    solve.resumed = resumed and { output = folder, folder = folder } or nil
    local ran, result = pcall(solve.with_settings, stated, settings)
    if not ran and result ~= "broken off" then error(result, 0) end
    return ran and summary(result) or result
  end)
end

---Solves into the folder `whole`, and into `broken` with stops, each followed by a resumption.
---@return string whole, string broken, integer stops  the results in words
function runs.whole_and_broken(subject, stated, chosen)
  chosen.output = { directory = subject.folder .. "/whole" }
  local whole = stretch(subject, stated, chosen)
  local steps, stops = math.min(tonumber(whole:match "%d+"), 30), 3
  chosen.output = { directory = subject.folder .. "/broken" }
  for stop = 1, stops do
    stretch(subject, stated, chosen, stop > 1, math.max(stop * steps // (stops + 1), 1))
  end
  return whole, stretch(subject, stated, chosen, true), stops
end

-- Steps that are equal but for rounding share a factorisation, which a resumed run makes anew. So
-- the last bits may differ.
runs.resume = {
  "resume",
  function(subject)
    local whole, broken, stops =
      runs.whole_and_broken(subject, pulse_for(subject), runs.method(subject))
    local change = math.abs(tonumber(broken:match "%S+$") / tonumber(whole:match "%S+$") - 1)
    verdict.expect(
      whole:match "^.* " == broken:match "^.* " and change <= 1e-11,
      "an unbroken run ends with %s, a resumed one with %s; register all that affects later "
        .. "results as history, with rothe_history_scalars, _vector or _array",
      whole,
      broken
    )
    return ("%d stops at checkpoints change the result by %.2g"):format(stops, change)
  end,
}

return runs
