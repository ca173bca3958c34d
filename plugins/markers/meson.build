foreach name, needs : {
  'bulk': {},
  'extrapolation': {'sources': 'forecast.c'},
  'lua': {},
  'maximum': {'sources': 'forecast.c'},
}
  plugins += shared_module(name, name + '.c', needs.get('sources', []), kwargs: plugin_defaults,
    dependencies: [plugin_base, needs.get('uses', [])], install_dir: home / 'plugins/markers')
endforeach
