foreach name, needs : {
  'standard': {},
  'lua': {},
  'pc11': {'sources': 'lookback.c'},
  'pid': {'sources': 'lookback.c'},
}
  plugins += shared_module(name, name + '.c', needs.get('sources', []), kwargs: plugin_defaults,
    dependencies: [plugin_base, needs.get('uses', [])], install_dir: home / 'plugins/controllers')
endforeach
