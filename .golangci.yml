version: "2"

run:
  build-tags: [external, long]

linters:
  default: standard
  enable:
    - copyloopvar
    - durationcheck
    - errorlint
    - makezero
    - nolintlint
    - unconvert
    - usetesting
    - wastedassign
  settings:
    errcheck:
      exclude-functions:
        # A buffered writer reports a failure when it is flushed.
        - fmt.Fprint
        - fmt.Fprintf
        - fmt.Fprintln
    errorlint:
      errorf: false
    nolintlint:
      require-explanation: true
      require-specific: true

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
