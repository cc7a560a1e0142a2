// Straight solids of volume 1/6, 1 and 1/2, in that order, each one element.
//   gmsh solids.geo -3 -order 5 -bin -o solids.msh
Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {0, 1, 0}; Point(4) = {0, 0, 1};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 1}; Line(4) = {1, 4}; Line(5) = {2, 4}; Line(6) = {3, 4};
Curve Loop(1) = {1, 2, 3}; Curve Loop(2) = {1, 5, -4}; Curve Loop(3) = {2, 6, -5}; Curve Loop(4) = {3, 4, -6};
For i In {1:4}
  Plane Surface(i) = {i};
EndFor
Surface Loop(1) = {1:4}; Volume(1) = {1};
Point(5) = {2, 0, 0};
edge[] = Extrude{1, 0, 0}{Point{5}; Layers{1};};
face[] = Extrude{0, 1, 0}{Curve{edge[1]}; Layers{1}; Recombine;};
Extrude{0, 0, 1}{Surface{face[1]}; Layers{1}; Recombine;}
base[] = Translate{4, 0, 0}{Duplicata{Surface{1};}};
Extrude{0, 0, 1}{Surface{base[0]}; Layers{1}; Recombine;}
Transfinite Curve{:} = 2;
Transfinite Surface{1:4, base[0]};
Physical Volume("solids") = {1:3};
