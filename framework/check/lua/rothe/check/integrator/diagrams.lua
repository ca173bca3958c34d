-- The pictures of an integrator: where it is stable, and how it converges.
local cases = require "rothe.check.integrator.cases"
local contours = require "rothe.check.contours"
local convergence = require "rothe.check.integrator.convergence"
local orders = require "rothe.check.integrator.orders"
local plot = require "rothe.plot"
local stability = require "rothe.check.integrator.stability"
local verdict = require "rothe.check.verdict"

local bands = {
  { bound = 1, colour = 0xcfe5f3, label = "at most 1: stable" },
  { bound = 0.5, colour = 0x93c4e4, label = "at most 0.5" },
  { bound = 0.1, colour = 0x56a0d3, label = "at most 0.1" },
}

local widest = 64 -- of a window, in step * lambda

-- The greatest of 1/4, 1.2 times that, ... up to `widest` at which `holds`, or 0.
local function reach(holds)
  local farthest, distance = 0, 0.25
  while distance < widest do
    farthest, distance = holds(distance) and distance or farthest, 1.2 * distance
  end
  return farthest
end

-- A window around the region of instability, or around that of stability if that is bounded.
local function window(subject, growth)
  local left = reach(function(x) return growth(-x, 0) <= 1 end)
  if left < widest / 1.2 or subject.conditional then
    left = left < widest / 1.2 and left or widest / 2
    local top = reach(
      function(y)
        return math.min(growth(-0.2, y), growth(-0.3 * left, y), growth(-0.8 * left, y)) <= 1
      end
    )
    return { left = -1.3 * left - 0.5, right = 0.1 * left + 1, top = 1.6 * top + 0.5 }
  end
  local right = reach(function(x) return growth(x, 0) > 1.01 end)
  if right > widest / 1.2 then return { left = -10, right = 10, top = 7.5 } end
  return { left = -0.8 * right, right = 1.6 * right, top = 0.88 * right }
end

local function write_region(subject, path, title, marked)
  local function growth(x, y) return (stability.growth(subject, x, y, marked)) end
  contours.write(path, {
    title = title,
    x = "real part of step * lambda",
    y = "imaginary part",
    legend = "growth in a step",
    window = window(subject, growth),
    bands = bands,
    value = growth,
  })
end

-- Whether the mark changes what the method does with a term.
local function splits(subject)
  return math.abs(stability.growth(subject, -3, 0, true) - stability.growth(subject, -3, 0)) > 1e-6
end

local function series_of(label, ladder, span)
  local series = { label = label }
  for k, point in ipairs(ladder) do
    series[k] = { span / point[1], point[2] }
  end
  if #ladder > 1 then series.label = ("%s: %.1f"):format(label, convergence.order(ladder)) end
  return series
end

-- A line with the slope of the order, a little below the series that starts lowest.
local function add_guide(diagram, order)
  local lowest = {}
  for _, series in ipairs(diagram) do
    lowest = #series > 1 and (#lowest == 0 or series[1][2] < lowest[1][2]) and series or lowest
  end
  local guide, last = { label = ("slope %d"):format(order), guide = true }, lowest[#lowest]
  for k = 1, math.min(#lowest, 3) do
    guide[k] = { last[1] * 2 ^ (k - 1), last[2] / 5 * 2 ^ (order * (k - 1)) }
  end
  table.insert(diagram, guide)
end

local function write_convergence(subject, path)
  local diagram =
    { title = subject.title .. ": convergence, with the orders", x = "step", y = "L2 error" }
  local problems = {
    { name = "autonomous", cases.autonomous },
    { name = "varying data", cases.driven },
    { name = "capacity 0", cases.constrained },
    { name = "varying mass", cases.varying_capacity },
    not subject.conditional and { name = "stiff boundary", cases.stiffly_driven } or nil,
  }
  verdict.each(problems, function(case)
    local stated = case[1](subject)
    table.insert(diagram, series_of(case.name, convergence.on(subject, stated), stated.time[2]))
  end)
  local stiffness = table.remove(orders.stiffnesses(subject))
  local at_rest = orders.at_stiffness(subject, stiffness)
  table.insert(diagram, series_of("stiff modes at rest", at_rest, cases.span(subject)))
  add_guide(diagram, subject.order)
  plot.write(path, diagram)
end

---@param folder string
---@return string[] names  of the pictures, without their endings
return function(subject, folder)
  local names = { "convergence", "stability" }
  write_convergence(subject, folder .. "/convergence")
  write_region(subject, folder .. "/stability", subject.title .. ": stability region")
  if splits(subject) then
    names[3] = "stability-explicit"
    local title = subject.title .. ": stability region of a marked term"
    write_region(subject, folder .. "/" .. names[3], title, true)
  end
  return names
end
