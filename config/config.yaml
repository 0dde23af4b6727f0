# For a workflow that uses fragilis as a module. README.md in this folder says what else can stand here.
study: config/starter/study.yaml
