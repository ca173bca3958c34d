// Two squares side by side. The right one runs clockwise, and has quadrilaterals if `mixed` is set.
DefineConstant[groups = 1, mixed = 0];
h = 0.6;
Point(1) = {0, 0, 0, h}; Point(2) = {1, 0, 0, h}; Point(3) = {2, 0, 0, h};
Point(4) = {2, 1, 0, h}; Point(5) = {1, 1, 0, h}; Point(6) = {0, 1, 0, h};
Point(7) = {5, 5, 1, h}; Point(8) = {6, 5, 1, h}; // a stray line
For i In {1:6}
  Line(i) = {i, i % 6 + 1};
EndFor
Line(7) = {2, 5}; Line(8) = {7, 8};
Curve Loop(1) = {1, 7, 5, 6}; Plane Surface(1) = {1};
Curve Loop(2) = {7, -4, -3, -2}; Plane Surface(2) = {2};
If (mixed)
  Recombine Surface{2};
EndIf
If (groups)
  Physical Surface("west", 10) = {1}; Physical Surface(77) = {2}; Physical Surface("plate", 200) = {1, 2};
  Physical Curve("cold end", 3) = {6}; Physical Curve(41) = {3}; Physical Curve("ends", 500) = {3, 6};
  Physical Curve("stray", 600) = {7, 8}; Physical Point("spot", 700) = {7};
EndIf
Mesh.FirstNodeTag = 100; Mesh.FirstElementTag = 1000;
