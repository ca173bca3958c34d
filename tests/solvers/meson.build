# A benchmark, not a test: ninja -C build multilevel
executable('multilevel', '../bench/multilevel.c', 'rig.c', link_whole: framework,
  export_dynamic: true, include_directories: framework_headers,
  dependencies: framework_dependencies, build_by_default: false)
