-- An hour of regional hyperthermia: Pennes' bio-heat equation with the tissues of Bornemann (1991),
-- in SI units and degrees Celsius. The cross-section and the electric field are synthetic.
local rothe = require "rothe"
local x, y = rothe.x, rothe.y
local T = rothe.fields "T"

-- Density in kg/m^3, heat capacity in J/(kg K), conductivity in W/(m K), perfusion in ml per 100 g and
-- minute, and electric conductivity in S/m.
local tissues = {
  fat = { rho = 900, c = 2360, kappa = 0.210, omega = 5, sigma = 0.21 },
  muscle = { rho = 1000, c = 3720, kappa = 0.642, omega = 20, sigma = 0.80 },
  bone = { rho = 1600, c = 1410, kappa = 0.436, omega = 5, sigma = 0.02 },
  intestine = { rho = 1000, c = 3810, kappa = 0.550, omega = 30, sigma = 0.60 },
  bladder = { rho = 1000, c = 3980, kappa = 0.561, omega = 30, sigma = 0.20 },
  tumour = { rho = 1000, c = 3720, kappa = 0.642, omega = 20, sigma = 0.80 },
}

local function by_tissue(key)
  local values = {}
  for name, tissue in pairs(tissues) do
    values[name] = tissue[key]
  end
  return rothe.by_region(values)
end

local arterial, bolus, skin_transfer = 37, 25, 45
local rho = by_tissue "rho"
local perfusion = 1000 * 3720 * rho * by_tissue "omega" * 1e-6 / (0.1 * 60) -- 2790 to 18600 W/(m^3 K)
local focus = rothe.exp(-((x - 0.006) ^ 2 + (y + 0.039) ^ 2) / 0.05 ^ 2)
local field = 218 + (rothe.parameter("peak_field", 490) - 218) * focus -- V/m

local mesh = rothe.mesh.read "meshes/pelvis.msh"
local tumour_area = mesh:without(rothe.by_region { tumour = 0, all = 1 }).measure

return rothe.problem {
  mesh = mesh,
  time = { 0, 3600 },
  equations = {
    T = {
      capacity = rho * by_tissue "c",
      diffusion = by_tissue "kappa",
      source = by_tissue "sigma" * field ^ 2 / 2 - perfusion * (T - arterial),
      initial = arterial,
      boundary = { skin = { inflow = skin_transfer * (bolus - T) } },
    },
  },
  integrals = {
    ["share of the tumour above 42.5 °C"] = { rothe.gt(T, 42.5) / tumour_area, "tumour" },
    ["share of the tumour above 43 °C"] = { rothe.gt(T, 43) / tumour_area, "tumour" },
  },
  probes = { ["centre of the tumour"] = { T, { 0.006, -0.039 } } },
  method = { tolerance = 1e-4, max_step = 120 },
}
