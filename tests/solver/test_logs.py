"""What is kept of the messages of OpenSees."""

from pathlib import Path

from studies import analysed, noise

from fragilis.solver.process.logs import failing_elements, folded

BRITTLE_COLUMN = """
import openseespy.opensees as ops
ops.model("basic", "-ndm", 2, "-ndf", 3)
ops.node(1, 0.0, 0.0); ops.node(2, 0.0, 3.0); ops.fix(1, 1, 1, 1); ops.mass(2, 30.0, 0.0, 0.0)
ops.uniaxialMaterial("Concrete01", 3, -30e3, -0.002, 0.0, -0.003)
ops.uniaxialMaterial("Steel01", 4, 400e3, 2e8, 0.0)
ops.uniaxialMaterial("MinMax", 5, 4, "-min", -0.004, "-max", 0.01)
ops.section("Fiber", 1); ops.patch("rect", 3, 8, 1, -0.15, -0.15, 0.15, 0.15)
ops.fiber(0.12, 0, 6e-4, 5); ops.fiber(-0.12, 0, 6e-4, 5)
ops.geomTransf("Linear", 1); ops.beamIntegration("Lobatto", 1, 1, 4)
ops.element("forceBeamColumn", 17, 1, 2, 1, 1)
ops.rayleigh(0.5, 0, 0, 0); ops.timeSeries("Linear", 1); ops.pattern("Plain", 1, 1); ops.load(2, 0.0, -294.0, 0.0)
"""


def attempt(element, time):
    return (
        f"WARNING - ForceBeamColumn2d::update - failed for element: {element}(dW: << {time * 1e9:g})\n"
        f"DirectIntegrationAnalysis::analyze() - the Algorithm failed at time {time:g}\n"
    )


def test_a_repeated_message_is_counted_for_each_element_and_the_end_is_kept():
    log = "".join(attempt(3 + number % 2, 1 + number / 1e4) for number in range(726))
    lines = folded(log).splitlines()
    assert [line.rpartition("[")[2] for line in lines[:3]] == ["360 times]", "720 times]", "360 times]"]
    assert lines[4:] == log.splitlines()[-12:]
    assert folded("one\ntwo\n") == "one\ntwo\n"


def test_trouble_that_was_overcome_is_not_the_cause():
    assert failing_elements(attempt(5, 1.0) * 9 + attempt(7, 2.0) + attempt(8, 1.999) * 2) == "elements 8, 7"
    assert failing_elements(attempt(5, 1.0) + "the Algorithm failed at time 2\n") == ""


def test_the_cause_of_a_real_failure_names_its_element(worker):
    Path("model.py").write_text(BRITTLE_COLUMN)
    model = {"type": "script", "file": "model.py", "units": {"length": "m", "force": "kN"}}
    result = analysed(worker, model, noise(1, peak=1.0))
    assert result["status"] == "unconverged" and result["cause"].endswith("element 17")
    assert len(result["log"].splitlines()) < 40
