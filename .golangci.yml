version: "2"
linters:
  default: standard
  enable:
    - bodyclose
    - errorlint
    - misspell
    - nilerr
    - unconvert
    - unparam
    - usestdlibvars
  settings:
    misspell:
      ignore-rules: [ist, sie, alle, als, oder, ende, modul, produkt, interne, adresse]
  exclusions:
    presets: [std-error-handling]
formatters:
  enable: [gofmt]
