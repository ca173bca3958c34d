// A synthetic cross-section of a pelvis, in metres. It is drawn for this example, not from a patient.
// gmsh -2 -order 3 -format msh41 pelvis.geo
SetFactory("OpenCASCADE");
Disk(1) = {0, 0, 0, 0.17, 0.12};             // the body
Disk(2) = {0, -0.004, 0, 0.148, 0.096};      // inside the fat
Disk(3) = {-0.088, -0.005, 0, 0.028, 0.024}; // the hips
Disk(4) = {0.088, -0.005, 0, 0.028, 0.024};
Disk(5) = {0, -0.076, 0, 0.03, 0.011};       // the sacrum
Disk(6) = {0, 0.046, 0, 0.036, 0.026};       // the bladder
Disk(7) = {-0.006, -0.002, 0, 0.022, 0.013}; // the intestine
Disk(8) = {0.006, -0.039, 0, 0.026, 0.019};  // the tumour
BooleanFragments{ Surface{1:8}; Delete; }{}

// Fragments keeps the numbers of the inner disks, and numbers the two rings from the outside in.
Physical Surface("fat") = {9};
Physical Surface("muscle") = {10};
Physical Surface("bone") = {3, 4, 5};
Physical Surface("bladder") = {6};
Physical Surface("intestine") = {7};
Physical Surface("tumour") = {8};
Physical Curve("skin") = CombinedBoundary{ Surface{3:10}; };
Mesh.MeshSizeMax = 0.016;
Mesh.MeshSizeFromCurvature = 14;
