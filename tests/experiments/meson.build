lua_tests += files('test_debrabant_lang.lua')
