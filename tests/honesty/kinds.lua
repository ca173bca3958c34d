-- Makes problems with known answers from a seed. Each kind is stated in its own units; `scene` then
-- gives it a random length, time, amplitude, offset and place.
local rothe = require "rothe"
local x, y, z, t, pi = rothe.x, rothe.y, rothe.z, rothe.t, math.pi
local exp, cos, lt, where = rothe.exp, rothe.cos, rothe.lt, rothe.where
local u = rothe.fields "u"

local function between(low, high) return low + (high - low) * math.random() end
local function decades(low, high) return low * (high / low) ^ math.random() end

local function root_of(f, low, high)
  for _ = 1, 100 do
    local middle = (low + high) / 2
    if f(middle) * f(low) > 0 then
      low = middle
    else
      high = middle
    end
  end
  return low
end

local function series(term)
  local sum = 0
  for n = 400, 0, -1 do
    sum = sum + term(n)
  end
  return sum
end

-- X, Y, Z and T are the unit coordinates. The field is offset + amplitude times the unit one.
local function new_scene()
  local s =
    { length = decades(1e-4, 1e3), time = decades(1e-3, 1e5), capacity = decades(1e-2, 1e6) }
  s.amplitude = decades(1e-3, 1e3)
  s.offset = math.random() < 0.4 and s.amplitude * between(1, 30) or 0
  s.origin = math.random() < 0.5 and s.length * between(-3, 3) or 0
  s.X, s.Y, s.Z = (x - s.origin) / s.length, (y - s.origin) / s.length, (z - s.origin) / s.length
  s.T, s.U = t / s.time, (u - s.offset) / s.amplitude
  s.diffusion = s.capacity * s.length ^ 2 / s.time
  s.source = s.capacity * s.amplitude / s.time
  function s.field(e) return s.offset + s.amplitude * e end
  function s.span(low, high) return { s.origin + low * s.length, s.origin + high * s.length } end
  function s.point(...)
    local point = { ... }
    for axis, value in ipairs(point) do
      point[axis] = s.origin + value * s.length
    end
    return point
  end
  function s.cube(dimension, cells)
    local make = ({ rothe.mesh.interval, rothe.mesh.rectangle, rothe.mesh.box })[dimension]
    local side = s.span(0, 1)
    return make {
      x = side,
      y = dimension > 1 and side or nil,
      z = dimension > 2 and side or nil,
      cells = cells,
    }
  end
  function s.problem(mesh, times, equation)
    equation.capacity = equation.capacity or not equation.storage and s.capacity or nil
    equation.diffusion, equation.initial =
      equation.diffusion or s.diffusion, equation.initial or s.offset
    return {
      mesh = mesh,
      time = { times[1] * s.time, times[2] * s.time },
      equations = { u = equation },
    }
  end
  return s
end

-- The cosine coefficient of the indicator of (a, b) on the unit interval.
local function strip(n, a, b)
  return n == 0 and b - a or 2 * (math.sin(n * pi * b) - math.sin(n * pi * a)) / (n * pi)
end

-- What a steady unit source in a mode with this eigenvalue has built up.
local function built_up(eigenvalue, time)
  return eigenvalue == 0 and time or (1 - math.exp(-eigenvalue * time)) / eigenvalue
end

local function random_strip(least)
  local width = decades(least, 0.3)
  local from = between(0.05, 0.95 - width)
  return from, from + width
end

local function inside(X, a, b) return lt(a, X) * lt(X, b) end

-- Each returns a problem's table and the true values by name.
local kinds = {}

function kinds.strip_heater(s)
  local a, b = random_strip(1e-4)
  local time, at = decades(0.02, 0.5), between(0, 1)
  local stated = s.problem(
    s.cube(1),
    { 0, time },
    { source = s.source * inside(s.X, a, b) / (b - a) }
  )
  stated.probes = { point = { s.U, s.point(at) } }
  local function term(n)
    return strip(n, a, b) / (b - a) * built_up((n * pi) ^ 2, time) * math.cos(n * pi * at)
  end
  local sum = 0
  for n = 200000, 0, -1 do
    sum = sum + term(n)
  end
  return stated, { point = sum }
end

-- By the mean value property, a mode's integral over a ball is its value at the centre times a factor.
local function ball_factor(dimension, kr)
  local term, sum = 1, 1
  for m = 1, 30 do
    term = -term * kr * kr / (4 * m * (m + dimension / 2))
    sum = sum + term
  end
  return sum
end

local function round_heater(s, dimension, smooth)
  local radius = decades(dimension == 3 and 0.04 or 3e-3, 0.1) / (smooth and 3 or 1)
  local square, centre, time = 0, {}, decades(0.02, 0.3)
  for axis = 1, dimension do
    centre[axis] = between(0.25, 0.75)
    square = square + (({ s.X, s.Y, s.Z })[axis] - centre[axis]) ^ 2
  end
  local volume = (dimension == 2 and pi or 4 * pi / 3) * radius ^ dimension
  local density = smooth
      and exp(-square / (2 * radius ^ 2)) / (2 * pi * radius ^ 2) ^ (dimension / 2)
    or lt(square, radius ^ 2) / volume
  local stated = s.problem(s.cube(dimension), { 0, time }, { source = s.source * density })
  local per_volume = s.U / s.length ^ dimension
  stated.integrals = { heat = per_volume, mode = per_volume * cos(pi * s.X) }
  local factor = smooth and math.exp(-(pi * radius) ^ 2 / 2) or ball_factor(dimension, pi * radius)
  return stated, { heat = time, mode = factor * math.cos(pi * centre[1]) * built_up(pi ^ 2, time) }
end

function kinds.disk_heater(s) return round_heater(s, 2, false) end
function kinds.narrow_peak(s) return round_heater(s, 2, true) end
function kinds.ball_heater(s)
  local stated, truths = round_heater(s, 3, false)
  stated.method = { tolerance = 1e-2 }
  return stated, truths
end

function kinds.moving_strip(s)
  local a, width, time = between(0.1, 0.3), decades(0.01, 0.2), decades(0.05, 0.5)
  local speed = between(0.1, 0.45) / time
  local source = inside(s.X - speed * s.T, a, a + width) / width
  local stated = s.problem(s.cube(1), { 0, time }, { source = s.source * source })
  stated.integrals = { mode = s.U * cos(pi * s.X) / s.length }
  local function edge(at, now) -- the integral of exp(pi^2 t) sin(pi (at + speed t))
    local phase = pi * (at + speed * now)
    return math.exp(pi ^ 2 * (now - time))
      * (pi * math.sin(phase) - speed * math.cos(phase))
      / (pi * (pi ^ 2 + speed ^ 2))
  end
  return stated,
    {
      mode = (edge(a + width, time) - edge(a, time) - edge(a + width, 0) + edge(a, 0))
        / (pi * width),
    }
end

function kinds.patch_of_inflow(s)
  local a, b = random_strip(1e-3)
  local time = decades(0.02, 0.3)
  local inflow = s.source * s.length * inside(s.X, a, b) / (b - a)
  local stated = s.problem(s.cube(2), { 0, time }, { boundary = { bottom = { inflow = inflow } } })
  stated.integrals = { mode = s.U * cos(pi * s.X) / s.length ^ 2 }
  return stated, { mode = strip(1, a, b) / (2 * (b - a)) * built_up(pi ^ 2, time) }
end

function kinds.initial_jump(s)
  local a, b = random_strip(1e-3)
  local time, at, from, to = decades(1e-3, 0.1), between(0, 1), random_strip(0.01)
  local stated = s.problem(s.cube(1), { 0, time }, { initial = s.field(inside(s.X, a, b)) })
  stated.probes = { point = { s.U, s.point(at) } }
  stated.integrals = { part = s.U * inside(s.X, from, to) / s.length }
  local function mode(n) return strip(n, a, b) * math.exp(-(n * pi) ^ 2 * time) end
  return stated,
    {
      point = series(function(n) return mode(n) * math.cos(n * pi * at) end),
      part = series(function(n) return mode(n) * strip(n, from, to) / (n == 0 and 1 or 2) end),
    }
end

-- The steady heat through a wall with a layer that the mesh knows nothing of.
function kinds.layer(s)
  local a, b = random_strip(1e-5)
  local ratio = (b - a) * decades(0.1, 10)
  local stated = s.problem(s.cube(1), { 0, 1 }, {
    capacity = 0,
    diffusion = s.diffusion * where(inside(s.X, a, b), ratio, 1),
    boundary = { left = { value = s.field(1) }, right = { value = s.offset } },
  })
  stated.values = { heat = rothe.inflow(u, "left") * s.length / (s.diffusion * s.amplitude) }
  return stated, { heat = 1 / (1 - (b - a) + (b - a) / ratio) }
end

-- A round inclusion in a uniform gradient (Maxwell 1873).
function kinds.inclusion(s)
  local radius, contrast = between(0.1, 0.3), decades(0.1, 10)
  local dx, dy = s.X - between(0.4, 0.6), s.Y - between(0.4, 0.6)
  local within, square = lt(dx ^ 2 + dy ^ 2, radius ^ 2), rothe.max(dx ^ 2 + dy ^ 2, radius ^ 2)
  local exact = s.field(dx * (1 + (1 - contrast) / (1 + contrast) * radius ^ 2 / square))
  local stated = s.problem(s.cube(2), { 0, 1 }, {
    capacity = 0,
    diffusion = s.diffusion * where(within, contrast, 1),
    exact = exact,
    boundary = { all = { value = exact } },
  })
  stated.method = { tolerance = 1e-3 }
  return stated, {}
end

-- Neumann's solution with two phases. A band of 1e-6 of the range changes it by less than that.
local function freezing(s, as_peak)
  local latent, warm, band = decades(0.3, 10), between(0.1, 1), decades(1e-7, 1e-6)
  local front = root_of(
    function(l)
      return math.exp(-l * l) * (1 / rothe.erf(l) - warm / rothe.erfc(l))
        - latent * l * math.sqrt(pi)
    end,
    1e-3,
    3
  )
  local time = decades(2e-3, 1e-2)
  local at = between(0.1, 0.9) * 2 * front * math.sqrt(time)
  local equation = { initial = s.field(warm), boundary = { left = { value = s.field(-1) } } }
  if as_peak then
    equation.capacity = s.capacity * (1 + latent / (2 * band) * lt(rothe.abs(s.U), band))
  else
    equation.storage = s.capacity
      * s.amplitude
      * (s.U + latent * rothe.table(s.U, { -band, band }, { 0, 1 }))
  end
  local stated = s.problem(s.cube(1), { 0, time }, equation)
  stated.probes = { point = { s.U, s.point(at) } }
  stated.method = { tolerance = decades(5e-4, 3e-3) / (1 + s.offset / s.amplitude) }
  return stated, { point = rothe.erf(at / (2 * math.sqrt(time))) / rothe.erf(front) - 1 }
end

function kinds.freezing_by_capacity(s) return freezing(s, true) end
function kinds.freezing_by_storage(s) return freezing(s, false) end

-- A boundary condition that changes its type at a point: u = sqrt(r) sin(theta / 2).
function kinds.electrode_edge(s)
  local dx, dy = s.X - 0.5, s.Y
  local exact = s.field(rothe.sqrt(rothe.max(rothe.sqrt(dx ^ 2 + dy ^ 2) - dx, 0) / 2))
  local mesh = s.cube(2, 2 * math.random(1, 4)):boundary("plate", lt(dy, 1e-9) * lt(0, dx))
  local given = { value = exact }
  local stated = s.problem(mesh, { 0, 1 }, {
    capacity = 0,
    boundary = { plate = { value = s.offset }, left = given, right = given, top = given },
  })
  local px, py = between(0.1, 0.9), between(0.05, 0.9)
  stated.probes = { point = { s.U, s.point(px, py) } }
  stated.values = { current = rothe.inflow(u, "plate") / (s.diffusion * s.amplitude) }
  return stated,
    {
      point = math.sqrt((math.sqrt((px - 0.5) ^ 2 + py ^ 2) - px + 0.5) / 2),
      current = -math.sqrt(0.5),
    }
end

-- The checkerboard of Kellogg (1975), whose solution goes like r^g.
function kinds.checkerboard(s)
  local g = between(0.25, 0.8)
  local sigma, rho, dx, dy = pi / 4 - pi / (2 * g), pi / 4, s.X - 0.5, s.Y - 0.5
  local function exact(X, Y)
    local a = rothe.atan(rothe.abs(Y) / (rothe.abs(X) + 1e-300))
    local upper = where(
      lt(X, 0),
      cos(rho * g) * cos((sigma - a) * g),
      cos((pi / 2 - sigma) * g) * cos((a - pi / 2 + rho) * g)
    )
    local lower = where(
      lt(X, 0),
      cos(sigma * g) * cos((a - rho) * g),
      cos((pi / 2 - rho) * g) * cos((pi / 2 - a - sigma) * g)
    )
    return (X * X + Y * Y) ^ (g / 2) * where(lt(Y, 0), lower, upper)
  end
  local stated = s.problem(s.cube(2, 4), { 0, 1 }, {
    capacity = 0,
    diffusion = s.diffusion * where(lt(0, dx * dy), math.tan(pi * g / 4) ^ -2, 1),
    boundary = { all = { value = s.field(exact(dx, dy)) } },
  })
  local px, py = between(0.1, 0.9), between(0.1, 0.9)
  stated.probes = { point = { s.U, s.point(px, py) } }
  return stated, { point = exact(px - 0.5, py - 0.5) }
end

-- A slab that is quenched: the heat that leaves, and a goal for it.
function kinds.quench(s)
  local time = decades(1e-3, 0.2)
  local stated = s.problem(
    s.cube(1),
    { 0, time },
    { initial = s.field(1), boundary = { left = { value = s.offset } } }
  )
  stated.values = { heat = -rothe.inflow(u, "left") * s.length / (s.diffusion * s.amplitude) }
  stated.method = { goals = { heat = decades(1e-5, 1e-2) } }
  return stated,
    { heat = series(function(n) return 2 * math.exp(-((n + 0.5) * pi) ^ 2 * time) end) }
end

-- A spot that spreads far faster in one direction, at any angle.
function kinds.anisotropy(s)
  local weak, angle, time = decades(1e-4, 0.1), between(0, pi), decades(3e-3, 0.02)
  local c, n, width = math.cos(angle), math.sin(angle), between(0.06, 0.12)
  local function exact(X, Y, T)
    local along, across = width ^ 2 + 2 * T, width ^ 2 + 2 * weak * T
    return width ^ 2
      / rothe.sqrt(along * across)
      * exp(-(c * X + n * Y) ^ 2 / (2 * along) - (c * Y - n * X) ^ 2 / (2 * across))
  end
  local D, spot = s.diffusion, s.field(exact(s.X - 0.5, s.Y - 0.5, s.T))
  local stated = s.problem(s.cube(2), { 0, time }, {
    diffusion = {
      { D * (c * c + weak * n * n), D * (1 - weak) * c * n },
      { D * (1 - weak) * c * n, D * (n * n + weak * c * c) },
    },
    initial = spot,
    exact = spot,
    boundary = { all = { value = spot } },
  })
  local px, py = between(0.35, 0.65), between(0.35, 0.65)
  stated.probes = { point = { s.U, s.point(px, py) } }
  return stated, { point = exact(px - 0.5, py - 0.5, time) }
end

-- Barenblatt's solution of u_t = (u^m)_xx.
function kinds.porous_front(s)
  local m, at, time = math.random(2, 4), between(0, 1.5), between(1.5, 3)
  local k = 1 / (m + 1)
  local function exact(X, T)
    return rothe.max(1 - k * (m - 1) / (2 * m) * X * X / T ^ (2 * k), 0) ^ (1 / (m - 1)) / T ^ k
  end
  local U = u / s.amplitude
  local stated = s.problem(rothe.mesh.interval { x = s.span(-7, between(6, 8)) }, { 1, time }, {
    diffusion = s.diffusion * m * U ^ (m - 1),
    initial = s.amplitude * exact(s.X, 1),
  })
  stated.probes = { point = { U, s.point(at) } }
  stated.method = { tolerance = decades(3e-4, 3e-3) }
  return stated, { point = exact(at, time) }
end

-- A flame whose source switches on at a temperature, as a travelling wave.
function kinds.ignition_front(s)
  local kindling, time, dimension = between(0.25, 0.6), between(1, 5), math.random(2)
  local speed = (1 - kindling) / math.sqrt(kindling)
  local function exact(ahead)
    return where(
      lt(ahead, 0),
      1 - (1 - kindling) * exp(math.sqrt(kindling) * rothe.min(ahead, 0)),
      kindling * exp(-speed * rothe.max(ahead, 0))
    )
  end
  local angle = dimension == 2 and between(0, 0.7) or 0
  local along = math.cos(angle) * s.X + (dimension == 2 and math.sin(angle) * s.Y or 0)
  local wave, span = s.field(exact(along - speed * s.T)), s.span(-between(3, 8), between(12, 20))
  local mesh = dimension == 1 and rothe.mesh.interval { x = span }
    or rothe.mesh.rectangle { x = span, y = s.span(0, 4) }
  local stated = s.problem(mesh, { 0, time }, {
    source = s.source * (1 - s.U) * lt(kindling, s.U),
    initial = wave,
    exact = wave,
    boundary = { all = { value = wave } },
  })
  stated.method = { tolerance = decades(3e-4, 3e-3) / (1 + s.offset / s.amplitude) }
  return stated, {}
end

-- A mixed body whose source has a kink or a jump at a temperature, which it passes at once.
function kinds.mixed_switch(s)
  local level, strength, jumps = between(0.2, 0.8), decades(0.5, 5), math.random() < 0.5
  local extra = jumps and lt(level, s.U) or rothe.max(s.U - level, 0)
  local stated = s.problem(s.cube(1), { 0, 1 }, { source = s.source * (1 + strength * extra) })
  stated.probes = { point = { s.U, s.point(between(0, 1)) } }
  local rise = jumps and (1 + strength) * (1 - level)
    or (math.exp(strength * (1 - level)) - 1) / strength
  return stated, { point = level + rise }
end

-- A thermostat holds the middle of a rod at its threshold, so the source slides there.
function kinds.thermostat(s)
  local edge, at = between(0.1, 0.4), between(0.2, 0.9)
  local stated = s.problem(s.cube(1), { 0, 4 }, {
    source = s.source * 2 / edge ^ 2 * lt(s.U, 1),
    boundary = { all = { value = s.offset } },
  })
  stated.probes = { point = { s.U, s.point(at * edge) } }
  stated.method = { tolerance = decades(1e-4, 3e-3) / (1 + s.offset / s.amplitude) }
  return stated, { point = 1 - (1 - at) ^ 2 }
end

-- A wave that travels with a jump of the diffusion.
function kinds.moving_interface(s)
  local contrast, speed, from = decades(0.1, 10), between(0.1, 0.5), between(0.1, 0.4)
  local ahead, at = s.X - from - speed * s.T, between(0.1, 0.9)
  local function exact(X) return exp(-speed * X / where(lt(X, 0), 1, contrast)) end
  local stated = s.problem(s.cube(1), { 0, 1 }, {
    diffusion = s.diffusion * where(lt(ahead, 0), 1, contrast),
    initial = s.field(exact(ahead)),
    boundary = { all = { value = s.field(exact(ahead)) } },
  })
  stated.probes = { point = { s.U, s.point(at) } }
  stated.method = { tolerance = decades(1e-4, 3e-3) / (1 + s.offset / s.amplitude) }
  return stated, { point = exact(at - from - speed) }
end

-- A reaction of order one half uses up all that enters a pellet, and leaves a dead core.
function kinds.dead_core(s)
  local depth, root = between(0.2, 0.8), (u / s.amplitude) ^ 0.5
  local stated = s.problem(s.cube(1), { 0, 5 }, {
    source = -s.source * 12 / depth ^ 2 * root,
    initial = 0,
    boundary = { left = { value = s.amplitude } },
  })
  stated.integrals = { rate = root / s.length }
  return stated, { rate = depth / 3 }
end

-- A drop in a dish, whose edge no mesh line follows.
function kinds.initial_drop(s)
  local radius, time, cx = between(0.05, 0.25), decades(3e-3, 0.1), between(0.3, 0.7)
  local drop = lt((s.X - cx) ^ 2 + (s.Y - between(0.3, 0.7)) ^ 2, radius ^ 2)
  local stated = s.problem(s.cube(2), { 0, time }, { initial = s.field(drop) })
  local share = s.U / (pi * (radius * s.length) ^ 2)
  stated.integrals = { amount = share, mode = share * cos(pi * s.X) }
  stated.method = { tolerance = decades(3e-4, 1e-2) }
  local mode = ball_factor(2, pi * radius) * math.cos(pi * cx) * math.exp(-pi ^ 2 * time)
  return stated, { amount = 1, mode = mode }
end

-- Users may write a diffusion as a flux.
local function as_flux(equation)
  local D, ux, uy = equation.diffusion, rothe.diff(u, x), rothe.diff(u, y)
  D = getmetatable(D) == nil and type(D) == "table" and D or { { D, 0 }, { 0, D } }
  equation.flux = { -D[1][1] * ux - D[1][2] * uy, -D[2][1] * ux - D[2][2] * uy }
  equation.diffusion = nil
end

function kinds.written_as_flux(s)
  local stated, truths = (math.random() < 0.5 and kinds.anisotropy or kinds.checkerboard)(s)
  as_flux(stated.equations.u)
  return stated, truths
end

local names = {}
for name in pairs(kinds) do
  names[#names + 1] = name
end
table.sort(names)

-- The kinds take turns. Returns the name, the problem and the true values.
local function generate(seed)
  math.randomseed(seed)
  local name = names[seed % #names + 1]
  local stated, truths = kinds[name](new_scene())
  local method = stated.method or {}
  method.tolerance = method.tolerance or decades(3e-5, 3e-3)
  method.control, stated.method = "estimate", method
  return name, rothe.problem(stated), truths
end

return { generate = generate, names = names }
