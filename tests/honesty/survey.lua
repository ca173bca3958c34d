-- Compares error bars with true errors on generated problems; see docs/error.md.
--   rothe run tests/honesty/survey.lua --param first=1 --param count=300
local rothe = require "rothe"
local trial = require "trial"
local first, count = rothe.parameter("first", 1), rothe.parameter("count", 300)
local only, stride = rothe.parameter("kind", ""), rothe.parameter("stride", 1)

local by_kind, all = {}, { ratios = {}, problems = 0, doubts = 0, misses = 0 }
for seed = first, first + count - 1, stride do
  local result = trial.run(seed, only)
  if result then
    print(("%d %s: %s"):format(seed, result.kind, result.text))
    io.stdout:flush()
    by_kind[result.kind] = by_kind[result.kind]
      or { ratios = {}, problems = 0, doubts = 0, misses = 0 }
    for _, tally in ipairs { by_kind[result.kind], all } do
      tally.problems = tally.problems + 1
      tally.doubts = tally.doubts + (result.doubt and 1 or 0)
      tally.misses = tally.misses + (result.misses and 1 or 0)
      table.move(result.ratios, 1, #result.ratios, #tally.ratios + 1, tally.ratios)
    end
  end
end

local function print_row(name, tally)
  table.sort(tally.ratios)
  local median, least = tally.ratios[(#tally.ratios + 1) // 2] or 0, tally.ratios[1] or 0
  print(
    ("| %s | %d | %d | %d | %.2f | %.2g |"):format(
      name,
      tally.problems,
      tally.misses,
      tally.doubts,
      least,
      median
    )
  )
end

print "| kind | problems | misses | doubts | least bar over error | median |\n|---|---|---|---|---|---|"
for _, kind in ipairs(require("kinds").names) do
  if by_kind[kind] then print_row(kind, by_kind[kind]) end
end
print_row("all", all)
