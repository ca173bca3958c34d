foreach name : ['no_entry', 'other_version', 'unresolved', 'incomplete', 'standard']
  fixtures += shared_module(name, 'broken.c', name_prefix: '', dependencies: sdk,
    c_args: ['-D' + name.to_upper(), '-DNAME="@0@"'.format(name)], build_by_default: false)
endforeach
lua_tests += files('test_commands.lua', 'test_resume.lua', 'test_compare.lua',
  'test_manual.lua')
python_tests += files('test_trace.py')
