site_name: turnout
site_description: An event-driven railway rescheduling simulator
use_directory_urls: false  # The pages also open from a folder, with no server. Only the search needs one.

theme:
  name: material
  font: false  # Nothing is fetched from elsewhere.
  icon: {logo: material/train}
  palette: {primary: blue grey, accent: deep orange}
  features: [navigation.tabs, navigation.sections, navigation.footer, content.code.copy, search.highlight]

extra_css: [site.css]
plugins: [search]
hooks: [tools/example_pages.py]
watch: [examples]

markdown_extensions:
  - tables
  - toc: {permalink: true, toc_depth: 3}
  - pymdownx.highlight
  - pymdownx.superfences

validation:  # With --strict, each of these fails the build.
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

not_in_nav: /examples/
exclude_docs: "*.py"

nav:
  - Getting started:
      - index.md
      - getting-started.md
  - Recipes:
      - recipes/blocked-line.md
      - recipes/spreading-delay.md
      - recipes/horizon.md
      - recipes/own-railway.md
      - recipes/records.md
      - recipes/own-algorithm.md
      - recipes/dwave.md
      - recipes/paper.md
  - Reference:
      - Look up:
          - reference/glossary.md
          - reference/commands.md
          - reference/api.md
          - reference/gallery.md
          - reference/limits.md
      - Describing a railway:
          - reference/scenarios.md
          - reference/tables.md
          - reference/importing.md
          - reference/gtfs.md
          - reference/tracks.md
          - reference/turnarounds.md
          - reference/validation.md
      - Running it:
          - reference/runs.md
          - reference/blockages.md
          - reference/propagation.md
          - reference/studies.md
          - reference/reports.md
      - Solvers:
          - reference/solvers.md
          - reference/dwave.md
          - reference/displib.md
      - Python:
          - reference/python.md
          - reference/building.md
          - reference/stepping.md
          - reference/gymnasium.md
  - Background:
      - background/model.md
      - background/dispatching.md
      - background/search.md
      - background/qubo.md
      - background/benchmarks.md
      - background/architecture.md
