"""A small study that reads its inputs in every way that a user's may, with an edit for each of them."""

import importlib
import json
import math
import os
import py_compile
import shutil
from pathlib import Path

from studies import Results, at2, noise, write_records

from fragilis.jobs.entry import perform
from fragilis.launch.command import prepare_run
from fragilis.plan.plan import Plan
from fragilis.plan.receipts import Survey
from fragilis.plan.steps import ASSESS_RISK, COLLECT

SCRIPT = """\
import glob, os, sys
import openseespy.opensees as ops
sys.path.append("../lib")
from props import stiffness
try:
    from braces import braced
except ImportError:
    braced = 0.0
size = 1.0
k = {own} + stiffness + braced + float(open("data.txt").read()) + float(os.environ.get("EXTRA_STIFFNESS", 0))
k += sum(float(open(name).read()) for name in glob.glob("walls/*.txt"))
if size > 1.05 and os.path.exists("large.txt"):
    k += float(open("large.txt").read())
ops.model("basic", "-ndm", 1, "-ndf", 1)
ops.node(0, 0.0); ops.node(1, 0.0, "-mass", 1.0); ops.fix(0, 1)
ops.uniaxialMaterial("Steel01", 1, 2.0, k * size ** {power}, 0.03)
ops.element("zeroLength", 1, 0, 1, "-mat", 1, "-dir", 1)
"""
EDITS = []


def edit(method):
    EDITS.append(method.__name__)
    return method


class Project:
    """It keeps account of what it has written, and so knows the periods without asking fragilis."""

    def __init__(self, draws):
        self.draws, self.own, self.power, self.sizes = draws, 10.0, 1, [0.9, 1.1]
        self.parts = {"lib/props.py": 20.0, "model/data.txt": 10.0}
        self.drift, self.seed, self.height, self.rate, self.has_hazard, self.count = 0.02, 1, 3.0, 1.0, True, 3
        for folder in ("lib", "model/walls"):
            Path(folder).mkdir(parents=True)
        write_records(Path("motions"), self.count)
        self._write()
        py_compile.compile("lib/props.py")

    def periods(self):
        """Of the script's nominal model, and of its realizations."""
        large = self.parts.get("model/large.txt", 0.0)
        k = self.own + sum(self.parts.values()) - large + float(os.environ.get("EXTRA_STIFFNESS", 0))
        stiffnesses = [(k + large * (size > 1.05)) * size**self.power for size in (1.0, *self.sizes)]
        return [2 * math.pi / math.sqrt(stiffness) for stiffness in stiffnesses]

    def _write(self):
        Path("model/model.py").write_text(SCRIPT.format(own=self.own, power=self.power))
        for name, value in self.parts.items():
            variable = {"lib/props.py": "stiffness = ", "model/braces.py": "braced = "}.get(name, "")
            Path(name).write_text(f"{variable}{value}\n")
        os.utime("lib/props.py", (1e9, 1e9))  # so that its compiled code always passes for current
        Path("sizes.csv").write_text("name,size\n" + "".join(f"s{i},{size}\n" for i, size in enumerate(self.sizes)))
        rows = [f"{im},{self.rate * 1e-4 * im**-2:.6g}\n" for im in (0.05, 0.1, 0.5, 1.0, 5.0)]
        Path("hazard.csv").write_text("".join(["Sa (g),annual rate\n", *rows]))
        script = {"type": "script", "file": "model/model.py", "units": {"length": "m", "force": "kN"}}
        script |= {"floors": [0, 1], "heights": self.height, "params": {"size": 1.0}}
        script["uncertainty"] = {"variables": {"size": {"distribution": "lognormal", "beta": 0.1}}}
        study = {
            "name": "tiny",
            "seed": self.seed,
            "records": {"files": "motions/*.AT2"},
            "models": {"script": script},
            "intensity": {"type": "sa", "period": 1.0},
            "limit_states": {"moderate": {"drift": self.drift}},
            "procedures": {"lhs": {"table": "sizes.csv", "levels": [0.3]}},
            "bands": {"samples": 100},
            "batch": 100,
        }
        Path("study.yaml").write_text(
            json.dumps(study | ({"hazard": {"file": "hazard.csv"}} if self.has_hazard else {}))
        )

    def apply(self, name):
        getattr(self, name)()
        self._write()

    def _other(self, value):
        """A number that is written with as many characters."""
        return float(self.draws.choice([other for other in range(10, 30) if other != value]))

    def _add_or_remove(self, name):
        if self.parts.pop(name, None):
            Path(name).unlink()
        else:
            self.parts[name] = self._other(None)

    @edit
    def script(self):
        self.own = self._other(self.own)

    @edit
    def script_away_from_the_nominal_model(self):
        self.power = 3 - self.power

    @edit
    def compiled_module(self):
        self.parts["lib/props.py"] = self._other(self.parts["lib/props.py"])

    @edit
    def data(self):
        self.parts["model/data.txt"] = self._other(self.parts["model/data.txt"])

    @edit
    def optional_import(self):
        self._add_or_remove("model/braces.py")

    @edit
    def file_found_by_a_pattern(self):
        self._add_or_remove("model/walls/north.txt")

    @edit
    def file_that_only_a_realization_looks_for(self):
        self._add_or_remove("model/large.txt")

    @edit
    def environment(self):
        os.environ["EXTRA_STIFFNESS"] = str(self._other(float(os.environ.get("EXTRA_STIFFNESS", 0))))

    @edit
    def table_of_realizations(self):
        self.sizes[0] = 1.7 - self.sizes[0]

    @edit
    def record(self):
        Path("motions/r01.AT2").write_text(at2(noise(self.draws.randrange(100, 10**6))))

    @edit
    def number_of_records(self):
        if self.count == 3:
            write_records(Path("motions"), 1, first=3)
        else:
            Path("motions/r03.AT2").unlink()
        self.count = 7 - self.count

    @edit
    def hazard_file(self):
        self.rate, self.has_hazard = 3 - self.rate, True

    @edit
    def hazard_key(self):
        self.has_hazard = not self.has_hazard

    @edit
    def limit_state(self):
        self.drift = 0.03 - self.drift

    @edit
    def key_of_the_model(self):
        self.height = 7 - self.height

    @edit
    def study_seed(self):
        self.seed += 1

    def damage_work(self):
        if paths := sorted(
            path for path in Path("results/tiny/work").rglob("*") if path.is_file() and path.stat().st_size
        ):
            content = bytearray((path := self.draws.choice(paths)).read_bytes())
            content[self.draws.randrange(len(content))] ^= 1 << self.draws.randrange(8)
            path.write_bytes(content)

    def lose_work(self):
        shutil.rmtree("results/tiny/work", ignore_errors=True)


def steps_of_a_run():
    """As `fragilis run` up to the report, with its jobs in this process. It yields before each of them."""
    try:
        plan = prepare_run(Path("study.yaml"), []).plan
        survey = Survey(plan)
        survey.is_current(ASSESS_RISK if plan.study.hazard else COLLECT)
        plan.save()
        for rule, *arguments in survey.outdated:
            yield rule
            step = getattr(importlib.import_module(f"fragilis.steps.{rule}"), rule)
            perform(Plan.load(plan.folders.root), step, *arguments)
    finally:
        shutil.rmtree("results/tiny/running", ignore_errors=True)


def run():
    for _ in steps_of_a_run():
        pass
    return Results()
