-- Schroeder, Gerisch and Lang, Table 2 and Figure 1: Burgers' equations.
local experiment = require "experiment"
local peer = require "peer"

local problem = experiment.problem "burgers2d"

-- Their (49), with the square that it lacks.
local function run(integrator, level)
  local sum = 0
  local function watch(state) sum = sum + state.stats.step * state.stats.error ^ 2 end
  local state, seconds = experiment.solve(problem, peer.method(problem, integrator, level), watch)
  return state, seconds, math.sqrt(sum)
end

peer.compare {
  title = "Burgers' equations, linear elements",
  table = "Table 2",
  figure = "Figure 1",
  error = "L2 error over space and time",
  run = run,
  quick_level = 2,
  steps = {
    { 37, 20, 17, 18, 17, 15 },
    { 53, 23, 18, 22, 21, 20 },
    { 76, 28, 20, 26, 24, 21 },
    { 108, 34, 23, 33, 27, 24 },
    { 155, 41, 25, 42, 30, 25 },
    { 218, 51, 28, 54, 35, 27 },
    { 309, 63, 31, 71, 41, 29 },
    { 436, 81, 35, 94, 47, 32 },
    { 615, 104, 39, 127, 56, 34 },
  },
  points = {
    { 729, 968, 1088, 729, 729, 729 },
    { 754, 1391, 2398, 1230, 1249, 1279 },
    { 1201, 2782, 3709, 1477, 1536, 1600 },
    { 1456, 4184, 8592, 3650, 3666, 3905 },
    { 3634, 11625, 13973, 4785, 5091, 5385 },
    { 4876, 16782, 35826, 13802, 13157, 14792 },
    { 13644, 46353, 58730, 17938, 18996, 20316 },
    { 18524, 70160, 119783, 51242, 50484, 58499 },
    { 52705, 147994, 136896, 70430, 72998, 78243 },
  },
}
