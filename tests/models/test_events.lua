-- Events: their times, what they set, their error bars, and chatter.
local check = require "check"
local rothe = require "rothe"
local x, t, pi, gt, lt = rothe.x, rothe.t, math.pi, rothe.gt, rothe.lt
local u, s, r = rothe.fields("u", "s", "r")
local shapes = { "interval", "rectangle", "box" }

local function solve(stated, method) return rothe.solve(rothe.problem(stated), method) end

-- The mode decays to a half, again and again, and is doubled each time.
local half_life = math.log(2) / pi ^ 2
local function revived(dimension)
  return {
    mesh = rothe.mesh[shapes[dimension]] { cells = 2 },
    time = { 0, 3.5 * half_life },
    equations = { u = { diffusion = 1, initial = rothe.cos(pi * x) } },
    scalars = { s = {} },
    events = {
      { name = "dose", when = lt(rothe.integral(u ^ 2), 1 / 8), set = { u = 2 * u, s = s + 1 } },
    },
    values = { size = rothe.sqrt(2 * rothe.integral(u ^ 2)) },
  }
end

for dimension, tolerance in ipairs { 1e-6, 1e-4, 1e-2 } do
  check.test(("events set fields and scalars, with error bars, in %dD"):format(dimension), function()
    local state = solve(revived(dimension), { tolerance = tolerance, control = "estimate" })
    check.equal(state.stats.doubt, nil)
    check.equal(#state.events, 3)
    check.near(state:value(s), 3, 1e-12)
    for n, event in ipairs(state.events) do
      check.equal(event.name, "dose")
      check.near(event.time, n * half_life, tolerance)
      check.near(event.time, n * half_life, 2 * event.error + tolerance / 100)
    end
    local miss = math.abs(state:observed().size - math.sqrt(0.5))
    check.at_most(miss, 2 * state:observed_errors().size + tolerance / 20)
    check.at_most(state:observed_errors().size, 10 * tolerance)
  end)
end

check.test("every integrator locates events", function()
  for _, plugin in ipairs(rothe.plugins()) do
    if plugin.kind == "integrator" and not plugin.name:find "^rosenbrock" then
      local ran, state = pcall(solve, revived(1), { integrator = plugin.name, tolerance = 1e-4 })
      if ran then
        check.equal(#state.events, 3, plugin.name)
        check.near(state.events[3].time, 3 * half_life, 1e-3, plugin.name)
      else
        check.contains(state, "that fit: ")
      end
    end
  end
end)

local function swinging(events, span)
  return {
    mesh = rothe.mesh.interval { cells = 1 },
    time = { 0, span },
    equations = { u = { initial = 1 } },
    scalars = { s = { source = r }, r = { initial = 1, source = -s } },
    events = events,
  }
end

check.test("a condition that holds only briefly within a step is found", function()
  local peaks = solve(swinging({ { when = gt(s, 0.995) } }, 20 * pi), { tolerance = 1e-4 })
  check.equal(#peaks.events, 10)
  check.equal(peaks.events[1].name, "event 1")
  local window = solve(swinging({ { when = gt(s, 0.5) * lt(s, 0.501) } }, pi), { tolerance = 1e-5 })
  check.equal(#window.events, 2)
  check.near(window.events[2].time, pi - math.asin(0.501), 1e-4)
end)

check.test("events at given times happen then, and may bring others about", function()
  local state = solve(
    swinging({
      { when = gt(t, 1), set = { s = r, r = s } },
      { when = gt(t, 2), set = { s = 5 } },
      { when = gt(s, 4), stop = true, name = "full" },
      { when = lt(s, 3), name = "true from the start" },
    }, 3),
    { tolerance = 1e-7, control = "estimate" }
  )
  check.equal(state.time, 2)
  check.equal(#state.events, 3)
  check.equal(state.events[1].time, 1)
  check.equal(state.events[3].name, "full")
  check.near(state:value(r), 0, 1e-6)
end)

check.test("the mesh is refined for a narrow dose, and one with a jump has its amount", function()
  local function dosed(dose)
    return solve({
      mesh = rothe.mesh.interval {},
      time = { 0, 0.5001 },
      equations = { u = { diffusion = 1 } },
      events = { { when = gt(t, 0.5), set = { u = u + dose } } },
    }, { tolerance = 1e-5 })
  end
  local narrow = dosed(rothe.exp(-((x - 0.4321) / 0.002) ^ 2))
  check.near(narrow:value(u, { 0.4321 }), 0.002 / math.sqrt(0.002 ^ 2 + 4e-4), 1e-5)
  local step = dosed(lt(x, 0.4321))
  check.near(step:integral(u), 0.4321, 1e-8)
  check.near(step:value(u, { 0.44 }), rothe.erfc(0.0079 / 0.02) / 2, 1e-3)
end)

check.test("the battery's cut-off comes when the series says, within its error bar", function()
  local function surface(time)
    local scaled, sum = 5e-15 * time / 25e-12, 0
    for n = 1, 30 do
      local root = (n + 0.5) * pi
      for _ = 1, 20 do
        root = n * pi + math.atan(root)
      end
      sum = sum + math.exp(-root ^ 2 * scaled) / root ^ 2
    end
    return 0.1 + 25e-12 / (3 * 3600 * 5e-15) * (3 * scaled + 0.2 - 2 * sum)
  end
  local function voltage(c)
    local drive = 0.5 / math.sqrt(c * (1 - c))
    return 4.2 - 0.6 * c - 0.0257 * math.log(c / (1 - c) * (drive + math.sqrt(1 + drive ^ 2)) ^ 2)
  end
  local low, high = 0, 3600
  while high - low > 1e-7 do
    local middle = (low + high) / 2
    if surface(middle) < 1 and voltage(surface(middle)) > 3.4 then
      low = middle
    else
      high = middle
    end
  end
  local state = rothe.solve(check.problem "battery")
  check.equal(state.events[1].name, "cut-off")
  check.near(state.time, low, 0.02)
  check.near(state:observed().voltage, 3.4, 1e-5)
  check.near(state:observed().charge, low / 3600, 2 * state:observed_errors().charge + 1e-8)
end)

-- The room's rise for a heater that is switched on, from its Laplace transform (Stehfest 1970).
local function room_rise(time)
  local function transform(p)
    local resistance = 1 / 25
    for _, layer in ipairs { { 0.05, 0.04, 5e4, 1 / 20 }, { 0.1, 0.7, 1.4e6, 1 / 8 } } do
      local width, conductivity, capacity, contact = table.unpack(layer)
      local own = 1 / math.sqrt(p * capacity * conductivity)
      local slope = rothe.tanh(width * math.sqrt(p * capacity / conductivity))
      resistance = own * (resistance + own * slope) / (own + resistance * slope) + contact
    end
    return 60 / p / (6e4 * p + 1 / resistance)
  end
  local function factorial(n) return n < 2 and 1.0 or n * factorial(n - 1) end
  local half, rate, sum = 8, math.log(2) / time, 0
  for n = 1, 2 * half do
    for j = (n + 1) // 2, math.min(n, half) do
      local below = factorial(half - j) * factorial(j) * factorial(j - 1) * factorial(n - j)
      local weight = j ^ half * factorial(2 * j) / (below * factorial(2 * j - n))
      sum = sum + (-1) ^ (n + half) * weight * rate * transform(n * rate)
    end
  end
  return sum
end

check.test("the wall's thermostat switches where the sum of step responses says", function()
  local events = rothe.solve(check.problem "wall").events
  check.between(#events, 6, 30)
  for n, event in ipairs(events) do
    local room = 5 + room_rise(event.time)
    for earlier = 1, n - 1 do
      room = room + (-1) ^ earlier * room_rise(event.time - events[earlier].time)
    end
    check.near(room, event.name == "off" and 21 or 19, 1e-3, "event " .. n)
  end
end)

check.test("events that chatter or accumulate end the run with their name", function()
  local sliding = swinging({
    { when = gt(s, 0.5), set = { r = -1 }, name = "off" },
    { when = lt(s, 0.5), set = { r = 1 }, name = "off again" },
  }, 2)
  check.fails(function() solve(sliding) end, "at t = 0.52", "chatter", "'off")
  local ball = swinging({ { when = lt(s, 0), set = { r = -0.8 * r }, name = "bounce" } }, 20)
  ball.scalars.r.source = -1
  check.fails(function() solve(ball) end, "at t = 9.99", "chatter", "'bounce'")
end)

check.test("a run with scalars and events resumes to the result of an unbroken one", function()
  local folder = check.folder()
  check.write(
    folder .. "/switch.lua",
    [[local rothe = require "rothe"
    local u, s = rothe.fields("u", "s")
    local sensor, steps = rothe.at(u, 0.5), 0
    return rothe.problem { mesh = rothe.mesh.interval {}, time = { 0, 1 },
      equations = { u = { diffusion = 1, source = -0.1 * rothe.integral(u),
        boundary = { left = { inflow = 2 * s }, right = { value = 0 } } } },
      scalars = { s = { initial = 1 } }, values = { sensor = sensor },
      events = { { when = rothe.gt(sensor, 0.6), set = { s = 0 } },
        { when = rothe.lt(sensor, 0.4), set = { s = 1 } } },
      method = { tolerance = 1e-3, control = "estimate", output = { checkpoint = 0 },
        on_step = function(state)
          steps = steps + #state.events
          if steps == 3 and os.getenv "BREAK" then os.exit(7) end
        end } }]]
  )
  check.equal(check.rothe("run switch.lua --output whole", folder), 0)
  check.equal(check.shell(("cd %s && BREAK=1 %s run switch.lua"):format(folder, check.program)), 7)
  check.equal(check.rothe("resume switch.out", folder), 0)
  local whole, resumed = rothe.load(folder .. "/whole"), rothe.load(folder .. "/switch.out")
  check.equal(#resumed.events, 3)
  check.equal(resumed.events[3].time, whole.events[3].time)
  check.equal(resumed:observed().sensor, whole:observed().sensor)
end)

check.test("mistakes in events are named", function()
  local function with(event)
    return function() rothe.problem(swinging({ event }, 1)) end
  end
  check.fails(with { when = gt(u, 1) }, "depends on the position", "rothe.at")
  check.fails(with { when = s - 1 }, "must be a condition")
  check.fails(with { when = true }, "when", "rothe.gt")
  check.fails(with { when = gt(s, 1), set = { q = 1 } }, "unknown field 'q'")
  check.fails(with { when = gt(s, 1), set = { s = u } }, "depends on the position")
  check.fails(with { when = gt(s, 1), halt = true }, "halt")
end)

check.done()
