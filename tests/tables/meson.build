lua_tests += files('test_tables.lua')
