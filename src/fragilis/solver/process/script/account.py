"""Which of a script's models fragilis takes, what it passed over, and what remains in doubt."""

from typing import Any, Literal

from fragilis.errors import InputError, listed
from fragilis.models.blueprint import Parts, Reading, ScriptCall, Scripted
from fragilis.models.commands import first_difference
from fragilis.solver.process.build import MASS_UNIT
from fragilis.solver.process.script.loads import Loads
from fragilis.solver.process.script.recorder import Recorder
from fragilis.solver.process.script.stops import Stop
from fragilis.solver.process.script.text import DAMPING, LOAD_PATTERN, NEW_MODEL, first_line, lines_with
from fragilis.solver.process.script.transcript import Transcript
from fragilis.solver.process.script.workspace import Workspace


class Account:
    def __init__(
        self, call: ScriptCall, workspace: Workspace, recorder: Recorder, stop: Stop | None, called: list[str]
    ) -> None:
        self._call, self._workspace, self._recorder, self._stop, self._called = call, workspace, recorder, stop, called
        self._understood: list[str] = []
        self._doubts: list[str] = []

    def choose(self) -> int:
        """The position of the transcript to take. Of several of one structure, that is the one that got furthest."""
        transcripts, pick = self._recorder.transcripts, self._call["pick"]
        if not transcripts:
            raise (
                self._failure()
                if self._stop
                else InputError("it builds no model; if a function of it does, name that with `function`")
            )
        models: list[list[Transcript]] = []
        for transcript in [each for each in transcripts if each.has_mass] or transcripts[-1:]:
            structure = transcript.structure()
            same = next((builds for builds in models if not first_difference(builds[0].structure(), structure)), None)
            if same is None:
                models.append([transcript])
            else:
                same.append(transcript)
        if (pick is None and len(models) > 1) or (pick or 1) > len(models):
            if self._stop and not self._has_begun_tests(transcripts[-1]):
                raise self._failure()
            found = "; ".join(
                f"{number}, of {builds[0].size[0]} nodes and {builds[0].size[1]} elements, from {builds[0].place}"
                for number, builds in enumerate(models, 1)
            )
            raise InputError(
                f"it builds {len(models)} different model(s): {found}. Choose one with `pick: 1` and so on, or name "
                "the `function` that builds it"
            )
        if len(models) > 1:
            self._understood.append(f"took model {pick} of the {len(models)} that it builds")
        chosen = max(
            models[(pick or 1) - 1], key=lambda build: (build.shaken, bool(build.damping), bool(_gravity(build)))
        )
        return next(position for position, each in enumerate(transcripts) if each is chosen)

    def reading(self, position: int, returned: Any) -> Reading:
        if position < 0:
            raise InputError("it builds no model")
        transcript = self._recorder.transcripts[position]
        if transcript.gravity_fails and not transcript.closing:
            raise InputError(
                "the model cannot stand: its static analysis under gravity does not converge. If the loads are worked "
                f"out from the masses, {MASS_UNIT}"
            )
        if self._called:
            self._understood.append(f"called {listed(f'{name}()' for name in self._called)}")
        self._explain_gravity(transcript)
        damping = self._explain_damping(transcript)
        self._understood += [f"passed over its own {kind} ({place})" for kind, place in transcript.passed_over.items()]
        self._explain_stop(transcript)
        if transcript.moved_supports:
            self._understood.append("its MultipleSupport motion is replaced by uniform shaking of the same supports")
        self._understood += [f"read {found} in place of {named}" for named, found in self._workspace.found.items()]
        if not transcript.vertical_is_clear:
            self._doubts.append(
                f"axis {transcript.vertical} is taken to point up, on little evidence; `vertical` settles it"
            )
        return Reading(
            commands=transcript.commands(damped=not self._call["replace_damping"]),
            scripted=Scripted(constraints=transcript.constraints, vertical=transcript.vertical, damping=damping),
            parts=_parts(returned),
            units=self._recorder.units,
            sources=self._workspace.sources(),
            understood=self._understood,
            doubts=self._doubts,
        )

    def _explain_gravity(self, transcript: Transcript) -> None:
        tags = {loads.pattern.tag for loads in transcript.loads}
        if unknown := [tag for tag in self._call["gravity"] or () if tag not in tags]:
            raise InputError(f"`gravity` names the load pattern {unknown[0]}, but its patterns are {sorted(tags)}")
        if applied := [loads for loads in _gravity(transcript) if loads.applied]:
            self._understood.append(f"gravity is {_named(applied)}, applied by its own static analysis")
        for loads in {loads.pattern: loads for loads in applied}.values():
            reached, full = loads.pattern.reached, loads.pattern.steady_factor
            if reached is not None and full and abs(reached / full - 1) > 0.01:
                self._doubts.append(
                    f"its static analysis takes {_named([loads])} to {reached / full:.3g} times its loads, here as in "
                    "OpenSees alone. An earlier step may have moved the clock; `loadConst -time 0` before the pattern "
                    "sets it back"
                )
        for loads in transcript.unapplied:
            if loads.pattern.steady_factor is None:
                self._doubts.append(f"{_named([loads])} is vertical but varies in time, so it is left out")
            elif loads.kind == "mixed":
                self._doubts.append(
                    f"{_named([loads])} loads it both down and sideways. Only the vertical part is applied; "
                    f"`gravity: [{loads.pattern.tag}]` keeps it whole, and `gravity: []` leaves it out"
                )
            elif transcript.shaken or self._call["gravity"] is not None:
                self._understood.append(f"gravity is {_named([loads])}, which fragilis applies before the shaking")
            else:
                self._doubts.append(
                    f"no static analysis applies {_named([loads])} alone, so fragilis applies it as gravity; `gravity` "
                    "names the patterns to apply"
                )
        if lateral := [loads for loads in transcript.loads if loads.kind == "lateral"]:
            self._understood.append(f"left out the lateral {_named(lateral)}; `gravity` names the patterns to keep")
        if not _gravity(transcript):
            unrun = (
                not tags
                and self._call["gravity"] is None
                and transcript.vertical
                and first_line(self._workspace, LOAD_PATTERN)
            )
            if unrun:
                self._doubts.append(
                    f"it has no gravity load, and the pattern at {unrun} is never reached. `function` or `params` may "
                    "reach it; `gravity: []` says that none is meant"
                )
            else:
                self._understood.append("it has no gravity load")

    def _explain_damping(self, transcript: Transcript) -> Literal["own", "dashpots", "undamped", "unset"]:
        commands = listed(f"{name} ({place})" for name, place in transcript.damping.items())
        if self._call["replace_damping"]:
            if commands:
                self._doubts.append(f"the study's `damping` replaces the script's own {commands}")
            self._understood.append("the damping is the study's Rayleigh damping, beside any dashpots")
            return "unset"
        if commands:
            self._understood.append(f"the damping is its own {commands}")
            return "own"
        if transcript.has_dashpots:
            self._doubts.append("its dashpots are its only damping; `damping` adds Rayleigh damping to them")
            return "dashpots"
        outcome = (
            "its own earthquake runs undamped, and so will these"
            if transcript.shaken
            else "it gets 5% Rayleigh damping"
        )
        if unrun := first_line(self._workspace, DAMPING):
            self._doubts.append(
                f"the damping at {unrun} is never reached, so {outcome}. `params` may switch it on, `function` may "
                "call it, and `damping` gives another"
            )
        else:
            self._understood.append(f"it sets no damping, so {outcome}; `damping` gives another")
        return "undamped" if transcript.shaken else "unset"

    def _has_begun_tests(self, transcript: Transcript) -> bool:
        return bool(transcript.passed_over) or any(loads.kind == "ground" for loads in transcript.loads)

    def _explain_stop(self, transcript: Transcript) -> None:
        """A script may fail once its model is whole, as it does on the empty results of a test that was passed over."""
        if not (stop := self._stop):
            return
        if transcript.shaken:
            if stop.kind != "enough":
                self._understood.append(f"it was left at {stop.place}, after its own earthquake had begun")
            if len(lines_with(self._workspace, NEW_MODEL)) > len(self._recorder.transcripts) and not self._called:
                self._doubts.append(
                    f"it was left at {stop.place}, and may have gone on to build another model; `function` or `params` "
                    "can lead it to that one"
                )
            return
        may_be_whole = self._has_begun_tests(transcript) or transcript is not self._recorder.current
        may_be_whole |= stop.kind in ("missing", "plotting") and bool(_gravity(transcript) or transcript.damping)
        may_be_whole |= stop.kind == "plotting" and transcript.has_mass
        if not may_be_whole:
            raise self._failure()
        if not (transcript.damping or self._call["replace_damping"]) and (
            unrun := first_line(self._workspace, DAMPING)
        ):
            raise InputError(
                f"{self._failure()}. That is before its damping at {unrun}; `damping` would stand in for that"
            )
        if stop.kind == "enough":
            self._understood.append(f"it was left at {stop.place}, in the midst of its own tests")
        else:
            self._doubts.append(
                f"the model is taken as it stands at {stop.place}, where the script fails: {stop.message}"
            )

    def _failure(self) -> InputError:
        assert self._stop
        way_out = ""
        if self._stop.kind == "missing":
            way_out = (
                ". Put it there or, if the path is another machine's, beside the script; `params` can also set a "
                "variable that holds the path"
            )
        return InputError(f"{self._stop.place}: {self._stop.message}{way_out}")


def _gravity(transcript: Transcript) -> list[Loads]:
    return [loads for loads in transcript.loads if loads.kind in ("gravity", "mixed") and not loads.pattern.removed]


def _named(groups: list[Loads]) -> str:
    return listed(dict.fromkeys(f"load pattern {loads.pattern.tag} ({loads.pattern.place})" for loads in groups))


def _parts(returned: Any) -> Parts:
    """A function may return a dictionary for purposes of its own."""
    if isinstance(returned, dict) and any(str(key).lower().startswith(("compon", "mechan")) for key in returned):
        from fragilis.models.script import declared_parts

        return declared_parts(returned)
    return Parts(components=[], mechanisms=[], failures=[])
