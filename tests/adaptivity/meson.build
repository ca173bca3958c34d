c_tests += {'test_refiners': {'sources': files('test_refiners.c', 'mesh_checks.c')}}
