laguerre_coefficients = declare_dependency(include_directories: '.',
  sources: files('laguerre_coefficients.c'))
variable_order = declare_dependency(include_directories: '.',
  link_with: static_library('variable_order', 'variable_order.c', 'order_model.c',
    dependencies: plugin_base, gnu_symbol_visibility: 'hidden'))

integrators += {
  'laguerre': {'sources': files('laguerre.c'), 'uses': [variable_order, laguerre_coefficients]},
  'extrapolation': {'sources': files('extrapolation.c'), 'uses': variable_order},
}
