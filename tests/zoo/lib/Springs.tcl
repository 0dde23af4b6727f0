# A Bilin hinge between a joint and a new node at the same place. Its strength is drawn, with next to no dispersion.
package require math::statistics

proc spring {tag joint stiffness strength} {
    set strength [expr {exp([::math::statistics::random-normal [expr {log($strength)}] 1e-9 1])}]
    set hardening [expr {0.1 * $strength / 0.025 / $stiffness}]
    node $tag [nodeCoord $joint 1] [nodeCoord $joint 2]
    uniaxialMaterial Bilin $tag $stiffness $hardening $hardening $strength -$strength \
        1.2 1.2 1.2 1.2 1 1 1 1 0.025 0.025 0.12 0.12 0.3 0.3 0.3 0.3 1 1
    element zeroLength $tag $joint $tag -mat $tag -dir 6
    equalDOF $joint $tag 1 2
}

proc member {tag start end area inertia strength length} {
    global E
    spring ${tag}1 $start [expr {66 * $E * $inertia / $length}] $strength
    spring ${tag}2 $end [expr {66 * $E * $inertia / $length}] $strength
    element elasticBeamColumn $tag ${tag}1 ${tag}2 $area $E [expr {1.1 * $inertia}] 1
}
