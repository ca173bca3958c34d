# The linker takes from it only what a plugin uses.
shared_parts = static_library('preconditioning', '../common/blocks.c', 'incomplete.c', 'levels/additive.c',
  'levels/coarsen.c', 'levels/coarsest.c', 'levels/galerkin.c', 'levels/levels.c', 'slabs.c',
  dependencies: [plugin_base, glib, openmp], gnu_symbol_visibility: 'hidden')

foreach name : ['bpx', 'hierarchical_basis', 'ilu', 'jacobi', 'multigrid', 'ssor']
  plugins += shared_module(name, name + '.c', link_with: shared_parts, kwargs: plugin_defaults,
    dependencies: [plugin_base, glib], install_dir: home / 'plugins/preconditioners')
endforeach
