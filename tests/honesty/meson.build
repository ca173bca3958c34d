lua_tests += files('test_bars.lua', 'test_storage.lua', 'test_switches.lua', 'test_values.lua')
