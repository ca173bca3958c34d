python_tests += files('test_layers.py', 'test_harness.py')
