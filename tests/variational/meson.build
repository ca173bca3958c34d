lua_tests += files('test_variational.lua', 'test_crank_nicolson.lua', 'test_ahmed_john.lua')
