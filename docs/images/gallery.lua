-- Draws the pictures of gallery.md. Run it in this folder, and keep the SVG files.
local parameters = require "rothe.parameters"
local plot = require "rothe.plot"
local rothe = require "rothe"

local folder = debug.getinfo(1, "S").source:match "^@(.-)[^/]*$"
local frame, colours, faint = plot.frame, { 0x0072b2, 0xd55e00, 0x009e73 }, 0xdddddd
frame.bottom = 270

-- The points that `place` makes of the time and the observed values, at each step that it wants.
local function curve(name, label, given, place)
  parameters.given = given
  local problem, points = dofile(("%s../../problems/%s.lua"):format(folder, name)), { label = label }
  local function note(state)
    local x, y = place(state.time, state:observed())
    points[#points + 1] = x and { x, y } or nil
  end
  local longest = (problem.time[2] - problem.time[1]) / 200
  rothe.solve(problem, { control = "local", max_step = longest, on_step = note })
  return points
end

-- `range` is the first tick, the last, and their distance.
local function axis(range, from, to)
  return function(value) return from + (to - from) * (value - range[1]) / (range[2] - range[1]) end
end

local function add_grid(add, diagram, x_of, y_of)
  local xs, ys = diagram.xs, diagram.ys
  for tick = xs[1], xs[2], xs[3] do
    add(plot.path(faint, 1, x_of(tick), frame.top, x_of(tick), frame.bottom))
    add(plot.text(x_of(tick), frame.bottom + 17, 0.5, ("%g"):format(tick)))
  end
  for tick = ys[1], ys[2], ys[3] do
    add(plot.path(faint, 1, frame.left, y_of(tick), frame.right, y_of(tick)))
    add(plot.text(frame.left - 6, y_of(tick) + 4, 1, ("%g"):format(tick)))
  end
  plot.add_labels(add, diagram)
end

-- Points closer than a few pixels are left out, which keeps the files small.
local function draw(name, diagram)
  local shapes = {}
  local function add(shape) shapes[#shapes + 1] = shape end
  local x_of, y_of = axis(diagram.xs, frame.left, frame.right), axis(diagram.ys, frame.bottom, frame.top)
  add_grid(add, diagram, x_of, y_of)
  for number, points in ipairs(diagram) do
    local path, row = {}, frame.top + 20 * number - 10
    for k, point in ipairs(points) do
      local x, y = x_of(point[1]), y_of(point[2])
      if k == 1 or k == #points or math.abs(x - path[#path - 1]) + math.abs(y - path[#path]) > 3 then
        table.move({ x, y }, 1, 2, #path + 1, path)
      end
    end
    add(plot.path(colours[number], 2, table.unpack(path)))
    add(plot.path(colours[number], 2, frame.right + 16, row, frame.right + 42, row))
    add(plot.text(frame.right + 48, row + 4, 0, points.label))
  end
  plot.write_shapes(name, shapes, frame.right + 150, frame.bottom + 55)
end

local function of(name, scale)
  return function(time, observed) return time / scale, observed[name] end
end

draw("wall", {
  title = "A layered wall with a thermostat",
  x = "time, h",
  y = "temperature, °C",
  xs = { 0, 24, 4 },
  ys = { 4, 24, 4 },
  curve("wall", "room", {}, of("room", 3600)),
  curve("wall", "brick", {}, of("brick", 3600)),
  curve("wall", "foam", {}, of("foam", 3600)),
})

draw("drug_release", {
  title = "Drug release into a finite bath",
  x = "time, h",
  y = "share of the drug",
  xs = { 0, 8, 1 },
  ys = { 0, 1, 0.25 },
  curve("drug_release", "released", {}, of("released", 1)),
  curve("drug_release", "in the bead", {}, of("left", 1)),
})

local function flux(time, observed) return time <= 1000 and time, 1e6 * observed.flux end
draw("permeation", {
  title = "Hydrogen permeation through two metals",
  x = "time, s",
  y = "flux, µmol / (m² s)",
  xs = { 0, 1000, 200 },
  ys = { 0, 6, 2 },
  curve("permeation", "no traps", { sites = 0 }, flux),
  curve("permeation", "with traps", {}, flux),
})

-- The current means nothing within the initial layer.
local function current(time, observed) return time > 0.1 and observed.potential, observed.current end
draw("voltammogram", {
  title = "A cyclic voltammogram",
  x = "potential, V",
  y = "current, A / m²",
  xs = { -0.3, 0.3, 0.15 },
  ys = { -3, 3, 1 },
  curve("voltammogram", "0.1 V / s", {}, current),
  curve("voltammogram", "0.025 V / s", { scan_rate = 0.025 }, current),
})

local function voltage(_, observed) return observed.charge, observed.voltage end
draw("battery", {
  title = "A battery particle with a cut-off",
  x = "charge, as a share of the capacity",
  y = "voltage, V",
  xs = { 0, 1, 0.25 },
  ys = { 3.25, 4.25, 0.25 },
  curve("battery", "rate 0.2", { rate = 0.2 }, voltage),
  curve("battery", "rate 1", {}, voltage),
  curve("battery", "rate 5", { rate = 5 }, voltage),
})
