lua_tests += files('test_degrees.lua')
