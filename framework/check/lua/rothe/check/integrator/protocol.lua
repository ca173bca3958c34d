-- Attempts that are not accepted leave no trace, and history survives a change of the mesh.
local cases = require "rothe.check.integrator.cases"
local lists = require "rothe.check.lists"
local verdict = require "rothe.check.verdict"

local steps, length = 12, 1 / 32

-- At the first step no history is valid, so an attempt may make some up.
local function attempt_untouched(bench, ...)
  local start, history = bench:get(), bench:history()
  bench:attempt(...)
  verdict.expect(lists.distance(bench:get(), start) == 0, "`attempt` changes step->start")
  verdict.expect(
    bench:history() == history or bench:state().stats.steps == 0,
    "`attempt` changes a history vector, so a step cannot be repeated; do that in `accept`"
  )
end

-- The solution after equal steps, with `interlude` called before each.
local function march(subject, fixed, interlude)
  local chosen = cases.method(not fixed and { tolerance = { absolute = 0.1 } } or nil)
  local bench = subject:bench(cases.linear_driven(subject), chosen)
  for _ = 1, steps do
    if interlude then interlude(bench) end
    attempt_untouched(bench, length, fixed)
    bench:accept()
  end
  return bench:get()
end

local function repeated_attempt(subject)
  local function other_lengths(bench)
    attempt_untouched(bench, 1.1 * length, true)
    attempt_untouched(bench, 0.4 * length, true)
  end
  local function same_length(bench) attempt_untouched(bench, length, false) end
  local change = math.max(
    lists.distance(march(subject, true, other_lengths), march(subject, true)),
    lists.distance(march(subject, false, same_length), march(subject, false))
  )
  verdict.expect(
    change <= 1e-10,
    "attempts that are thrown away change the result by %.2g; move what `attempt` remembers into "
      .. "`accept`",
    change
  )
  return ("attempts that are thrown away change the result by %.2g"):format(change)
end

-- The host also interpolates before it accepts, and that must not spoil the attempt.
local function interpolation(subject)
  if not subject.interpolates then verdict.skip "it has no `interpolate`" end
  local bench = subject:bench(cases.linear_driven(subject), cases.method())
  for _ = 1, steps do
    bench:attempt(length, true)
    bench:state(0.6)
    bench:accept()
  end
  local change = lists.distance(bench:get(), march(subject, true))
  local figure = ("output between steps changes the result by %.2g"):format(change)
  verdict.expect(change <= 1e-10, "%s; `interpolate` must keep what `accept` needs", figure)
  return figure
end

-- The solution is constant in space, so changing the mesh must cost next to nothing.
local function error_with_marks(subject, marks)
  local chosen = cases.method { adapt = true, tolerance = { absolute = 1e-9 } }
  local bench = subject:bench(cases.autonomous(subject), chosen)
  for step = 1, 2 * steps do
    bench:attempt(length, true)
    if marks[step] then
      bench:remesh(lists.filled(bench:centres(), marks[step]))
      bench:attempt(length, true)
    end
    bench:accept()
  end
  return bench:state().stats.error
end

local function mesh_change(subject)
  local advice = "work vectors become zero and the linearisation is lost on a new mesh, so keep "
    .. "what a later step needs in a rothe_history_vector"
  local steady = math.max(error_with_marks(subject, {}), 1e-10)
  local ran, changed = pcall(error_with_marks, subject, { [8] = 1, [14] = -1, [20] = 1 })
  verdict.expect(ran, "%s; %s", changed, advice)
  local figure = ("error %.2g times that on a mesh that stays"):format(changed / steady)
  verdict.expect(changed <= 3 * steady, "%s; %s", figure, advice)
  return figure
end

return {
  { "repeated attempt", repeated_attempt },
  { "interpolation", interpolation },
  { "mesh change", mesh_change },
}
