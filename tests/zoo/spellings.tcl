# Two concrete storeys, in the spellings that Tcl has and OpenSeesPy has not, with a pushover of its own.
defaultUnits -force kN -length m -time sec
model basic -ndm 2 -ndf 3
pset depth [expr 450*$mm]
foreach {tag x y} {1 0 0  2 5 0  3 10 0  11 0 3.2  12 5 3.2  13 10 3.2  21 0 6.4  22 5 6.4  23 10 6.4} { node $tag $x $y }
fixY 0.0 1 1 1

uniaxialMaterial Concrete01 1 [expr -30*$MPa] -0.002 [expr -24*$MPa] -0.02
uniaxialMaterial Steel01 2 [expr 420*$MPa] [expr 200000*$MPa] 0.015
set y [expr $depth/2]
section fiberSec 1 {
    patch quadr 1 8 1  -$y -0.15  $y -0.15  $y 0.15  -$y 0.15
    layer straight 2 3 3.1e-4  0.18 -0.1  0.18 0.1
    layer straight 2 3 3.1e-4 -0.18 -0.1 -0.18 0.1
    fiber 0.0 0.0 0.0 2
}
section Elastic 2 2.7e7 0.135 1.4e-3
geomTransf PDelta 1
geomTransf Linear 2
element nonlinearBeamColumn 1 1 11 4 1 1 -mass 0.3
element forceBeamColumn 2 2 12 1 "Lobatto 1 4"
element forceBeamColumn 3 3 13 1 HingeRadau 1 0.4 1 0.4 2
element dispBeamColumn 4 11 21 3 1 1
element forceBeamColumn 5 12 22 3 -sections 1 2 1 1
element nonlinearBeamColumn 6 13 23 3 1 1 -integration Legendre
foreach left {11 12 21 22} {
    element beamWithHinges 1$left $left [expr $left+1] 1 0.4 1 0.4 2.7e7 0.135 1.2e-3 2
}
foreach joint {11 12 13 21 22 23} { mass $joint [expr 18*$Mg] 0 0 }

pattern Plain 1 "Linear -factor $g" {
    foreach joint {11 12 13 21 22 23} { load $joint 0 -14 0 }
    eleLoad -ele 111 112 121 122 -type -beamUniform -1.2
}
system SparseGeneral -piv
constraints Plain
test EnergyIncr 1e-10 20
algorithm Newton
integrator LoadControl 0.1
analysis Static
analyze 10
loadConst -time 0.0
rayleigh 0.8 0 0 0.002
print model.txt -node 21

recorder display "Frame" 10 10 400 400 -wipe
prp 0 0 100
vup 0 1 0
display 1 0 10
pattern Plain 2 Linear { load 21 1 0 0 }
integrator DisplacementControl 21 1 0.002
analyze 100
