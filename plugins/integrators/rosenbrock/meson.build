# Other families link the engine too, to start themselves.
rosenbrock = declare_dependency(include_directories: '.', link_with: static_library('rosenbrock',
  'rosenbrock.c', 'rosenbrock_tables.c', dependencies: plugin_base, gnu_symbol_visibility: 'hidden'))

foreach name : ['ros2', 'ros3p', 'ros3pl', 'rodas4p', 'rodas5p']
  integrators += {name: {'sources': files(name + '.c'), 'uses': rosenbrock}}
endforeach
integrators += {'rosenbrock': {'sources': files('given.c', 'given_table.c'), 'uses': [rosenbrock, glib]}}
