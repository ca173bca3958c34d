lua_tests += files('test_conditions.lua', 'test_interfaces.lua', 'test_model_examples.lua',
  'test_regions.lua')
lua_tests += files('test_degrees.lua', 'test_equations.lua')
c_tests += {'test_discretization': {'sources': files('test_discretization.c')}}
c_tests += {'test_elements': {'sources': files('test_elements.c')}}
lua_tests += files('test_rough_integrals.lua')
