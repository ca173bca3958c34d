foreach name, needs : {
  'csv': {'sources': 'files.c', 'uses': glib},
  'vtu': {'sources': ['files.c', 'lattice.c'], 'uses': [glib, dependency('zlib')]},
}
  plugins += shared_module(name, name + '.c', needs.get('sources', []), kwargs: plugin_defaults,
    dependencies: [plugin_base, needs.get('uses', [])], install_dir: home / 'plugins/outputs')
endforeach
