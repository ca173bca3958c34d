python_tests += files('test_vtu.py', 'test_csv.py', 'test_report.py')
c_tests += {'test_history': {'sources': files('test_history.c')}}
