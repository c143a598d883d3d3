version: "2"

linters:
  default: standard
  enable:
    - bodyclose
    - containedctx
    - depguard
    - errorlint
    - gocritic
    - lll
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
    lll:
      line-length: 140
    revive:
      enable-default-rules: true
      rules:
        - { name: error-strings, disabled: true }
        # A name that explains itself needs no comment.
        - { name: exported, disabled: true }
    depguard:
      # Imports run one way: cmd, web, handlers, views, models. Only models writes queries.
      rules:
        models:
          files: ["**/models/**", "!$test"]
          deny: [{ pkg: tillhook/views }, { pkg: tillhook/handlers }, { pkg: tillhook/web }]
        # An area imports only those below it. So each rule names an area, and denies it to all that are not above it.
        storage:
          files: ["**/models/*/**", "!**/models/{storage,branches,people,backups,connections,ledger,history,sales,refunds,lists,forwarding,reconciling,alerts,bank,reports,desk,trails,intake,upkeep}/**", "!$test"]
          deny: [{ pkg: tillhook/models/storage }]
        search:
          files: ["**/models/*/**", "!**/models/{search,ledger,history,sales,refunds,lists,forwarding,reconciling,alerts,bank,reports,desk,trails,intake,upkeep}/**", "!$test"]
          deny: [{ pkg: tillhook/models/search }]
        people:
          files: ["**/models/*/**", "!**/models/{people,backups,connections,ledger,history,sales,refunds,lists,forwarding,reconciling,alerts,bank,reports,desk,trails,intake,upkeep}/**", "!$test"]
          deny: [{ pkg: tillhook/models/people }]
        backups:
          files: ["**/models/*/**", "!**/models/{backups,reports,desk,trails,intake,upkeep}/**", "!$test"]
          deny: [{ pkg: tillhook/models/backups }]
        connections:
          files: ["**/models/*/**", "!**/models/{connections,ledger,history,sales,refunds,lists,forwarding,reconciling,alerts,bank,reports,desk,trails,intake,upkeep}/**", "!$test"]
          deny: [{ pkg: tillhook/models/connections }]
        ledger:
          files: ["**/models/*/**", "!**/models/{ledger,history,sales,refunds,lists,forwarding,reconciling,alerts,bank,reports,desk,trails,intake,upkeep}/**", "!$test"]
          deny: [{ pkg: tillhook/models/ledger }]
        history:
          files: ["**/models/*/**", "!**/models/{history,sales,refunds,lists,forwarding,reconciling,alerts,bank,reports,desk,trails,intake,upkeep}/**", "!$test"]
          deny: [{ pkg: tillhook/models/history }]
        sales:
          files: ["**/models/*/**", "!**/models/{sales,refunds,lists,forwarding,reconciling,alerts,bank,reports,desk,trails,intake,upkeep}/**", "!$test"]
          deny: [{ pkg: tillhook/models/sales }]
        refunds:
          files: ["**/models/*/**", "!**/models/{refunds,lists,forwarding,reconciling,alerts,bank,reports,desk,trails,intake,upkeep}/**", "!$test"]
          deny: [{ pkg: tillhook/models/refunds }]
        lists:
          files: ["**/models/*/**", "!**/models/{lists,reconciling,alerts,bank,reports,desk,trails,intake,upkeep}/**", "!$test"]
          deny: [{ pkg: tillhook/models/lists }]
        forwarding:
          files: ["**/models/*/**", "!**/models/{forwarding,reports,desk,trails,intake,upkeep}/**", "!$test"]
          deny: [{ pkg: tillhook/models/forwarding }]
        reconciling:
          files: ["**/models/*/**", "!**/models/{reconciling,reports,desk,trails,intake,upkeep}/**", "!$test"]
          deny: [{ pkg: tillhook/models/reconciling }]
        alerts:
          files: ["**/models/*/**", "!**/models/{alerts,reports,desk,trails,intake,upkeep}/**", "!$test"]
          deny: [{ pkg: tillhook/models/alerts }]
        bank:
          files: ["**/models/*/**", "!**/models/{bank,reports,desk,trails,intake,upkeep}/**", "!$test"]
          deny: [{ pkg: tillhook/models/bank }]
        reports:
          files: ["**/models/*/**", "!**/models/{reports,desk,trails,intake,upkeep}/**", "!$test"]
          deny: [{ pkg: tillhook/models/reports }]
        desk:
          files: ["**/models/*/**", "!**/models/desk/**", "!$test"]
          deny: [{ pkg: tillhook/models/desk }]
        trails:
          files: ["**/models/*/**", "!**/models/{trails,intake,upkeep}/**", "!$test"]
          deny: [{ pkg: tillhook/models/trails }]
        intake:
          files: ["**/models/*/**", "!**/models/{intake,upkeep}/**", "!$test"]
          deny: [{ pkg: tillhook/models/intake }]
        upkeep:
          files: ["**/models/*/**", "!**/models/upkeep/**", "!$test"]
          deny: [{ pkg: tillhook/models/upkeep }]
        views:
          files: ["**/views/**", "!$test"]
          deny: [{ pkg: tillhook/handlers }, { pkg: tillhook/web }]
        # A room draws on ui, story and pieces, in that order from the bottom, and on no other room.
        view-rooms:
          files: ["**/views/**", "!$test"]
          deny:
            - { pkg: tillhook/views/signin }
            - { pkg: tillhook/views/selling }
            - { pkg: tillhook/views/records }
            - { pkg: tillhook/views/deliveries }
            - { pkg: tillhook/views/connecting }
            - { pkg: tillhook/views/banking }
            - { pkg: tillhook/views/desk }
            - { pkg: tillhook/views/overview }
            - { pkg: tillhook/views/admin }
            - { pkg: tillhook/views/demo }
        mail:
          files: ["**/{views,handlers}/**", "!**/handlers/services/courier/**", "!$test"]
          deny: [{ pkg: tillhook/views/mail }]
        story:
          files: ["**/views/{ui,locale,sheet}/**"]
          deny: [{ pkg: tillhook/views/story }]
        pieces:
          files: ["**/views/{ui,locale,sheet,story}/**"]
          deny: [{ pkg: tillhook/views/pieces }]
        # A room of handlers draws only the views of its own name, and only web knows the rooms.
        signin:
          files: ["**/handlers/**", "!**/handlers/signin/**", "!$test"]
          deny: [{ pkg: tillhook/handlers/signin }, { pkg: tillhook/views/signin }]
        selling:
          files: ["**/handlers/**", "!**/handlers/selling/**", "!$test"]
          deny: [{ pkg: tillhook/handlers/selling }, { pkg: tillhook/views/selling }]
        records:
          files: ["**/handlers/**", "!**/handlers/records/**", "!$test"]
          deny: [{ pkg: tillhook/handlers/records }, { pkg: tillhook/views/records }]
        deliveries:
          files: ["**/handlers/**", "!**/handlers/deliveries/**", "!$test"]
          deny: [{ pkg: tillhook/handlers/deliveries }, { pkg: tillhook/views/deliveries }]
        connecting:
          files: ["**/handlers/**", "!**/handlers/connecting/**", "!$test"]
          deny: [{ pkg: tillhook/handlers/connecting }, { pkg: tillhook/views/connecting }]
        desk-room:
          files: ["**/handlers/**", "!**/handlers/desk/**", "!$test"]
          deny: [{ pkg: tillhook/handlers/desk }, { pkg: tillhook/views/desk }]
        banking:
          files: ["**/handlers/**", "!**/handlers/banking/**", "!$test"]
          deny: [{ pkg: tillhook/handlers/banking }, { pkg: tillhook/views/banking }]
        overview:
          files: ["**/handlers/**", "!**/handlers/overview/**", "!$test"]
          deny: [{ pkg: tillhook/handlers/overview }, { pkg: tillhook/views/overview }]
        admin:
          files: ["**/handlers/**", "!**/handlers/admin/**", "!$test"]
          deny: [{ pkg: tillhook/handlers/admin }, { pkg: tillhook/views/admin }]
        page:
          files: ["**/handlers/{api,app,exports,ingest,services}/**", "!$test"]
          deny: [{ pkg: tillhook/handlers/page, desc: only pages are drawn }]
        app:
          files: ["**/handlers/{ingest,services}/**", "!$test"]
          deny: [{ pkg: tillhook/handlers/app, desc: a service never sees a request }, { pkg: tillhook/handlers/api }]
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

  exclusions:
    # Templates are linted as their generated code, so that the rules of import hold in them too.
    generated: disable
    rules:
      - path: _templ\.go$
        linters: [bodyclose, containedctx, errcheck, errorlint, gocritic, govet, ineffassign, lll, nilerr, nolintlint, revive, staticcheck, unconvert, unparam, unused]
      # One message, help text or fixture is one idea, and is easier to find whole.
      - linters: [lll]
        source: 'help:"|"[^"]{100,}"|`[^`]{100,}'

formatters:
  enable: [gofmt]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
