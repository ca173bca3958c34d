forest = static_library('forest', 'forest.c', 'forest_draft.c', 'forest_edges.c',
  dependencies: [plugin_base, glib], gnu_symbol_visibility: 'hidden', pic: true)

foreach name, sources : {
  'bisection': ['bisection_refine.c', 'bisection_coarsen.c'],
  'red_green': [],
  'uniform': [],
}
  plugins += shared_module(name, name + '.c', sources, kwargs: plugin_defaults, link_with: forest,
    dependencies: [plugin_base, glib], install_dir: home / 'plugins/refiners')
endforeach

plugins += shared_module('anisotropic', 'anisotropic/anisotropic.c', 'anisotropic/collapse.c',
  'anisotropic/columns.c', 'anisotropic/draft.c', 'anisotropic/editor.c', 'anisotropic/split.c',
  kwargs: plugin_defaults,
  dependencies: [plugin_base, glib], install_dir: home / 'plugins/refiners')
