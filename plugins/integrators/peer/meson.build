peer = declare_dependency(include_directories: '.', dependencies: rosenbrock,
  link_with: static_library('peer', 'peer.c', 'peer_tables.c', 'peer_weights.c',
    dependencies: [plugin_base, rosenbrock], gnu_symbol_visibility: 'hidden'))

foreach name : ['peer3', 'peer4', 'peer5']
  integrators += {name: {'sources': files(name + '.c'), 'uses': peer}}
endforeach
