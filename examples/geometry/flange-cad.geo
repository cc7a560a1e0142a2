// Stands in for a CAD program. To make flange.step: gmsh flange-cad.geo -0 -o flange.step
SetFactory("OpenCASCADE");
Cylinder(1) = {0, 0, 0, 0, 0, 0.5, 2};
Cylinder(2) = {0, 0, 0, 0, 0, 1.6, 1.2};
Cylinder(3) = {0, 0, -1, 0, 0, 3, 0.7};
BooleanUnion(4) = {Volume{1}; Delete;}{Volume{2}; Delete;};
BooleanDifference(5) = {Volume{4}; Delete;}{Volume{3}; Delete;};
