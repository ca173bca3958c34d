lua_tests += files('test_lua.lua')
