rule write_report:
    input:
        lambda w: session.stamp(STUDY),
        expand(rules.reduce.output, procedure=session.study.procedures),
        rules.collect.output,
        rules.assess_risk.output if session.study.hazard else [],
    output:
        report(f"{ROOT}/report.html", caption="../report/report.rst", category="Report"),
        report(
            directory(f"{ROOT}/figures"), patterns=["{name}.png"], caption="../report/figure.rst", category="Figures"
        ),
        directory(f"{ROOT}/tables"),
        directory(f"{ROOT}/exports"),
    log:
        f"{ROOT}/logs/write_report.log",
    benchmark:
        f"{ROOT}/benchmarks/write_report.tsv"
    localrule: True
    params:
        command=lambda w: session.command("write_report"),
    shell:
        "{params.command:q} > {log:q} 2>&1"
