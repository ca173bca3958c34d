if with_mpi
  lua_tests += files('test_petsc.lua')
  lone_lua_tests += files('test_ranks.lua', 'test_rank_commands.lua')
  fixtures += shared_module('lonely', 'lonely.c', name_prefix: '', dependencies: sdk, build_by_default: false)
endif
c_tests += {'test_partition': {'sources': files('test_partition.c')}}
