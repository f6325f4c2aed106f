"""The most that input may ask for. Each is far above real use; docs/limits.md lists them."""

MB = 2**20
MOST_FILE_BYTES = 256 * MB  # Of a table or a problem.
MOST_DOCUMENT_BYTES = 16 * MB  # Of a YAML file.
MOST_UNPACKED_BYTES = 512 * MB  # Of a workbook.
MOST_FEED_BYTES = 8192 * MB  # Of a GTFS feed, unpacked. It is read as a stream.
MOST_TRAINS = 100_000
MOST_BLOCKS = 500_000
MOST_LINKS = 2_000_000
MOST_STEPS = 5_000_000
