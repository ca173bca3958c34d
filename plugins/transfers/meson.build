foreach name, needs : {
  'enriched': {'sources': 'nodal.c', 'uses': glib},
  'lawson': {'sources': ['cubic.c', 'nodal.c'], 'uses': glib},
  'projection': {'sources': ['intersection.c', 'mass.c', 'nodal.c'],
                 'uses': [glib, suitesparse, openmp, dependency('dl'), cc.find_library('cholmod')]},
}
  plugins += shared_module(name, name + '.c', needs.get('sources', []), kwargs: plugin_defaults,
    dependencies: [plugin_base, needs.get('uses', [])], install_dir: home / 'plugins/transfers')
endforeach
