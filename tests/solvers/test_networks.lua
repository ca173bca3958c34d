-- Many fields with few links between them.
local check = require "check"
local rothe = require "rothe"
local x, pi = rothe.x, math.pi

local function species(i) return rothe.fields("u" .. i) end

-- Each source is a function of the field's number, and of one that gives 0 for a missing field.
local function network(count, source, mesh, method)
  local function existing(i) return i >= 1 and i <= count and species(i) or 0 end
  local equations, point = {}, mesh.dimension == 1 and { 0.2 } or { 0.2, 0.2 }
  for i = 1, count do
    equations["u" .. i] = {
      diffusion = 0.1 + i % 3 / 10,
      source = source(i, existing),
      initial = 1 + rothe.cos(pi * x),
    }
  end
  return rothe.problem {
    mesh = mesh,
    time = { 0, 1 },
    equations = equations,
    integrals = { third = species(3) },
    probes = { last = { species(count), point } },
    method = method,
  }
end

local sources = {
  chain = function(i, u) return u(i - 1) - u(i) end,
  ["reversible chain"] = function(i, u) return u(i - 1) - 1.5 * u(i) + 0.5 * u(i + 1) end,
  ["chain of pairs"] = function(i, u) return u(i - 1) - 2 * u(i) + i % 2 * u(i + 1) end,
  hub = function(i, u) return i == 1 and -u(1) * (u(5) + u(20)) or u(1) * (u(i - 1) - u(i)) end,
  -- The link back is exactly zero at first.
  ["late ring"] = function(i, u) return (i == 1 and rothe.t * u(20) or u(i - 1)) - u(i) end,
}

check.test("the means of a chain of 100 species are Poisson sums", function()
  local result = rothe.solve(network(100, sources.chain, rothe.mesh.interval {}))
  check.near(result:observed().third, 2.5 / math.exp(1), 1e-4)
end)

for name, source in pairs(sources) do
  check.test(("multifrontal agrees with klu on a %s"):format(name), function()
    local problem =
      network(20, source, rothe.mesh.interval { cells = 4 }, { adapt = false, step = 0.25 })
    for _, integrator in ipairs { "rodas4p", "radau" } do
      local expected = rothe.solve(problem, { integrator = integrator, solver = "klu" }):observed()
      local found =
        rothe.solve(problem, { integrator = integrator, solver = "multifrontal" }):observed()
      check.near(found.third, expected.third, 1e-11)
      check.near(found.last, expected.last, 1e-11)
    end
  end)
end

check.test("auto iterates on a large network in 2D, and factorises a chain", function()
  local mesh, method =
    rothe.mesh.rectangle { cells = { 12, 12 } }, { degree = 2, adapt = false, step = 0.5 }
  check.at_least(
    rothe.solve(network(12, sources["reversible chain"], mesh, method)).stats.linear_iterations,
    1
  )
  check.near(rothe.solve(network(12, sources.chain, mesh, method)).stats.linear_iterations, 0, 0)
end)

-- Equal fields in a ring of exchanges behave as if each were alone, and so must their estimates and meshes.
check.test("the surplus of a network is that of the separate fields it amounts to", function()
  local function ring(reach)
    local count, equations = 5, {}
    for i = 1, count do
      local source = 50 * (species((i + reach - 1) % count + 1) - species(i))
        - species((i + 2 * reach - 1) % count + 1)
      equations["u" .. i] = { diffusion = 0.01, source = source, initial = rothe.exp(-50 * x * x) }
    end
    return rothe.problem {
      mesh = rothe.mesh.interval { cells = 4 },
      time = { 0, 1 },
      equations = equations,
      probes = { middle = { species(1), { 0.3 } } },
      method = { degree = 2, step = 0.1, tolerance = 1e-3 },
    }
  end
  for _, integrator in ipairs { "rodas4p", "radau" } do
    local separate = rothe.solve(ring(0), { integrator = integrator })
    local linked = rothe.solve(ring(1), { integrator = integrator })
    check.at_least(separate.stats.meshes, 2)
    check.near(linked.stats.total_dofs, separate.stats.total_dofs, 0)
    check.near(linked:observed().middle, separate:observed().middle, 1e-12)
  end
end)
