"""The most that input may ask for. Each is far above real use; docs/limits.md lists them."""

MB = 2**20
MOST_FILE_BYTES = 256 * MB  # Of a table or a problem.
MOST_DOCUMENT_BYTES = 16 * MB  # Of a YAML file.
MOST_UNPACKED_BYTES = 512 * MB  # Of a workbook.
MOST_FEED_BYTES = 8192 * MB  # Of a GTFS feed, unpacked. It is read as a stream.
MOST_LINE_BYTES = MB  # Of one line in a feed or a table.
MOST_CELLS = 20_000_000  # Of a timetable's sheet, or that are read from one workbook.
MOST_SPACES = 100  # That one mark in an ods cell stands for.
MOST_FEED_ROWS = 2_000_000  # That are held from one of its tables, other than stop_times.txt.
MOST_FEED_VALUE = 1000  # Characters.
MOST_TRAINS = 100_000
MOST_BLOCKS = 500_000
MOST_LINKS = 2_000_000
MOST_STEPS = 5_000_000
MOST_SWITCHES = 20_000_000  # Counted once for each link that passes them.
MOST_TRACKS = 100  # That a number in `tracks` stands for.
MOST_LINE_BLOCKS = 1000  # On one track between two stations.
MOST_REPEATS = 10_000  # Of one train.
MOST_NAME_LENGTH = 500  # Of a station, a track or a train.
MOST_DEPTH = 50  # Of nesting, in YAML, a workbook or a problem.
MOST_ALIASED = 1_000_000  # Values that a file's aliases stand for, in all.
MOST_DRAWS = 10_000_000  # Of random disruptions, in one run.
MOST_BITS = 1_000_000
MOST_COUPLERS = 10_000_000
MOST_PART_BITS = 100_000  # An annealer's `bits`.
MOST_RUNS = 1_000_000  # Of a study.
