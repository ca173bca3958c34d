# SuiteSparse before version 7 has no pkg-config files.
suitesparse = declare_dependency(compile_args: '-isystem/usr/include/suitesparse')

krylov = declare_dependency(dependencies: openmp, link_with: static_library('krylov',
  'krylov/conjugate_gradients.c', 'krylov/guess.c', 'krylov/krylov.c', 'krylov/minimal_residuals.c',
  'krylov/norms.c', 'krylov/products.c', 'krylov/stabilized_biconjugate_gradients.c', 'krylov/vectors.c',
  dependencies: [plugin_base, openmp], gnu_symbol_visibility: 'hidden'))

foreach name, needs : {
  'auto': {'sources': files('../common/survey.c', 'census.c', '../common/coupling.c'), 'uses': [krylov, glib]},
  'band': {},
  'bicgstab': {'uses': krylov},
  'cg': {'uses': krylov},
  'cholmod': {'uses': [suitesparse, openmp, dependency('dl'), cc.find_library('cholmod')]},
  'gmres': {'uses': krylov},
  'klu': {'uses': [suitesparse, cc.find_library('klu')]},
  'multifrontal': {
    'sources': files('../common/coupling.c', 'multifrontal/deliveries.c', 'multifrontal/dissection.c',
                     'multifrontal/factor.c', 'multifrontal/groups.c', 'multifrontal/merging.c',
                     'multifrontal/parts.c', 'multifrontal/plan.c', 'multifrontal/substitute.c',
                     'multifrontal/tree.c'),
    'uses': [glib, openmp, suitesparse, cc.find_library('amd')],
  },
  'umfpack': {'uses': [suitesparse, openmp, dependency('dl'), cc.find_library('umfpack')]},
}
  plugins += shared_module(name, name + '.c', needs.get('sources', []), kwargs: plugin_defaults,
    dependencies: [plugin_base, needs.get('uses', [])], install_dir: home / 'plugins/solvers')
endforeach

petsc_engine_sources = files('petsc/engine.c', 'petsc/iteration.c', 'petsc/library.c', 'petsc/rows.c',
  'petsc/weighted.c', '../common/survey.c')
if with_mpi
  plugins += shared_module('petsc', 'petsc.c', kwargs: plugin_defaults,
    dependencies: [plugin_base, glib, dependency('dl')], install_dir: home / 'plugins/solvers')
endif
