-- Solves one generated problem, and judges its error bars.
local kinds = require "kinds"
local rothe = require "rothe"

local trial = {}

-- The true values are of order 1, and good to about this.
local known_to = 1e-11

-- A miss is an error above twice its bar, with no doubt. A run that fails counts as one too.
function trial.run(seed, only)
  local kind, problem, truths = kinds.generate(seed)
  if only and only ~= "" and not kind:find(only) then return nil end
  local result, started, words = { kind = kind, ratios = {} }, os.clock(), {}
  local solved, state = pcall(rothe.solve, problem)
  if not solved and tostring(state):find "interrupted" then error(state, 0) end
  if not solved then
    result.misses, result.text = true, "MISS " .. tostring(state)
    return result
  end
  local function judge(name, miss, bar)
    words[#words + 1] = ("%s %.1e ± %.1e"):format(name, miss, bar or 0)
    if result.doubt then return end
    result.ratios[#result.ratios + 1] = bar / miss
    result.misses = result.misses or miss > 2 * bar + known_to
  end
  result.doubt = state.stats.doubt
  local observed, bars = state:observed(), state:observed_errors()
  for name, truth in pairs(truths) do
    judge(name, math.abs(observed[name] - truth), bars[name])
  end
  if state.stats.error then judge("L2", state.stats.error, state.stats.estimated_error) end
  table.sort(words)
  local verdict = result.misses and "MISS "
    or result.doubt and "DOUBT " .. result.doubt .. "; "
    or ""
  result.text = ("%s%s [%.1f s]"):format(verdict, table.concat(words, ", "), os.clock() - started)
  return result
end

return trial
