foreach name, needs : {
  'ilu': {},
  'jacobi': {'sources': 'blocks.c'},
  'ssor': {'sources': 'blocks.c'},
}
  plugins += shared_module(name, name + '.c', needs.get('sources', []), kwargs: plugin_defaults,
    dependencies: [plugin_base, openmp, needs.get('uses', [])],
    install_dir: home / 'plugins/preconditioners')
endforeach
