version: "2"

run:
  build-tags: [external]
  allow-parallel-runners: true

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - durationcheck
    - errorlint
    - gocritic
    - godox
    - intrange
    - misspell
    - nolintlint
    - revive
    - unconvert
    - usestdlibvars
    - wastedassign
  settings:
    errcheck:
      # It has already failed the test unless the error is the wanted one.
      exclude-functions: ["(*cdbquota/cmd/cdbquota/e2e/harness.Conn).WantError"]
    depguard:
      rules:
        rating:
          files: ["**/rating/**"]
          deny:
            - {pkg: cdbquota/store, desc: imports point down}
            - {pkg: cdbquota/engine, desc: imports point down}
        store:
          files: ["**/store/**", "!$test"]
          deny:
            - {pkg: cdbquota/engine, desc: the store knows nothing of SQL}
        below-server:
          files: ["**/engine/**", "**/store/**", "**/rating/**", "!$test"]
          deny:
            - {pkg: cdbquota/sqlfuncs, desc: imports point down}
            - {pkg: cdbquota/server, desc: imports point down}
            - {pkg: cdbquota/cmd, desc: imports point down}
        bbolt:
          files: ["!**/store/**", "!$test"]
          deny:
            - {pkg: go.etcd.io/bbolt, desc: only the store opens its files}
        pgproto3:
          files: ["!**/server/**", "!$test"]
          deny:
            - {pkg: github.com/jackc/pgproto3, desc: only the server speaks the protocol}
    gocritic:
      disabled-checks: [ifElseChain, singleCaseSwitch]
    revive:
      rules:
        - name: context-as-argument
          arguments: [{allowTypesBefore: "*testing.T,testing.TB"}]
        - name: error-naming
        - name: error-return
        - name: errorf
        - name: exported
          arguments: [disableStutteringCheck]
        - name: increment-decrement
        - name: indent-error-flow
        - name: package-comments
        - name: receiver-naming
        - name: superfluous-else
        - name: unreachable-code
  exclusions:
    presets: [std-error-handling]

formatters:
  enable: [gofmt]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
