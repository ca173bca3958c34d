-- Grids, noise, point sources, frozen states and loaded runs.
local check = require "check"
local rothe = require "rothe"
local x, y, z, t, pi = rothe.x, rothe.y, rothe.z, rothe.t, math.pi
local u, v, s = rothe.fields("u", "v", "s")
local shapes = { "interval", "rectangle", "box" }
local samples = check.source .. "/tests/models/samples/"

local function solve(stated, method) return rothe.solve(rothe.problem(stated), method) end

-- A state to evaluate expressions of position with.
local function blank(dimension, size, cells)
  local ends = { 0, size or 1 }
  local options = { x = ends, y = dimension > 1 and ends or nil, z = dimension > 2 and ends or nil }
  options.cells = cells or 1
  local stated = { mesh = rothe.mesh[shapes[dimension]](options), time = { 0, 1 }, equations = { u = {} } }
  return solve(stated, { adapt = false, degree = 1 })
end
local line, plane, solid = blank(1), blank(2), blank(3)

local function grid(values, interpolation)
  return rothe.grid { x = { 0, 1 }, y = { 0, 1 }, values = values, interpolation = interpolation }
end

check.test("a grid is linear between its nodes, or constant in its cells", function()
  local rows = { { 0, 1, 2 }, { 10, 11, 16 } }
  check.near(plane:value(grid(rows), { 0.75, 0.5 }), 7.5, 1e-12)
  check.near(plane:value(rothe.diff(grid(rows), x), { 0.75, 0.5 }), 6, 1e-12)
  check.near(plane:integral(grid(rows)), 6.5, 1e-9)
  check.near(plane:value(grid(rows, "nearest"), { 0.67, 0.51 }), 16, 0)
  check.near(plane:integral(grid(rows, "nearest")), 40 / 6, 1e-9)
  check.near(line:value(rothe.grid { x = { 0.2, 0.4 }, values = { 1, 3 } }, { 0.9 }), 3, 0)
end)

check.test("CSV, NumPy and PNG files give the same grid", function()
  local folder = check.folder()
  local factors = {
    [check.write(folder .. "/a.csv", "# heights\r\na,b,c\r\n0,1,2\r\n10, 11,12,\r\n")] = 1,
    [check.write(folder .. "/b.csv", "0;0,5;1\n5;5,5;6\n")] = 2,
    [check.write(folder .. "/c.txt", " 0  1 2\n1e1 11 12")] = 1,
  }
  for name, factor in pairs { double = 1, half = 1, fortran = 1, negative = -1 } do
    factors[samples .. name .. ".npy"] = factor
  end
  for _, name in ipairs { "grey", "rgba", "deep" } do
    factors[samples .. name .. ".png"] = 255
  end
  for path, factor in pairs(factors) do
    check.near(plane:value(factor * grid(path), { 0.8, 0.3 }), 4.6, 1e-12, path)
  end
  local layers = check.write(folder .. "/d.csv", "0,1,2\n10,11,12\n\n100,101,102\n110,111,112\n")
  for _, path in ipairs { samples .. "solid.npy", layers } do
    local data = rothe.grid { x = { 0, 1 }, y = { 0, 1 }, z = { 0, 1 }, values = path }
    check.near(solid:value(data, { 0.8, 0.3, 0.5 }), 54.6, 1e-12, path)
  end
  local column = check.write(folder .. "/e.csv", "1\n2\n4\n")
  check.near(line:value(rothe.grid { x = { 0, 1 }, values = column }, { 0.75 }), 3, 1e-12)
end)

check.test("bad grids are refused with the cause", function()
  local folder = check.folder()
  local function cut(name) return check.write(folder .. "/" .. name, check.read(samples .. name):sub(1, -20)) end
  for _, case in ipairs {
    { { { 1, 2 }, { 3 } }, "values[2]" },
    { { { 1, 2 }, { 3, 0 / 0 } }, "values[2][2]" },
    { { 1, 2 }, "in 1D" },
    { check.write(folder .. "/a.csv", "1,2\n3,,4\n"), "a.csv:2" },
    { folder .. "/missing.csv", "cannot read" },
    { samples .. "complex.npy", "real numbers" },
    { samples .. "red.png", "colours" },
    { cut "double.npy", "cut short" },
    { cut "grey.png", "cut short" },
  } do
    check.fails(function() grid(case[1]) end, case[2])
  end
  check.fails(function() grid({ { 1 } }, "cubic") end, "nearest")
end)

check.test("an image diffuses as its pixels say, on a mesh of moderate size", function()
  local rows, exact, count, width = {}, 0, 12, 2 * math.sqrt(0.002)
  local function share(pixel, at)
    return (rothe.erf((pixel / count - at) / width) - rothe.erf(((pixel - 1) / count - at) / width)) / 2
  end
  for j = 1, count do
    rows[j] = {}
    for i = 1, count do
      rows[j][i] = (7 * i * i + 3 * j) % 5
      exact = exact + rows[j][i] * share(i, 0.45) * share(j, 0.52)
    end
  end
  local state = solve({
    mesh = rothe.mesh.rectangle {},
    time = { 0, 0.002 },
    equations = { u = { diffusion = 1, initial = grid(rows, "nearest") } },
  }, { tolerance = 3e-4 })
  check.near(state:value(u, { 0.45, 0.52 }), exact, 2e-3)
  check.at_most(state.stats.max_dofs, 60000)
end)

check.test("noise has its moments and its length, and is the same everywhere", function()
  local noise, wide = rothe.noise { length = 0.5, seed = 7 }, blank(2, 40, 24)
  check.near(wide:integral(noise) / 1600, 0, 0.1)
  check.near(wide:integral(noise ^ 2) / 1600, 1, 0.1)
  check.near(wide:integral(rothe.diff(noise, y) ^ 2) / 1600, 4, 0.8)
  check.equal(line:value(noise, { 0.5 }), solid:value(rothe.noise { length = 0.5, seed = 7 }, { 0.5, 0, 0 }))
  assert(line:value(noise, { 0.5 }) ~= line:value(rothe.noise { length = 0.5 }, { 0.5 }))
  local slope = (line:value(noise, { 0.50001 }) - line:value(noise, { 0.49999 })) / 2e-5
  check.near(line:value(rothe.diff(noise, x), { 0.5 }), slope, 1e-7)
end)

check.test("a point source gives its Green's function, also on an axis", function()
  local function heated(mesh, coordinates, point, probe, tolerance)
    local state = solve({
      mesh = mesh,
      coordinates = coordinates,
      time = { 0, 0.01 },
      equations = { u = { diffusion = 1, source = 3 * rothe.delta(point) } },
    }, { tolerance = tolerance })
    check.near(state:integral(u), 0.03, 1e-6)
    return state:value(u, probe) / 3
  end
  local in_space = rothe.erfc(0.5) / (0.4 * pi)
  local on_line = 0.1 * math.exp(-0.25) / math.sqrt(pi) - 0.05 * rothe.erfc(0.5)
  check.near(heated(rothe.mesh.interval {}, nil, { 0.4321 }, { 0.5321 }, 1e-5), on_line, 1e-6)
  check.near(heated(rothe.mesh.interval {}, "spherical", { 0 }, { 0.1 }, 1e-3), in_space, 1e-3)
  local box = rothe.mesh.box { cells = 2 }
  check.near(heated(box, nil, { 0.5, 0.5, 0.5 }, { 0.5, 0.6, 0.5 }, 0.2), in_space, 0.03)
end)

check.test("a point source may move, and depend on the field", function()
  local function moment(step)
    local state = solve({
      mesh = rothe.mesh.interval { cells = 1 },
      time = { 0, 1 },
      equations = { u = { source = rothe.delta { t ^ 2 } } },
    }, { adapt = false, degree = 4, step = step, integrator = "rodas4p" })
    return math.abs(state:integral(u * x ^ 3) - 1 / 7)
  end
  check.at_least(check.order(moment(1 / 8), moment(1 / 16)), 3.5)
  local source = -4 * u ^ 2 * rothe.delta { 0.5 }
  local sink = { diffusion = 1, source = source, boundary = { all = { value = 2 } } }
  local state = solve { mesh = rothe.mesh.interval {}, time = "steady", equations = { u = sink } }
  check.near(state:value(u, { 0.5 }), 1, 1e-6)
end)

check.test("a delta in the wrong place is refused", function()
  local function with(equation)
    return function() solve { mesh = rothe.mesh.rectangle {}, time = { 0, 1 }, equations = { u = equation } } end
  end
  local delta = rothe.delta { 0.5, 0.5 }
  check.fails(with { initial = delta }, "belongs in a field's source")
  check.fails(with { source = delta ^ 2 }, "must be a factor")
  check.fails(with { source = rothe.delta { 0.5 } }, "2 coordinates")
  check.fails(with { source = rothe.delta { 0.5, 2 } }, "outside the mesh")
  check.fails(with { source = rothe.delta { u, 0.5 } }, "no field")
end)

check.test("a frozen state serves as data, with its gradient, time, regions and scalars", function()
  for dimension = 1, 3 do
    local first = solve({
      mesh = rothe.mesh[shapes[dimension]]({ cells = 2 }):region("near", rothe.lt(x, 0.5)),
      time = { 0, 2 },
      equations = { u = { initial = x ^ 2 + y * z } },
      scalars = { s = { source = 1 } },
    }, { degree = 2, adapt = false })
    local mean = rothe.integral(u)
    local e = u + rothe.diff(u, x) * s * t + rothe.by_region { near = mean, all = 0 }
    local point = { table.unpack({ 0.3, 0.6, 0.8 }, 1, dimension) }
    check.near(({ line, plane, solid })[dimension]:value(first:frozen(e), point), first:value(e, point), 1e-9)
  end
end)

check.test("a second stage keeps the jumps and regions of the first", function()
  local function stage(initial_u, initial_v)
    return solve {
      mesh = rothe.mesh.interval({}):region("b", 1):region("a", rothe.lt(x, 0.5)),
      time = { 0, 1 },
      equations = {
        u = { diffusion = 1, initial = initial_u, interface = { { "a", "b", ratio = 3 } } },
        v = { region = "b", initial = initial_v },
      },
    }
  end
  local first = stage(rothe.by_region { a = 3, b = 1 }, x)
  local second = stage(first:frozen(u), first:frozen(v))
  check.near(second:integral(u), 2, 1e-4)
  check.near(second:value(v, { 0.5 }), 0.5, 1e-4)
  check.equal(line:value(first:frozen(v), { 0.49 }), 0)
end)

check.test("a second stage finds a narrow peak of the first", function()
  local function stage(initial)
    local equation = { diffusion = 1e-6, initial = initial }
    return solve { mesh = rothe.mesh.interval {}, time = { 0, 1 }, equations = { u = equation } }
  end
  local second = stage(stage(rothe.exp(-((x - 0.4321) / 1e-3) ^ 2)):frozen(u))
  check.near(second:value(u, { 0.4321 }), 1 / 3, 2e-4)
end)

check.test("a run is loaded without its script, on any kind of mesh", function()
  local halves = rothe.mesh.rectangle({ cells = 2 }):region("a", rothe.lt(x, 0.5)):region("b", rothe.gt(x, 0.5))
  for name, case in pairs {
    curved = { mesh = rothe.mesh.disk {} },
    bent = { mesh = rothe.mesh.rectangle({ cells = 2 }):bend { x * (1 + s), y + t * rothe.sin(x) } },
    periodic = { mesh = rothe.mesh.rectangle {}, periodic = { { "left", "right" } } },
    fixed = { mesh = rothe.mesh.rectangle { shape = "quadrilateral" }, method = { adapt = false } },
    jumping = { mesh = halves, equations = { u = { interface = { { "a", "b", ratio = 2 } } } } },
  } do
    local folder = check.folder() .. "/run"
    case.equations = case.equations or { u = {} }
    case.equations.u.diffusion, case.equations.u.initial = 1, rothe.cos(2 * pi * x) + y ^ 2
    case.equations.v = { source = u }
    case.time, case.scalars, case.integrals = { 0, 0.02 }, { s = { source = 1 } }, { all = u }
    local state = solve(case, { tolerance = 1e-2, output = { directory = folder, formats = "csv" } })
    local loaded = rothe.load(folder)
    check.equal(loaded.time, 0.02)
    check.near(loaded:value(u + v * s, { 0.55, 0.4 }), state:value(u + v * s, { 0.55, 0.4 }), 1e-12, name)
    check.near(loaded:integral(u, "all"), state:integral(u, "all"), 1e-12, name)
    check.near(loaded:observed().all, state:integral(u), 1e-12, name)
    check.near(plane:value(loaded:frozen(u), { 0.3, 0.4 }), state:value(u, { 0.3, 0.4 }), 1e-9, name)
  end
  check.fails(function() rothe.load(check.folder()) end, "no checkpoint")
end)

check.done()
