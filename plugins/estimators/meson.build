foreach name, needs : {
  'deviation': {'sources': ['block_lu.c', 'surplus.c']},
  'hierarchical': {'sources': ['block_lu.c', 'surplus.c']},
  'recovery': {'sources': ['homogeneous.c', 'recovery_tables.c']},
  'residual': {},
  'richardson': {},
}
  plugins += shared_module(name, name + '.c', needs.get('sources', []), kwargs: plugin_defaults,
    dependencies: [plugin_base, needs.get('uses', [])], install_dir: home / 'plugins/estimators')
endforeach
