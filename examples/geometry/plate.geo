// A plate with a hot pipe and two cooling channels. To mesh it: gmsh plate.geo -2 -order 4
SetFactory("OpenCASCADE");
Rectangle(1) = {-2, -1, 0, 4, 2, 0.4};
Disk(2) = {0, 0, 0, 0.4};
Disk(3) = {-1.3, 0.3, 0, 0.25};
Disk(4) = {1.3, -0.3, 0, 0.25};
BooleanDifference{Surface{1}; Delete;}{Surface{2:4}; Delete;}
Mesh.MeshSizeFromCurvature = 8;

pipe() = Curve In BoundingBox{-0.5, -0.5, -1, 0.5, 0.5, 1};
holes() = Curve In BoundingBox{-1.9, -0.9, -1, 1.9, 0.9, 1};
rim() = Curve{:};
rim() -= holes();
holes() -= pipe();
Physical Curve("pipe") = {pipe()};
Physical Curve("channels") = {holes()};
Physical Curve("rim") = {rim()};
Physical Surface("plate") = {1};
