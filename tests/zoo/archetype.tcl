# Three steel storeys with Bilin hinges, laid out as published archetypes are: switches, periods before gravity, an
# empty static step, damping by region, and an earthquake of its own. kip, in.
wipe all
model BasicBuilder -ndm 2 -ndf 3
set EQ 1
set zeta 0.02
set E 29000.0
source lib/Springs.tcl
file mkdir output/modes
geomTransf PDelta 1

for {set floor 0} {$floor <= 3} {incr floor} {
    foreach line {1 2 3} {
        set joint [expr {10 * $floor + $line}]
        node $joint [expr {240.0 * $line}] [expr {156.0 * $floor}]
        if {$floor == 0} {
            fix $joint 1 1 1
            continue
        }
        mass $joint 0.26 1.e-9 1.e-9
        member 1$joint [expr {$joint - 10}] $joint 26.0 1200.0 8000.0 156.0
        if {$line > 1} { member 2$joint [expr {$joint - 1}] $joint 16.0 1300.0 5500.0 240.0 }
    }
}

constraints Transformation
lassign [eigen 2] first second
set channel [open output/modes/periods.txt w]
puts $channel [expr {6.2832 / sqrt($first)}]
close $channel
test NormDispIncr 1e-7 20
algorithm Newton
integrator LoadControl 1
analysis Static
analyze 1
setTime 0.0

pattern Plain 100 Linear {
    foreach joint {11 12 13 21 22 23 31 32 33} { load $joint 0. -100.4 0. }
}
integrator LoadControl 0.1
analyze 10
loadConst -time 0.0

if {$EQ == 1} {
    set w1 [expr {sqrt($first)}]
    set w2 [expr {sqrt($second)}]
    region 1 -eleOnlyRange 111 233 -rayleigh 0. 0. [expr {2.2 * $zeta / ($w1 + $w2)}] 0.
    region 2 -nodeOnlyRange 11 33 -rayleigh [expr {2 * $zeta * $w1 * $w2 / ($w1 + $w2)}] 0. 0. 0.
    pattern UniformExcitation 200 1 -accel "Trig 0 4 0.8 -factor 100"
    wipeAnalysis
    constraints Transformation
    test NormDispIncr 1e-7 20
    algorithm KrylovNewton
    integrator Newmark 0.5 0.25
    analysis Transient
    while {[getTime] < 6.0 && [analyze 1 0.01] == 0} {}
}
wipe all
