integrators += {'rkc': {'sources': files('rkc.c')}}
