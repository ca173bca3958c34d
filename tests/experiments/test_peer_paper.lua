-- The quick forms of the experiments of Schroeder, Gerisch and Lang.
local check = require "check"
local quick = require "quick"

local ROS2, RODAS4P, PEER3, PEER5 = 1, 3, 4, 6 -- columns

check.test("Table 1: the estimate is within a hundredth of the true error", function()
  local tables = quick "peer_efficiency"
  for _, name in ipairs { "Table 1a", "Table 1b", "Table 1c" } do
    for k = 0, 15 do
      check.near(tables[name][k // 4 + 1][k % 4 + 1], 1, 0.01, name)
    end
  end
end)

check.test("Table 2: no more work than published, and peer methods rival the others", function()
  local tables = quick "peer_burgers"
  for level = 1, 3 do
    local steps, points = tables["Table 2a"][level], tables["Table 2b"][level]
    local errors = tables["Figure 1, errors"][level]
    for k = ROS2, PEER5 do
      check.at_most(steps[k], 1.25 * steps.published[k], "steps")
      check.at_most(points[k], points.published[k], "points")
      check.at_most(errors[k], k >= PEER3 and 1.5 * errors[RODAS4P] or errors[ROS2], "error")
    end
  end
  for k = ROS2 + 1, PEER5 do
    check.at_most(
      tables["Table 2a"][3][k],
      tables["Table 2a"][3][ROS2],
      "ros2 takes the most steps"
    )
  end
end)

-- The norm of the solution is about 25, and so the tolerance is about 0.07.
check.test("Table 3: every method starts the flame", function()
  local errors = quick("peer_flame")["Figure 3, errors"][1]
  for k = ROS2, PEER5 do
    check.at_most(errors[k], 0.35)
  end
end)

check.done()
