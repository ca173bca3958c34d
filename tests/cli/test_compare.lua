-- rothe compare, and the module behind it.
local check = require "check"
local rothe = require "rothe"

local function compare(problem, arguments)
  local folder = check.folder()
  local status, output, messages =
    check.rothe(("compare %s/problems/%s.lua %s"):format(check.source, problem, arguments), folder)
  return status, output, messages, ("%s/%s.out/"):format(folder, problem)
end

check.test("every combination gives a row, a line of CSV and a point", function()
  local status, output, _, folder = compare(
    "burgers1d",
    "--vary integrator=ros3pl,bdf --vary tolerance=1e-3,1e-5 --vary epsilon=0.02,0.05"
  )
  check.equal(status, 0)
  check.equal(select(2, output:gsub("\n", "")), 9)
  local csv = check.read(folder .. "compare.csv")
  check.contains(csv, "integrator,tolerance,param.epsilon,error,seconds")
  local alone = select(
    2,
    check.rothe(
      ("run %s/problems/burgers1d.lua --json --set integrator=bdf --set tolerance=1e-5 --param epsilon=0.05"):format(
        check.source
      )
    )
  )
  check.near(csv:match "bdf,1e%-5,0.05,([^,]+)" / alone:match '"error": ([^,]+)', 1, 1e-12)
  check.contains(check.read(folder .. "work-precision.svg"), ">bdf, param.epsilon 0.05<")
  check.equal(check.read(folder .. "work-precision.png"):sub(2, 4), "PNG")
end)

check.test("a failed run does not lose the others", function()
  local status, output = compare("burgers1d", "--vary integrator=laguerre,ros2 --json")
  check.equal(status, 1)
  check.contains(output, "cannot handle nonlinear problems", '"error": ')
end)

check.test("a misspelt name stops everything at once", function()
  local status, _, messages = compare("burgers1d", "--vary integrator=ros2,rodas4")
  check.equal(status, 2)
  check.contains(messages, "did you mean 'rodas4p'")
end)

check.test("a reference stands in for the exact solution", function()
  local problem, vary = check.problem "burgers1d", { { "tolerance", { 1e-3, 1e-5 } } }
  local exact = rothe.compare { problem = problem, vary = vary }
  problem.equations.u.exact = nil
  for k, row in ipairs(rothe.compare { problem = problem, vary = vary }) do
    check.near(row.error / exact[k].error, 1, 0.05)
  end
end)

check.test("a run that crashes is reported", function()
  local rows = rothe.compare {
    problem = check.problem "linear",
    vary = { { "degree", { 1, 2 } } },
    measure = function(_, solve)
      if solve().stats.degree == 1 then io.popen("kill -KILL $PPID"):close() end
      return { extra = 7 }
    end,
  }
  check.contains(rows[1].failure, "signal 9")
  check.equal(rows[2].extra, 7)
end)

check.done()
