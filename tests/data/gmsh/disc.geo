// The unit disc, in triangles and quadrangles, with groups that overlap and one inside.
//   gmsh disc.geo -2 -order 8 -bin -o disc-8.msh
//   gmsh disc.geo -2 -order 2 [-bin] -format msh22|msh41 [-save_parametric] -o disc-22|41[-binary].msh
SetFactory("OpenCASCADE");
Point(1) = {1, 0, 0}; Point(2) = {0, 1, 0}; Point(3) = {-1, 0, 0}; Point(4) = {0, -1, 0}; Point(5) = {0, 0, 0};
Circle(1) = {1, 5, 2}; Circle(2) = {2, 5, 3}; Circle(3) = {3, 5, 4}; Circle(4) = {4, 5, 1};
Line(5) = {3, 5}; Line(6) = {5, 1}; Line(7) = {4, 5};
Curve Loop(1) = {1, 2, 5, 6}; Curve Loop(2) = {3, 7, -5}; Curve Loop(3) = {4, -6, -7};
Plane Surface(1) = {1}; Plane Surface(2) = {2}; Plane Surface(3) = {3};
Transfinite Curve{:} = 3;
Recombine Surface{2};
Physical Curve("Upper arc", 10) = {1, 2};
Physical Curve("right", 20) = {1};
Physical Curve("diameter", 30) = {5, 6};
Physical Curve("<b>", 5) = {3};
Physical Surface("top", 1) = {1};
Physical Surface("all", 2) = {1, 2, 3};
