foreach name : ['ark', 'strang']
  integrators += {name: {'sources': files(name + '.c')}}
endforeach
