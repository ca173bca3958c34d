-- Schroeder, Gerisch and Lang, Table 3 and Figure 3: the flame. The quick form ends at t = 0.5, and so
-- has no published figures.
local experiment = require "experiment"
local peer = require "peer"
local rothe = require "rothe"

local problem = experiment.problem "flame"
problem.time = { 0, experiment.either(0.5, 60) }

-- Cubic elements give a reference at little cost: its fuel at the end is within 0.03 of 171.206.
local reference = rothe.solve(problem, { degree = 3, tolerance = experiment.either(3e-4, 1e-4) })

local function run(integrator, level)
  local state, seconds = experiment.solve(problem, peer.method(problem, integrator, level))
  return state, seconds, state:distance(reference)
end

peer.compare {
  title = "The flame, linear elements",
  table = "Table 3",
  figure = "Figure 3",
  error = "L2 error at the end",
  run = run,
  quick_level = 0,
  steps = experiment.either({}, {
    { 283, 211, 276 }, -- their peer methods failed
    { 423, 262, 309, 198, 249, 282 },
    { 641, 330, 350, 254, 279, 287 },
    { 987, 426, 398, 343, 287, 268 },
    { 1501, 551, 456, 472, 360, 282 },
    { 2315, 716, 524, 653, 425, 284 },
  }),
  points = experiment.either({}, {
    { 546, 1601, 2516 },
    { 932, 3078, 5514, 2116, 2281, 2142 },
    { 1815, 6707, 10962, 3605, 3658, 3595 },
    { 3357, 12926, 23836, 7072, 7204, 7204 },
    { 6959, 28223, 45196, 13000, 13377, 13512 },
    { 13370, 52585, 89514, 27292, 27397, 27355 },
  }),
}
