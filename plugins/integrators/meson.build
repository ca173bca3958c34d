integrators = {}
subdir('rosenbrock')
subdir('peer')
subdir('bdf')
subdir('variational')
subdir('bornemann')
subdir('stabilized')
subdir('exponential')
subdir('splitting')

foreach name, needs : integrators
  plugins += shared_module(name, needs['sources'], kwargs: plugin_defaults,
    dependencies: [plugin_base, needs.get('uses', [])], install_dir: home / 'plugins/integrators')
endforeach
