foreach name, needs : {
  'enriched': {'sources': 'nodal.c', 'uses': glib},
}
  plugins += shared_module(name, name + '.c', needs.get('sources', []), kwargs: plugin_defaults,
    dependencies: [plugin_base, needs.get('uses', [])], install_dir: home / 'plugins/transfers')
endforeach
