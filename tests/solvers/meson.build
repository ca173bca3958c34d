# Benchmarks, not tests: ninja -C build tests/solvers/multilevel
foreach name : ['multilevel', 'bandwidth']
  executable(name, '../bench' / name + '.c', 'rig.c', link_whole: framework,
    export_dynamic: true, include_directories: framework_headers,
    dependencies: framework_dependencies, build_by_default: false)
endforeach

c_tests += {
  'test_multilevel': {'sources': files('test_multilevel.c', 'rig.c')},
  'test_solvers': {'sources': files('test_solvers.c', 'rig.c')},
}
lua_tests += files('test_networks.lua', 'test_solver_runs.lua')
