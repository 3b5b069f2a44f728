version: "2"
run:
  timeout: 15m
linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - errorlint
    - gocritic
    - misspell
    - nilerr
    - nolintlint
    - revive
    - unconvert
    - unparam
  settings:
    staticcheck:
      # The default checks, less the one that would spell every math.Pow(x, 2) as x*x.
      checks: [all, -ST1000, -ST1003, -ST1016, -ST1020, -ST1021, -ST1022, -QF1005]
    errcheck:
      exclude-functions:
        # Closing what was only read, and printing notes, have no failure to act on.
        - (io.Closer).Close
        - (io.ReadCloser).Close
        - (*os.File).Close
        - (github.com/apache/beam/sdks/v2/go/pkg/beam/io/filesystem.Interface).Close
        - fmt.Fprint
        - fmt.Fprintf
        - fmt.Fprintln
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
