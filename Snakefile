# From a study file to fragility curves. `snakemake --cores 2` runs the demo, and `--configfile STUDY` any other.

from snakemake.utils import min_version

from fragilis.launch.session import Session
from fragilis.plan.stamps import MOTIONS, STUDY

min_version("9.27")

session = Session(workflow)
ROOT, WORK = session.root, session.work


report: "workflow/report/workflow.rst"


wildcard_constraints:
    model="[^/]+",
    procedure="|".join(session.study.procedures_with_audit),
    phase="[a-z_]+",
    batch=r"\d+-of-\d+",


include: "workflow/rules/prepare.smk"
include: "workflow/rules/analyse.smk"
include: "workflow/rules/reduce.smk"
include: "workflow/rules/report.smk"


rule all:
    default_target: True
    input:
        rules.write_report.output,


onstart:
    session.start()


onsuccess:
    session.finish(succeeded=True)


onerror:
    session.finish(succeeded=False)
