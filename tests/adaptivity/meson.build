c_tests += {
  'test_markers': {'sources': files('test_markers.c')},
}
lua_tests += files('test_adaptive_runs.lua', 'test_estimators.lua')
lua_tests += files('test_rough_data.lua')
lua_tests += files('test_fitted_meshes.lua')
lua_tests += files('test_adaptive_degree.lua')
lua_tests += files('test_stretched_cells.lua')
