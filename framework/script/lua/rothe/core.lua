-- Loads the core into an interpreter that is not Rothe's own. The library is two folders up in a build
-- tree, and three in an installation.
local home = debug.getinfo(1, "S").source:match "^@(.*/)" .. "../../"
local open, cause = package.loadlib(home .. "librothe.so.1", "luaopen_rothe_core")
if not open then
  open, cause = package.loadlib(home .. "../librothe.so.1", "luaopen_rothe_core")
end
return assert(open, cause)()
