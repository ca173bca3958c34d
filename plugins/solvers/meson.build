# SuiteSparse before version 7 has no pkg-config files.
suitesparse = declare_dependency(compile_args: '-isystem/usr/include/suitesparse')

foreach name, needs : {
  'auto': {},
  'cholmod': {'uses': [suitesparse, cc.find_library('cholmod')]},
  'klu': {'uses': [suitesparse, cc.find_library('klu')]},
  'umfpack': {'uses': [suitesparse, cc.find_library('umfpack')]},
}
  plugins += shared_module(name, name + '.c', needs.get('sources', []), kwargs: plugin_defaults,
    dependencies: [plugin_base, needs.get('uses', [])], install_dir: home / 'plugins/solvers')
endforeach
