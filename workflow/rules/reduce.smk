rule reduce:
    input:
        lambda w: session.stamp(STUDY),
        lambda w: session.task_results([stage for stage in session.plan.stages if stage.label == w.procedure]),
        lambda w: session.designs(w.procedure),
        lambda w: session.pushovers() if session.study.procedures[w.procedure].needs_pushover else [],
        rules.check.output,
    output:
        f"{ROOT}/{{procedure}}.nc",
    log:
        f"{ROOT}/logs/reduce/{{procedure}}.log",
    benchmark:
        f"{ROOT}/benchmarks/reduce/{{procedure}}.tsv"
    wildcard_constraints:
        procedure="|".join(session.study.procedures),
    localrule: True
    params:
        command=lambda w: session.command("reduce"),
    shell:
        "{params.command:q} {wildcards.procedure:q} > {log:q} 2>&1"


rule collect:
    input:
        lambda w: session.stamp(STUDY),
        expand(rules.reduce.output, procedure=session.study.procedures),
        session.task_results(session.plan.stages),
        session.pushovers(),
    output:
        [f"{ROOT}/{name}.nc" for name in session.study.collected_files.values()],
    log:
        f"{ROOT}/logs/collect.log",
    benchmark:
        f"{ROOT}/benchmarks/collect.tsv"
    localrule: True
    params:
        command=lambda w: session.command("collect"),
    shell:
        "{params.command:q} > {log:q} 2>&1"


rule assess_risk:
    input:
        lambda w: session.stamp(STUDY),
        rules.collect.output,
    output:
        [f"{ROOT}/{name}.nc" for name in session.study.risk_files],
    log:
        f"{ROOT}/logs/assess_risk.log",
    benchmark:
        f"{ROOT}/benchmarks/assess_risk.tsv"
    localrule: True
    params:
        command=lambda w: session.command("assess_risk"),
    shell:
        "{params.command:q} > {log:q} 2>&1"
