c_tests += {
  'test_markers': {'sources': files('test_markers.c')},
  'test_refiners': {'sources': files('test_refiners.c', 'mesh_checks.c')},
}
lua_tests += files('test_adaptive_runs.lua', 'test_estimators.lua')
