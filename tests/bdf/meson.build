lua_tests += files('test_multistep.lua')
