# Snakemake empties a folder that is an output. So figures/, tables/ and exports/, where users keep files too, are none.
rule write_report:
    input:
        lambda w: session.inputs("write_report"),
    output:
        report(f"{ROOT}/report.html", caption="../report/report.rst", category="Report"),
        report(
            directory(f"{WORK}/report/figures"),
            patterns=["{name}.png"],
            caption="../report/figure.rst",
            category="Figures",
        ),
    log:
        f"{ROOT}/logs/write_report.log",
    localrule: session.is_small
    conda:
        "../../envs/environment.yaml"
    resources:
        runtime=lambda w, attempt: 30 * attempt,
        mem_mb_per_cpu=lambda w, attempt: 2000 * attempt,
    params:
        command=lambda w: session.command("write_report"),
    shell:
        "{params.command:q} > {log:q} 2>&1"
