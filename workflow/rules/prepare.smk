rule read_motions:
    input:
        lambda w: session.stamp(MOTIONS),
    output:
        f"{WORK}/motions.npz",
    log:
        f"{ROOT}/logs/read_motions.log",
    benchmark:
        f"{ROOT}/benchmarks/read_motions.tsv"
    localrule: True
    params:
        command=lambda w: session.command("read_motions"),
    shell:
        "{params.command:q} > {log:q} 2>&1"


rule build_model:
    input:
        lambda w: session.stamp(w.model),
        rules.read_motions.output,
    output:
        f"{WORK}/models/{{model}}/model.json",
    log:
        f"{ROOT}/logs/build_model/{{model}}.log",
    benchmark:
        f"{ROOT}/benchmarks/build_model/{{model}}.tsv"
    localrule: True
    params:
        command=lambda w: session.command("build_model"),
    shell:
        "{params.command:q} {wildcards.model:q} > {log:q} 2>&1"


rule design:
    input:
        lambda w: session.stamp(f"{w.model}/{w.procedure}"),
        session.reviewed,
        rules.build_model.output,
    output:
        f"{WORK}/models/{{model}}/{{procedure}}/design.zip",
    log:
        f"{ROOT}/logs/design/{{model}}/{{procedure}}.log",
    benchmark:
        f"{ROOT}/benchmarks/design/{{model}}/{{procedure}}.tsv"
    localrule: True
    params:
        command=lambda w: session.command("design"),
    shell:
        "{params.command:q} {wildcards.model:q} {wildcards.procedure:q} > {log:q} 2>&1"


rule check:
    input:
        lambda w: session.stamp(STUDY),
        session.designs(),
        [f"{WORK}/models/{model}/model.json" for model in session.plan.model_names],
    output:
        f"{WORK}/checked.json",
    log:
        f"{ROOT}/logs/check.log",
    benchmark:
        f"{ROOT}/benchmarks/check.tsv"
    localrule: True
    params:
        command=lambda w: session.command("check"),
    shell:
        "{params.command:q} > {log:q} 2>&1"
