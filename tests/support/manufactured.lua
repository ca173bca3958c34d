-- Problems built around a chosen exact solution.
local rothe = require "rothe"
local diff = rothe.diff

local axes = { rothe.x, rothe.y, rothe.z }

-- Completes an equation whose coefficients are functions of u, or plain values, with the source, the
-- data and the Dirichlet values that make `exact` its solution. `power` is that of the radius.
return function(u, exact, dimension, terms, power)
  local function at(value, term) return type(term) == "function" and term(value) or term end
  local weight = rothe.x ^ (power or 0)
  local diffusion, flux, velocity =
    at(exact, terms.diffusion or 0), at(exact, terms.flux), at(exact, terms.velocity)
  local source = at(exact, terms.capacity or 1) * diff(exact, rothe.t)
    - at(exact, terms.source or 0)
  for a = 1, dimension do
    local flow = flux and -flux[a] or 0
    for b = 1, dimension do
      flow = flow
        + (type(diffusion) == "table" and diffusion[a][b] or a == b and diffusion or 0)
          * diff(exact, axes[b])
    end
    source = source
      - diff(weight * flow, axes[a]) / weight
      + (velocity and velocity[a] or 0) * diff(exact, axes[a])
  end
  return {
    capacity = at(u, terms.capacity),
    diffusion = at(u, terms.diffusion),
    flux = at(u, terms.flux),
    velocity = at(u, terms.velocity),
    source = source + at(u, terms.source or 0),
    initial = exact,
    exact = exact,
    boundary = terms.boundary or { all = { value = exact } },
  }
end
