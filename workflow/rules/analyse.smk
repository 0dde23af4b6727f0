# Analyses go to the store as they finish. The store is no rule's output, so a job that fails loses none of them.


rule analyse:
    input:
        lambda w: session.stamp(session.stage(w).id),
        lambda w: session.task_results(session.plan.earlier(session.stage(w))),
        rules.design.output,
        session.before_stage,
    output:
        temp(f"{WORK}/models/{{model}}/{{procedure}}/{{phase}}/{{batch}}.jsonl"),
    log:
        f"{ROOT}/logs/analyse/{{model}}/{{procedure}}/{{phase}}/{{batch}}.log",
    benchmark:
        f"{ROOT}/benchmarks/analyse/{{model}}/{{procedure}}/{{phase}}/{{batch}}.tsv"
    threads: lambda w: 1 if session.on_slurm else session.launch.ranks
    resources:
        **({"mpi": "srun", "tasks": session.launch.ranks} if session.launch.ranks > 1 else {}),
        runtime=lambda w, attempt: session.minutes(w, attempt),
        mem_mb_per_cpu=lambda w, attempt: 1000 * attempt,
    params:
        command=lambda w: session.command("analyse", ranks=True),
        stage=lambda w: session.stage(w).id,
        ranks=session.launch.ranks,
    shell:
        "{params.command:q} {params.stage:q} {wildcards.batch} {params.ranks} > {log:q} 2>&1"


rule gather:
    input:
        lambda w: [
            f"{WORK}/models/{session.stage(w).id}/{number + 1}-of-{session.stage(w).batches}.jsonl"
            for number in range(session.stage(w).batches)
        ],
    output:
        f"{WORK}/models/{{model}}/{{procedure}}/{{phase}}.jsonl",
    log:
        f"{ROOT}/logs/gather/{{model}}/{{procedure}}/{{phase}}.log",
    benchmark:
        f"{ROOT}/benchmarks/gather/{{model}}/{{procedure}}/{{phase}}.tsv"
    localrule: True
    params:
        command=lambda w: session.command("gather"),
        stage=lambda w: session.stage(w).id,
    shell:
        "{params.command:q} {params.stage:q} > {log:q} 2>&1"


rule push_over:
    input:
        rules.build_model.output,
        session.before_pushover,
    output:
        f"{WORK}/models/{{model}}/pushover.json",
    log:
        f"{ROOT}/logs/push_over/{{model}}.log",
    benchmark:
        f"{ROOT}/benchmarks/push_over/{{model}}.tsv"
    resources:
        runtime=lambda w, attempt: 30 * attempt,
        mem_mb_per_cpu=lambda w, attempt: 1000 * attempt,
    params:
        command=lambda w: session.command("push_over"),
    shell:
        "{params.command:q} {wildcards.model:q} > {log:q} 2>&1"
