-- The contract of controller.h.
local problems = require "rothe.check.problems"
local runs = require "rothe.check.runs"
local verdict = require "rothe.check.verdict"

local orders = { 1, 2, 3, 5, 8 }

-- A new controller, as a function of length, error, error order, first and rejections.
local function open(subject)
  local bench = subject:bench(problems.cooling(subject.dimension, 2), { adapt = false })
  return function(length, error, ...)
    local proposed = bench:propose(length, error, ...)
    verdict.expect(
      proposed > 0 and proposed < math.huge,
      "it proposes %g after the length %g with the error %g; a length must be positive and finite",
      proposed,
      length,
      error
    )
    return proposed
  end
end

-- Calls body(propose, order, first) after each kind of past: none, or errors that rise or fall.
local function after_each_past(subject, body)
  local propose = open(subject)
  for _, order in ipairs(orders) do
    for _, past in ipairs { {}, { 0.5 }, { 1e-9, 1e-5, 0.9 }, { 1, 0.1, 1e-9 }, { 1, 1, 1 } } do
      body(function(...)
        for k, error in ipairs(past) do
          propose(2 ^ (k - #past - 1), error, order, k == 1, 0)
        end
        return propose(...)
      end, order, #past == 0)
    end
  end
end

local function rejection(subject)
  local largest = 0
  after_each_past(subject, function(propose, order, first)
    for _, error in ipairs { 1.001, 1.5, 10, 1e4, 1e30 } do
      for rejections = 0, 1 do
        local ratio = propose(1, error, order, first, rejections)
        verdict.expect(
          ratio < 1,
          "after a rejected attempt (error %g, order %d) it proposes %.3g times the length; the "
            .. "next attempt must be shorter",
          error,
          order,
          ratio
        )
        largest = math.max(largest, ratio)
      end
    end
  end)
  return ("the next attempt has at most %.3g times the length"):format(largest)
end

local function tiny_errors(subject)
  local largest = 0
  after_each_past(
    subject,
    function(propose, order, first) largest = math.max(largest, propose(1, 1e-30, order, first, 0)) end
  )
  verdict.expect(largest > 1, "the step does not grow even after the error 1e-30")
  return ("the step grows by at most %.3g"):format(largest)
end

-- Steers the error (length / ideal)^order. Returns the last length, and the least error and the
-- rejections among the last 50 of 200 attempts.
local function steer(propose, order, ideal, length)
  local first, rejections, least, rejected = true, 0, math.huge, 0
  for attempt = 1, 200 do
    local error = math.min(math.max((length / ideal) ^ order, 1e-30), 1e30)
    length = propose(length, error, order, first, rejections)
    first, rejections = first and error > 1, error > 1 and rejections + 1 or 0
    if attempt > 150 then
      least, rejected = math.min(least, error), rejected + (error > 1 and 1 or 0)
    end
  end
  return length, least, rejected
end

local function convergence(subject)
  local shortest, propose = 1, open(subject)
  for _, order in ipairs(orders) do
    for _, start in ipairs { 1e-4, 30 } do
      local _, least, rejected = steer(propose, order, 1, start)
      verdict.expect(
        rejected <= 10,
        "with the error length^%d, %d of 50 attempts are still rejected after 150; aim below the "
          .. "tolerance with a safety factor, and use error_order",
        order,
        rejected
      )
      shortest = math.min(shortest, least ^ (1 / order))
      verdict.expect_unless_tuned(
        subject,
        shortest >= 0.25,
        "with the error length^%d, steps settle at %.2g of the longest that would pass",
        order,
        shortest
      )
    end
  end
  return ("steps settle at %.2f or more of the longest that would pass"):format(shortest)
end

local function opening(propose, unit)
  local length = unit
  for k, error in ipairs { 0.3, 0.6, 0.2, 0.9 } do
    length = propose(length, error, 3, k == 1, 0)
  end
  return length / unit
end

local function restart(subject)
  local used = open(subject)
  steer(used, 3, 1e-3, 1)
  used(1e-3, 1e-6, 3, false, 0)
  local change = math.abs(opening(used, 1) / opening(open(subject), 1) - 1)
  local figure = ("outcomes before `first` change a proposal by %.2g"):format(change)
  verdict.expect(change < 1e-12, "%s; forget them when outcome->first is set", figure)
  return figure
end

return {
  { "rejection", rejection },
  { "tiny errors", tiny_errors },
  { "convergence", convergence },
  { "restart", restart },
  runs.resume,
  runs.adaptive,
  runs.units,
}
