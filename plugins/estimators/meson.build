foreach name, needs : {
  'deviation': {'sources': 'surplus.c'},
  'hierarchical': {'sources': 'surplus.c'},
  'recovery': {'sources': ['homogeneous.c', 'recovery_tables.c']},
  'residual': {},
  'richardson': {},
}
  plugins += shared_module(name, name + '.c', needs.get('sources', []), kwargs: plugin_defaults,
    dependencies: [plugin_base, needs.get('uses', [])], install_dir: home / 'plugins/estimators')
endforeach
