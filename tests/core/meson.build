lua_tests += files('test_lua.lua', 'test_slips.lua', 'test_faults.lua', 'test_global.lua',
  'test_pairs.lua', 'test_stalls.lua', 'test_tuning.lua')
