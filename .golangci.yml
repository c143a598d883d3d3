version: "2"

linters:
  default: standard
  enable:
    - bodyclose
    - containedctx
    - depguard
    - errorlint
    - gocritic
    - nilerr
    - noctx
    - nolintlint
    - revive
    - rowserrcheck
    - unconvert
    - unparam
    - usetesting
  settings:
    staticcheck:
      # Errors that people read are whole sentences.
      checks: [all, -ST1005]
    revive:
      enable-default-rules: true
      rules:
        - { name: error-strings, disabled: true }
    depguard:
      # Imports run one way: cmd, web, handlers, views, models. Only models writes queries.
      rules:
        models:
          files: ["**/models/**", "!$test"]
          deny: [{ pkg: tillhook/views }, { pkg: tillhook/handlers }, { pkg: tillhook/web }]
        views:
          files: ["**/views/**", "!$test"]
          deny: [{ pkg: tillhook/handlers }, { pkg: tillhook/web }]
        handlers:
          files: ["**/handlers/**", "!$test"]
          deny: [{ pkg: tillhook/web }]
        sandbox:
          files: ["**/web/sandbox/**"]
          deny: [{ pkg: tillhook, desc: it must share no code with the product }]
        books:
          files: ["**/simulation/books/**"]
          allow: [$gostd, tillhook/web/sandbox]
        queries:
          files: ["!**/models/**"]
          deny: [{ pkg: gorm.io }]

formatters:
  enable: [gofmt]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
