lua_tests += files('test_processes.lua', 'test_folders.lua')
c_tests += {'test_embedding': {'sources': files('test_embedding.c')}}
