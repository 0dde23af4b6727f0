# Shaking a Tcl model of the zoo with the OpenSees program alone. benchmarks/zoo.py sets `job` and sources this.
# The script runs as it is, until its own pushover or time history would start.
foreach name {analysis model recorder} { rename $name real_$name }
foreach name {recorder prp vup display} { proc $name args {} }
proc analysis {kind} { if {$kind eq "Transient"} shake; real_analysis $kind }
proc model args {
    real_model {*}$args
    rename pattern real_pattern
    proc pattern {kind tag args} {
        if {$kind ne "Plain"} return
        if {$tag == [dict get $::job lateral_pattern]} shake
        uplevel 1 [list real_pattern $kind $tag {*}$args]
    }
}

proc shake {} {
    dict with ::job {}
    loadConst -time 0.0
    timeSeries Path 901 -dt $dt -values [list 0 {*}$motion 0] -factor [expr {9.80665 / $metres}]
    real_pattern UniformExcitation 901 1 -accel 901
    wipeAnalysis
    constraints Transformation
    numberer RCM
    system UmfPack
    test NormDispIncr [expr {1e-8 / $metres}] 300
    algorithm KrylovNewton
    integrator Newmark 0.5 0.25
    real_analysis Transient
    set period [expr {2 * acos(-1) / sqrt([eigen 1])}]
    foreach node $floors { set start($node) [nodeDisp $node 1] }
    set peak 0
    while {[getTime] < $duration} {
        if {[analyze 1 $step]} { error "the plain driver has no way past a failed step" }
        foreach below [lrange $floors 0 end-1] above [lrange $floors 1 end] height $heights {
            set sway [expr {[nodeDisp $above 1] - $start($above) - [nodeDisp $below 1] + $start($below)}]
            set peak [expr {max($peak, abs($sway) / $height)}]
        }
    }
    puts "RESULT $period $peak"
    exit
}

source [dict get $job file]
