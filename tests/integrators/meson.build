fixtures += shared_module('probe', 'probe.c', name_prefix: '', dependencies: [sdk, glib],
  build_by_default: false)
lua_tests += files('test_orders.lua', 'test_adaptive.lua', 'test_fronts.lua', 'test_splitting.lua')
