version: "2"

linters:
  default: standard
  enable:
    - copyloopvar
    - errorlint
    - gocritic
    - nolintlint
    - unconvert
  settings:
    errcheck:
      # These write to standard error, to memory, or to a buffer that is checked when flushed.
      exclude-functions:
        - fmt.Fprint
        - fmt.Fprintf
        - fmt.Fprintln
  exclusions:
    generated: disable

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
