# Plugins get the SDK's headers and no others of Rothe's, and the library exports only the SDK.
plugin_defaults = {
  'name_prefix': '',
  'gnu_symbol_visibility': 'hidden',
  'install': true,
}
plugin_base = [sdk, maths]
plugins = []

subdir('controllers')
subdir('estimators')
subdir('integrators')
subdir('markers')
subdir('outputs')
subdir('preconditioners')
subdir('refiners')
subdir('solvers')
subdir('transfers')
