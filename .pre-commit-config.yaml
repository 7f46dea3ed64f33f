# The hooks run the tools of the active environment, so they agree with .ci/run.
# Install those tools with: pip install -e ".[lint]"
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: ruff check
        entry: ruff check --fix --force-exclude
        language: system
        types: [python]
      - id: ruff-format
        name: ruff format
        entry: ruff format --force-exclude
        language: system
        types: [python]
      - id: mypy
        name: mypy
        entry: mypy
        language: system
        files: ^mne_pac_bursts/.*\.py$
        pass_filenames: false
      - id: import-rules
        name: import rules
        entry: lint-imports
        language: system
        files: ^(mne_pac_bursts/.*\.py|setup\.cfg)$
        pass_filenames: false
