<!-- The annulus 1 < r < 2 as one closed patch, with knots on [0, 4] and [-1, 1], and z = 0. -->
<?xml version="1.0" encoding="ISO-8859-1"?>
<xml>
  <Geometry type="TensorNurbs2" id="7">
    <Basis type="TensorNurbsBasis2">
      <Basis type="TensorBSplineBasis2">
        <Basis type="BSplineBasis" index="0"><KnotVector degree="2">0 0 0 1 1 2 2 3 3 4 4 4</KnotVector></Basis>
        <Basis type="BSplineBasis" index="1"><KnotVector degree="1">-1 -1 1 1</KnotVector></Basis>
      </Basis>
      <weights>
        1 0.70710678118654757 1 0.70710678118654757 1 0.70710678118654757 1 0.70710678118654757 1
        1 0.70710678118654757 1 0.70710678118654757 1 0.70710678118654757 1 0.70710678118654757 1
      </weights>
    </Basis>
    <coefs geoDim="3">
      1 0 0  1 1 0  0 1 0  -1 1 0  -1 0 0  -1 -1 0  0 -1 0  1 -1 0  1 0 0 <!-- r = 1 -->
      2 0 0  2 2 0  0 2 0  -2 2 0  -2 0 0  -2 -2 0  0 -2 0  2 -2 0  2 0 0 <!-- r = 2 -->
    </coefs>
  </Geometry>
</xml>
