-- Filled contours of a positive function in the plane that is even in y, as SVG and PNG.
local plot = require "rothe.plot"

local contours = {}

---@class rothe.Contours
---@field title string
---@field x string  the label of the axis
---@field y string
---@field legend string
---@field window { left: number, right: number, top: number }  the bottom is -top
---@field bands { bound: number, colour: integer, label: string }[]  by falling bounds
---@field value fun(x: number, y: number): number

local columns, rows = 60, 24 -- of the upper half
local frame, ink, faint = plot.frame, plot.ink, 0x999999

-- Rows of points { x, y, the logarithm of the value }, from the bottom to the top.
local function sample(picture)
  local window, grid = picture.window, {}
  for j = 0, rows do
    local upper, lower, y = {}, {}, window.top * j / rows
    for i = 0, columns do
      local x = window.left + (window.right - window.left) * i / columns
      local level = math.log(math.min(math.max(picture.value(x, y), 1e-3), 1e3))
      upper[i], lower[i] = { x, y, level }, { x, -y, level }
    end
    grid[rows - j], grid[rows + j] = lower, upper
  end
  return grid
end

-- The part of a polygon where the level, linear along each side, is at most `bound`; and the points
-- where the sides cross it.
local function clip(corners, bound)
  local inside, crossings = {}, {}
  for k, a in ipairs(corners) do
    local b = corners[k % #corners + 1]
    if a[3] <= bound then table.insert(inside, a) end
    if (a[3] <= bound) ~= (b[3] <= bound) then
      local share = (bound - a[3]) / (b[3] - a[3])
      table.insert(inside, { a[1] + share * (b[1] - a[1]), a[2] + share * (b[2] - a[2]) })
      table.insert(crossings, inside[#inside])
    end
  end
  return inside, crossings
end

-- The polygons that make up a band, with whole cells of a row joined, and the pieces of its outline.
local function trace(grid, bound)
  local polygons, outline = {}, {}
  for j = 1, 2 * rows do
    local below, above, joined = grid[j - 1], grid[j], nil
    for i = 1, columns do
      local inside, crossings = clip({ below[i - 1], below[i], above[i], above[i - 1] }, bound)
      if #crossings == 0 and #inside > 0 and joined then
        joined[2], joined[3] = inside[2], inside[3]
      else
        polygons[#polygons + 1] = #inside > 0 and inside or nil
        joined = #crossings == 0 and #inside > 0 and inside or nil
      end
      outline[#outline + 1] = #crossings > 0 and crossings or nil
    end
  end
  return polygons, outline
end

local function ticks(low, high)
  local unit = 10 ^ math.floor(math.log((high - low) / 5, 10))
  local count, values = (high - low) / unit, {}
  unit = unit * (count > 25 and 5 or count > 10 and 2 or 1)
  for k = math.ceil(low / unit), math.floor(high / unit) do
    table.insert(values, k * unit)
  end
  return values
end

local function add_axes(add, window, place)
  local x_zero, y_zero = place { 0, 0 }
  add(plot.path(faint, 0.7, frame.left, y_zero, frame.right, y_zero))
  add(plot.path(faint, 0.7, x_zero, frame.top, x_zero, frame.bottom))
  for _, tick in ipairs(ticks(window.left, window.right)) do
    local x = place { tick, 0 }
    add(plot.path(ink, 1, x, frame.bottom, x, frame.bottom + 4))
    add(plot.text(x, frame.bottom + 17, 0.5, ("%g"):format(tick)))
  end
  for _, tick in ipairs(ticks(-window.top, window.top)) do
    local _, y = place { 0, tick }
    add(plot.path(ink, 1, frame.left - 4, y, frame.left, y))
    add(plot.text(frame.left - 7, y + 4, 1, ("%g"):format(tick)))
  end
end

local function add_legend(add, picture)
  local left = frame.right + 16
  add(plot.text(left, frame.top + 14, 0, picture.legend))
  for k, band in ipairs(picture.bands) do
    local y = frame.top + 20 * k + 3
    add(plot.path(band.colour, 0, left, y, left + 24, y, left + 24, y + 14, left, y + 14))
    add(plot.text(left + 32, y + 11, 0, band.label))
  end
end

---Writes PATH.svg and PATH.png.
---@param path string  without an ending
---@param picture rothe.Contours
function contours.write(path, picture)
  local window, grid, shapes = picture.window, sample(picture), {}
  local function add(shape) table.insert(shapes, shape) end
  local function place(point)
    return frame.left
      + (frame.right - frame.left) * (point[1] - window.left) / (window.right - window.left),
      (frame.top + frame.bottom + (frame.top - frame.bottom) * point[2] / window.top) / 2
  end
  local function add_path(colour, width, points)
    local shape = plot.path(colour, width)
    for k = 0, #points do
      table.move({ place(points[k % #points + 1]) }, 1, 2, #shape + 1, shape)
    end
    add(shape)
  end
  for number, band in ipairs(picture.bands) do
    local polygons, outline = trace(grid, math.log(band.bound) + 1e-9)
    for _, polygon in ipairs(polygons) do
      add_path(band.colour, 0, polygon)
      add_path(band.colour, 0.6, polygon) -- closes the seams between neighbours
    end
    for _, piece in ipairs(number == 1 and outline or {}) do
      add_path(0x0072b2, 1.6, piece)
    end
  end
  add_axes(add, window, place)
  plot.add_labels(add, picture)
  add_legend(add, picture)
  plot.write_shapes(path, shapes, frame.right + 180, 455)
end

return contours
