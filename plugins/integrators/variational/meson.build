galerkin = declare_dependency(link_with: static_library('galerkin',
  'collocation.c', 'galerkin.c', 'stages.c', dependencies: plugin_base,
  gnu_symbol_visibility: 'hidden'))

foreach name : ['cgp', 'dg', 'crank_nicolson', 'radau']
  integrators += {name: {'sources': files(name + '.c'), 'uses': galerkin}}
endforeach
