-- A Rosenbrock table, a controller and a marker that a script gives.
local check = require "check"
local rothe = require "rothe"

local front = check.problem "burgers1d"

local function expect_same(options, reference)
  local stats, expected = rothe.solve(front, options).stats, rothe.solve(front, reference).stats
  for _, key in ipairs { "steps", "rejected", "total_dofs", "error", "estimated_error" } do
    check.near(stats[key] or 0, expected[key] or 0, 1e-6 * (expected[key] or 0), key)
  end
end

local gamma = 1 + math.sqrt(0.5)

local function ros2(changes)
  local given = {
    "rosenbrock",
    gamma = gamma,
    a = { {}, { 1 / gamma } },
    C = { {}, { -2 / gamma } },
    m = { 1.5 / gamma, 0.5 / gamma },
    m_embedded = { 1 / gamma, 0 },
  }
  for key, value in pairs(changes or {}) do
    given[key] = value or nil
  end
  return given
end

check.test("a table may be spelt in several ways", function()
  for _, changes in ipairs {
    {},
    { c = { 0, 1 }, d = { gamma, -gamma }, order = 2, embedded_order = 1 },
    { a = { { 1 / gamma } }, C = { { 0, 0 }, { -2 / gamma, 0 } } },
    { a = ("; %.17g"):format(1 / gamma) },
  } do
    expect_same(
      { integrator = ros2(changes), tolerance = 1e-3 },
      { integrator = "ros2", tolerance = 1e-3 }
    )
  end
  expect_same({ integrator = "rosenbrock" }, { integrator = "ros3pl" })
end)

-- The shipped tables, read from their source, check the order conditions and the derived c and d.
local tables = check.read(check.source .. "/plugins/integrators/rosenbrock/rosenbrock_tables.c")
for _, name in ipairs { "ros3pl", "rodas4p", "rodas5p" } do
  check.test("the orders and times of " .. name .. " follow from its table", function()
    local given = load("return " .. tables:match(name .. "_table = (%b{})"):gsub("%.(%a)", "%1"))()
    given[1], given.stages, given.c, given.d, given.embedded_order =
      "rosenbrock", nil, nil, nil, nil
    given.order = given.order > 4 and given.order or nil
    expect_same(
      { integrator = given, control = "estimate" },
      { integrator = name, control = "estimate" }
    )
    check.equal(rothe.solve(front, { integrator = given }).stats.order, tonumber(name:match "%d"))
  end)
end

check.test("a faulty table is refused with the cause", function()
  for message, changes in pairs {
    ["lacks integrator.gamma"] = { gamma = false },
    ["lacks integrator.m_embedded"] = { m_embedded = false },
    ["integrator.C must be a list of 2 rows"] = { C = false },
    ["integrator.a must have 1 number for stage 2"] = { a = { {}, { 1, 2 } } },
    ["integrator.d must have 2 numbers"] = { d = { 1 } },
    ["finite numbers, not 'inf'"] = { c = { 0, math.huge } },
    ["at most 8 stages"] = { m = { 1, 1, 1, 1, 1, 1, 1, 1, 1 } },
    ["a list of lists of numbers"] = { a = { {}, 1 } },
    ["equals m"] = { m_embedded = ros2().m },
    ["does not even solve"] = { m = { 0.5, 0.5 } },
    ["gamma must be a number from 0.001 to 1000, not a function"] = { gamma = print },
  } do
    check.fails(function() rothe.solve(front, { integrator = ros2(changes) }) end, message)
  end
end)

local function elementary(outcome)
  local ratio = 0.9 * outcome.error ^ (-1 / outcome.error_order)
  local least = outcome.first and 1e-2 or 0.2
  local most = outcome.rejections > 0 and 1 or outcome.first and 1e2 or 4
  return outcome.length * math.min(most, math.max(least, ratio))
end

check.test("a controller in Lua equals the same rule in C, with any control", function()
  for _, control in ipairs { "local", "estimate", "global" } do
    expect_same(
      { controller = elementary, control = control },
      { controller = "standard", control = control }
    )
  end
  expect_same({ controller = { "lua", propose = elementary } }, { controller = "standard" })
end)

check.test("a controller sees the last three accepted steps", function()
  local accepted, rejections = {}, 0
  local function controller(outcome)
    check.equal(#outcome.errors, math.min(#accepted, 3))
    for back, error in ipairs(outcome.errors) do
      check.equal(error, accepted[back].error)
      check.equal(outcome.lengths[back], accepted[back].length)
    end
    if outcome.accepted then table.insert(accepted, 1, outcome) end
    rejections = rejections + (outcome.accepted and 0 or 1)
    return outcome.length * (outcome.accepted and 2 or 0.5)
  end
  local stats = rothe.solve(front, { controller = controller }).stats
  check.equal(#accepted, stats.steps)
  check.equal(rejections, stats.rejected)
  check.at_least(rejections, 1)
end)

check.test("a marker sees the cells, and its marks are followed", function()
  local calls = 0
  local function marker(marking)
    local marks, length, moment, sum = {}, 0, 0, 0
    for cell, indicator in ipairs(marking.indicators) do
      check.near(marking.diameters[cell], 2 ^ -marking.levels[cell] / 8, 1e-14)
      length, moment =
        length + marking.diameters[cell], moment + marking.diameters[cell] * marking.x[cell]
      sum = sum + indicator
      marks[cell] = indicator > marking.target / #marking.indicators
    end
    check.near(length, 1, 1e-12)
    check.near(moment, 0.5, 1e-12)
    check.at_least(sum, marking.target)
    calls = calls + 1
    return marks
  end
  local stats = rothe.solve(front, { marker = marker, control = "estimate" }).stats
  check.at_least(calls, 2)
  check.at_most(stats.error, 3e-4)
  check.near(stats.estimated_error / stats.error, 1, 0.2)
end)

local function run_script(method, arguments)
  local folder = check.folder()
  check.write(
    folder .. "/a.lua",
    ('local problem = dofile "%s/problems/burgers1d.lua"\nproblem.method = {\n%s }\nreturn problem'):format(
      check.source,
      method
    )
  )
  local status, output, messages = check.rothe("run a.lua " .. (arguments or ""), folder)
  return status, messages, output, folder
end

check.test("errors and bad results are reported at their line", function()
  for method, message in pairs {
    ["controller = function(o)\nreturn o.lenght * 2 end"] = "a.lua:4: attempt to perform arithmetic",
    ["marker = function()\n\nerror 'mine' end"] = "a.lua:5: mine",
    ["controller = function() end"] = "a.lua:3: the result of controller.propose: the next length must be",
    ["controller = function() return 0 / 0 end"] = "nan",
    ["controller = function() return -1 end"] = "not -1",
    ["controller = function() coroutine.yield() end"] = "yield",
    ["marker = function() return 1 end"] = "a.lua:3: the result of marker.mark: marks must be a table",
    ["marker = function() return { [0] = 1 } end"] = "must be from 1 to 8, not 0",
    ["marker = function() return { 0.5 } end"] = "marks[1] must be an integer from 0 to 8, not 0.5",
    ["controller = { 'lua', propose = 1 }"] = "controller.propose must be a function",
    ["controller = { 'lua', propos = print }"] = "did you mean 'propose'",
    ["integrator = print"] = "integrator must be",
  } do
    local status, messages = run_script(method)
    check.equal(status, 2, method)
    check.contains(messages, message)
  end
  check.contains(select(2, run_script "marker = function() return {} end"), "chose no cell")
end)

check.test("a failed controller ends the run at once, and its error can be caught", function()
  local thrown, steps = {}, 0
  local _, caught = pcall(
    rothe.solve,
    front,
    { controller = function() error(thrown) end, on_step = function() steps = steps + 1 end }
  )
  check.equal(caught, thrown)
  check.at_most(steps, 1)
end)

check.test("a function may itself solve a problem", function()
  local function nested(outcome)
    if outcome.first then rothe.solve(front, { controller = elementary, tolerance = 1e-2 }) end
    collectgarbage()
    return elementary(outcome)
  end
  expect_same({ controller = nested }, { controller = "standard" })
end)

check.test("a table that misses its order gets a notice", function()
  local _, messages =
    run_script "integrator = { 'rosenbrock', gamma = 1, m = 1, m_embedded = 0, order = 2 }, step = 0.1, adapt = false"
  check.contains(messages, "with m meets the conditions of order 1, not 2")
end)

check.test("a resumed run equals an unbroken one", function()
  local method = [[
    integrator = { "rosenbrock", gamma = 1, a = { {}, { 1 } }, C = { {}, { -2 } },
                   m = { 1.5, 0.5 }, m_embedded = { 1, 0 } },
    controller = function(o) return o.length * math.min(2, 0.9 * o.error ^ -0.35 * (o.errors[2] or 1) ^ 0.1) end,
    marker = function(m)
      local marks = {}
      for cell, value in ipairs(m.indicators) do marks[cell] = value > m.target / #m.x end
      return marks
    end,
    control = "estimate", tolerance = 1e-3,
    on_step = function(state)
      if state.stats.steps == %d then io.popen("kill -INT $PPID"):close() end
    end]]
  local _, _, whole = run_script(method:format(0))
  local status, _, _, folder = run_script(method:format(20))
  check.equal(status, 130)
  local _, resumed = check.rothe("resume a.out", folder)
  check.contains(whole, "estimated L2 error")
  check.equal(resumed:gsub("in %S+ s", ""), (whole:gsub("in %S+ s", "")))
end)

check.done()
