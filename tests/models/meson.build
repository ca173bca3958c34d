lua_tests += files('test_data.lua', 'test_events.lua', 'test_scalars.lua', 'test_steady.lua')
