foreach name, needs : {
  'bisection': {'sources': ['bisection_refine.c', 'bisection_coarsen.c'], 'uses': glib},
}
  plugins += shared_module(name, name + '.c', needs.get('sources', []), kwargs: plugin_defaults,
    dependencies: [plugin_base, needs.get('uses', [])], install_dir: home / 'plugins/refiners')
endforeach
