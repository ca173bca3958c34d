foreach kind : ['integrator', 'explicit', 'residual', 'controller', 'estimator', 'marker', 'refiner', 'transfer', 'solver',
                'preconditioner', 'output']
  fixtures += shared_module('faulty_' + kind, 'faulty_' + kind + '.c', name_prefix: '',
    dependencies: [sdk, maths], build_by_default: false)
endforeach
foreach fault : ['small_state', 'bad_default', 'crash_on_load']
  fixtures += shared_module(fault, 'faulty_descriptor.c', name_prefix: '', dependencies: sdk,
    c_args: '-D' + fault.to_upper(), build_by_default: false)
endforeach
fixtures += shared_module('textbook', 'textbook.c', name_prefix: '', dependencies: sdk,
  build_by_default: false)
lua_tests += files('test_check_faults.lua', 'test_check_integrators.lua',
  'test_check_shipped.lua')
