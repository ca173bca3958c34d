multistep = declare_dependency(link_with: static_library('multistep',
  'anderson.c', 'corrector.c', 'enthalpy.c', 'linear_part.c', 'modes.c', 'multistep.c',
  'polynomial.c', 'selection.c', 'start.c',
  dependencies: plugin_base, gnu_symbol_visibility: 'hidden'))

foreach name : ['bdf', 'imex']
  integrators += {name: {'sources': files(name + '.c'), 'uses': multistep}}
endforeach
