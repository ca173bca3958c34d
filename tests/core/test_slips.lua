-- Slips in scripts get a notice or a clear error, with the file and the line.
local check = require "check"

local folder = check.folder()

local function run(text, options)
  check.write(folder .. "/s.lua", 'local rothe = require "rothe"\n' .. text)
  return check.rothe("run s.lua --quiet --set output=none " .. (options or ""), folder)
end

-- The term stands on line 6, and anything `before` the problem on line 2.
local function with_term(term, before, method)
  return ([[
local x, t, u = rothe.x, rothe.t, rothe.fields "u" %s
return rothe.problem { mesh = rothe.mesh.interval {}, time = { 0, 1 },
  equations = { u = {
    capacity = 1,
    %s,
  } },
  method = { %s } }]]):format(before or "", term, method or "")
end

for _, case in ipairs {
  { "diffusion = D", nil, ":6: D is not defined, so it counts as left out" },
  { "diffusion = steel.k", "local steel = {}", ":6: steel.k has no value" },
  { "source = rothe.gt(t, 0.2) and rothe.lt(t, 0.6)", nil, ":6: `and` drops the condition" },
  { "source = (rothe.lt(t, 0.2)) or (rothe.gt(t, 0.6))", nil, ":6: `or` drops" },
  { "source = 5 * (rothe.gt(t, 0.2) and rothe.lt(t, 0.6))", nil, ":6: `and` drops" },
  { "source = (rothe.gt(t, 0.2) * rothe.gt(x, 0)) and 1", nil, ":6: `and` drops" },
  { "source = b and a", "local a, b = rothe.gt(t, 0.2), rothe.lt(t, 0.6)", ":6: `and` drops" },
  { "source = a or 1", "a = rothe.gt(t, 0.2)", ":6: `or` drops" },
  { "diffusion = D", "local D", ":6: D has no value" },
  { "source = on and 5 or 0", "local on = rothe.gt(t, 0.5)", ":6: `and` drops" },
  { "source = q", "local q = 0 if rothe.ge(t, 1) then q = 1 end", ":2: Lua's `if` takes" },
  { "diffusion = k", "local k = 0,5", ":2: Lua reads 0,5 as two numbers; write 0.5" },
  { "source = rothe.lt(t, 0,5)", nil, ":6: rothe.lt takes 2 arguments" },
} do
  check.test(case[1] .. " runs, with a notice", function()
    local status, _, messages = run(with_term(case[1], case[2]))
    check.equal(status, 0, messages)
    check.contains(messages, "s.lua" .. case[3])
  end)
end

check.test("Lua's idioms get no notice", function()
  local before = [[local a, b = 0,5 local k = K or 1 if VERBOSE then print(k) end
    for i = 1,3 do k = k + i end local text = "gt(x, 0) and y = 0,5" -- lt(t, 1) and
    local on = k > 1 and rothe.gt(t, 0.5) or 0 local list = { n = 2, 1,2 }]]
  local status, _, messages = run(with_term("source = on", before))
  check.equal(status, 0)
  check.equal(messages, "")
end)

check.test("a problem that is neither returned nor solved gets a notice", function()
  local stated = with_term("source = 1"):gsub("return", "local p =")
  local status, _, messages = run(stated)
  check.equal(status, 0)
  check.contains(messages, "s.lua:3: this problem is neither returned nor solved")
  check.equal(select(3, run(stated .. " rothe.solve(p)")):find "neither", nil)
end)

for _, case in ipairs {
  { "source = u(1-u)", ":6: an expression is not a function; a product needs its *" },
  { "source = 2(1-u)", "a product needs its *" },
  { "source = rothe.pi(1-u)", "a product needs its *" },
  { "source = t % 1", ":6: expressions have no %" },
  { "source = rothe.gt(t, 0) & rothe.lt(t, 1)", ":6: expressions have no &" },
  { "source = u.x", ":6: an expression has no members" },
  { "source = u**2", "a power is written u ^ 2" },
  { "diffusion = 0,5", ":6: Lua reads 0,5 as two numbers" },
  { "diffusion = 0, 5", ":6: Lua reads 0, 5 as two numbers; write 0.5" },
  { "source = 0,25 * u", ":6: Lua reads 0,25 as two numbers" },
  { "source = 1", ":8: Lua reads 0,001 as two numbers", "tolerance = 0,001" },
  { "source = 1", ":8: “ (U+201C) is a typographic sign; write \"", "solver = “klu”" },
  { "source = −u", ":6: − (U+2212) is a typographic sign; write -" },
  { "source =\u{A0}u", ":6: the line holds a special space (U+00A0)" },
  { "initial = sin(x)", ":6: sin is not defined; write rothe.sin" },
  { "initial = x * pi", ":6: pi is not defined; write rothe.pi" },
  { "source = k * u", ":6: k is not defined; define it above" },
  { "initial = rothe.ln(x)", ":6: there is no rothe.ln; write rothe.log" },
  { "initial = rothe.sinn(x)", ":6: unknown name in rothe 'sinn'; did you mean 'sin' or 'sinh'?\n" },
  { "initial = rothe.qqqqqq(x)", "valid names is like it\n" },
} do
  check.test((case[3] or case[1]) .. " is explained", function()
    local status, _, messages = run(with_term(case[1], nil, case[3]))
    check.equal(status, 2, messages)
    check.contains(messages, "s.lua:", case[2])
    check.at_most(#messages, 260)
  end)
end

for _, case in ipairs {
  { "initial = 1 / x", "", 1, ":6: the initial data of u are infinite at x = 0, and no mesh" },
  { "initial = rothe.log(x)", "tolerance = 1e-2", 0, ":6: the initial data of u are infinite at x = 0" },
  { "source = 1", "step = 1e-20", 2, ":8: step = 1e-20 is below the rounding of the time" },
  { "source = 1 - u", "tolerance = { relative = 1e-18 }", 0, ":8: tolerance: it is below rounding" },
  { "initial = 1e12 * x ^ 2", "tolerance = { absolute = 1e-9 }", 0, ":8: tolerance: it is below" },
  { "source = 1", "max_step = 1e-17", 2, ":8: max_step = 1e-17 is below the rounding" },
  { "source = 1", "step = function() return 1e-20 end", 2, ":8: the result of step is 1e-20" },
} do
  check.test(("%s with { %s } comes to an end"):format(case[1], case[2]), function()
    local status, _, messages = run(with_term("diffusion = 1, " .. case[1], nil, case[2]))
    check.equal(status, case[3], messages)
    check.contains(messages, "s.lua:", case[4])
  end)
end

check.test("a parameter does not wrap around", function()
  local script = [[local E, F, n = rothe.parameter("E", 2e9), rothe.parameter("F", 1), rothe.parameter("n", 1)
    print(E * E, F * F, n)]]
  local _, output = run(script, "--param E=5000000000 --param F=5000000000 --param n=8")
  check.equal(output, "2.5e+19\t2.5e+19\t8\n")
  check.equal(select(2, run(script, "--param E=3")), "9.0\t1\t1\n")
end)

check.done()
