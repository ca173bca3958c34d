-- Stability for u' = lambda u, with z = step * lambda anywhere in the complex plane.
local cases = require "rothe.check.integrator.cases"
local lists = require "rothe.check.lists"
local verdict = require "rothe.check.verdict"

local stability = {}

-- The growth of a multistep method is read off some steps, and is only so exact.
local neutral = 1 + 1e-4
-- What is asked of a method that declares no angle. BDF5 has 51.8 degrees.
local usual_angle = 45

-- A one-step method multiplies by the same factor each time. With more steps the sizes may beat, so
-- their peaks are compared, once the start has passed. A method that lowers its order to escape
-- growth is judged by the steps before that.
local function growth_in(bench)
  local steps, sizes = 32, { [0] = lists.norm(bench:get()) }
  local highest = 0
  for k = 1, steps do
    local order = bench:attempt(1, true).order
    if order < highest and k > 8 then break end
    highest = order
    bench:accept()
    sizes[k] = lists.norm(bench:get())
    if not (sizes[k] > 1e-13 and sizes[k] < 1e9) then
      return (sizes[k] / sizes[k // 2]) ^ (1 / (k - k // 2))
    end
    local factor = sizes[k] / sizes[k - 1]
    if k >= 3 and math.abs(factor * sizes[k - 2] / sizes[k - 1] - 1) < 1e-9 then return factor end
  end
  local half = #sizes // 2
  local function peak(last) return math.max(table.unpack(sizes, last - half // 2 + 1, last)) end
  return (peak(#sizes) / peak(#sizes - half)) ^ (1 / half)
end

---By how much a step multiplies the solution at z = x + i y. It is infinite if the step fails.
---@param marked boolean?  the term is given to rothe.explicit
---@return number factor
---@return string? failure
function stability.growth(subject, x, y, marked)
  local stated = cases.test_equation(subject, x, y, marked)
  local ran, result = pcall(growth_in, subject:bench(stated, cases.method { tolerance = 1e-8 }))
  if ran then return result end
  return math.huge, result
end

local function describe(factor, failure)
  return failure or ("each step multiplies u by %.4g"):format(factor)
end

---The greatest of -z = 1/2, 0.71, 1, 1.41, ... up to which steps are stable, but at most `most`.
function stability.real_limit(subject, most)
  local limit = 0
  while limit < most do
    local further = limit == 0 and 0.5 or limit * (limit < 8 and math.sqrt(2) or 4)
    if stability.growth(subject, -further, 0) > neutral then break end
    limit = further
  end
  return limit
end

-- A method that adds stages as the step grows must add enough at every length.
local function conditional_decay(subject)
  local most = 1e4
  local limit = stability.real_limit(subject, most)
  verdict.expect(limit > 0, "it is unstable for u' = -lambda u even at step * lambda = 0.5")
  if limit >= most then return ("stable up to step * lambda = %g at least"):format(most) end
  for _, further in ipairs { 30 * limit, 100 * limit, 300 * limit } do
    verdict.expect(
      stability.growth(subject, -further, 0) > neutral,
      "it is unstable just beyond step * lambda = %.3g, but stable again at %.3g; does it take too "
        .. "few stages?",
      limit,
      further
    )
  end
  return ("stable up to step * lambda = %.2g, and not much further"):format(limit)
end

local function stiff_decay(subject)
  if subject.conditional then return conditional_decay(subject) end
  local factor, failure
  for _, z in ipairs { 3, 10, 100, 1e4, 1e6 } do
    factor, failure = stability.growth(subject, -z, 0)
    verdict.expect(
      factor <= 1 + 1e-6,
      "it is unstable for u' = -lambda u at step * lambda = %g: %s; if that is meant, set "
        .. ".stable_angle = ROTHE_CONDITIONALLY_STABLE",
      z,
      describe(factor, failure)
    )
  end
  local kind = factor > 0.9 and "stable, but stiff components are not damped"
    or "stiff components are damped"
  return ("factor %.2g a step at step * lambda = 1e6: %s"):format(factor, kind)
end

-- The regions of instability that reach into the left half-plane do so at moderate |z|, so those come
-- first.
local radii = { 2, 2.8, 1.4, 4, 1, 5.6, 0.7, 8, 0.4, 12, 24, 100, 1e4 }

-- The first z at this angle from the negative real axis where steps are unstable, in words.
local function instability(subject, degrees)
  for _, radius in ipairs(radii) do
    local x, y = -radius * math.cos(math.rad(degrees)), radius * math.sin(math.rad(degrees))
    local factor, failure = stability.growth(subject, x, y)
    if factor > neutral then
      x = math.abs(x) < 1e-9 * radius and 0 or x
      return ("at step * lambda = %.3g + %.3gi %s"):format(x, y, describe(factor, failure))
    end
  end
end

-- The greatest whole angle, from `stable` to below `unstable`, at which no instability is found.
local function widest_angle(subject, stable, unstable)
  while unstable - stable > 1 do
    local middle = (stable + unstable) // 2
    if instability(subject, middle) then
      unstable = middle
    else
      stable = middle
    end
  end
  return stable
end

-- No step of a method that is stable only up to a length is safe by itself, so its control must see
-- to it that a wave which is faster than the solution stays small.
local function controlled_wave(subject)
  local tolerance = 1e-3
  local chosen = cases.method { tolerance = { absolute = tolerance } }
  local stats = subject:solve(cases.fast_wave(subject), chosen).stats
  local figure = ("with lambda = -30 + 300i the error is %.2g times the tolerance"):format(
    stats.error / tolerance
  )
  verdict.expect(stats.error <= 50 * tolerance, "%s; the estimate must see instability", figure)
  return ("%s, after %d steps"):format(figure, stats.steps)
end

local function off_axis(subject)
  if subject.conditional then return controlled_wave(subject) end
  local declared = subject.stable_angle > 0
  local wanted = declared and math.min(subject.stable_angle, 90) or usual_angle
  local fault = instability(subject, wanted)
  if fault then
    verdict.expect(
      false,
      "it is unstable off the real axis: %s, %g degrees from it; it is stable up to about %d, so "
        .. "check the coefficients, or set .stable_angle",
      fault,
      wanted,
      widest_angle(subject, 0, math.ceil(wanted))
    )
  end
  -- A declared angle holds for all options, so with some of them the method may do better.
  local is_known = declared and not next(subject.options)
  local angle = is_known and wanted or widest_angle(subject, math.floor(wanted), 91)
  local figure = angle == 90 and "A-stable" or ("stable up to %g degrees from it"):format(angle)
  return figure
    .. (is_known and ", as declared" or declared and "" or "; .stable_angle may declare that")
end

stability.checks = { { "stiff decay", stiff_decay }, { "off the real axis", off_axis } }

return stability
