// Names the faces of a CAD part. To mesh it: gmsh flange.geo -3 -order 3 -optimize_ho -bin
SetFactory("OpenCASCADE");
Merge "flange.step";
Mesh.MeshSizeMin = 0.7;
Mesh.MeshSizeMax = 1;

bore() = Surface In BoundingBox{-0.8, -0.8, -1, 0.8, 0.8, 2};
base() = Surface In BoundingBox{-3, -3, -0.1, 3, 3, 0.1};
air() = Surface{:};
air() -= {bore(), base()};
Physical Surface("bore") = {bore()};
Physical Surface("base") = {base()};
Physical Surface("air") = {air()};
Physical Volume("steel") = {Volume{:}};
