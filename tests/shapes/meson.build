lua_tests += files('test_curves.lua', 'test_curved_orders.lua', 'test_moving.lua', 'test_facets.lua',
  'test_geometry_files.lua')
python_tests += files('test_mesh_formats.py')
