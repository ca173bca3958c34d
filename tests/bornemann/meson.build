lua_tests += files('test_bornemann_orders.lua', 'test_bornemann_examples.lua')
c_tests += {
  'test_laguerre_coefficients': {
    'sources': files('test_laguerre_coefficients.c'), 'uses': laguerre_coefficients},
  'test_order_model': {'sources': files('test_order_model.c'), 'uses': variable_order},
}
