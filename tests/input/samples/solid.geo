// The box (0, 2) x (0, 1) x (0, 1). Shape 0: tetrahedra; 1: hexahedra; 2: hexahedra, prisms, pyramids and
// tetrahedra together.
DefineConstant[shape = 0];
Point(1) = {0, 0, 0, 0.8};
line[] = Extrude {0, 1, 0} { Point{1}; };
base[] = Extrude {0, 0, 1} { Curve{line[1]}; };
If (shape == 0)
  first[] = Extrude {1, 0, 0} { Surface{base[1]}; };
Else
  Transfinite Curve{:} = 3 + (shape == 2);
  Recombine Surface{:};
  Mesh.RecombinationAlgorithm = 0;
  first[] = Extrude {1, 0, 0} { Surface{base[1]}; Layers{2}; Recombine; };
EndIf
If (shape == 1)
  Transfinite Surface{base[1]};
  second[] = Extrude {1, 0, 0} { Surface{first[0]}; Layers{2}; Recombine; };
Else
  second[] = Extrude {1, 0, 0} { Surface{first[0]}; };
EndIf
Physical Volume("west") = {first[1]}; Physical Volume(77) = {second[1]};
Physical Surface("cold end") = {base[1]}; Physical Surface(41) = {second[0]};
