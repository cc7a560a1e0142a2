<?xml version="1.0" encoding="UTF-8"?>
<!-- (0,2) x (0,1) in two squares; the second is upside down. -->
<xml>
  <Geometry type="TensorBSpline2" id="10">
    <Basis type="TensorBSplineBasis2">
      <Basis type="BSplineBasis" index="0"><KnotVector degree="1">0 0 1 1</KnotVector></Basis>
      <Basis type="BSplineBasis" index="1"><KnotVector degree="1">0 0 1 1</KnotVector></Basis>
    </Basis>
    <coefs geoDim="2">0 0  1 0  0 1  1 1</coefs>
  </Geometry>
  <Geometry type="TensorBSpline2" id="11">
    <Basis type="TensorBSplineBasis2">
      <Basis type="BSplineBasis" index="0"><KnotVector degree="1">0 0 2 2</KnotVector></Basis>
      <Basis type="BSplineBasis" index="1"><KnotVector degree="1">0 0 3 3</KnotVector></Basis>
    </Basis>
    <coefs geoDim="2">1 1  2 1 <!-- the top comes
      first --> 1 0  2 0</coefs>
  </Geometry>
  <MultiPatch parDim="2" id="0">
    <patches type="id_range">10 11</patches>
    <interfaces>10 2 11 1 0 1 1 0</interfaces>
    <boundary>10 1  10 3  10 4  11 2  11 3  11 4</boundary>
  </MultiPatch>
</xml>
